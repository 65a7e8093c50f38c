//! Finds the code whose requests a browser sends straight to the host, past any service worker.
//!
//! A site in bundles must keep the files that such code asks for. Each function is judged by
//! itself: a function that sets `download` on a link will most likely also give that link its
//! address, so the function's strings are the names to keep.

use oxc_ast::ast::{
    ArrowFunctionExpression, AssignmentExpression, BinaryExpression, CallExpression, Expression,
    FunctionBody, IdentifierName, IdentifierReference, ObjectExpression, Program,
    StaticMemberExpression, StringLiteral, TemplateElement, TemplateLiteral, UnaryOperator,
};
use oxc_ast_visit::{Visit, walk};

use super::syntax::{Call, fixed_text, last_name};

/// A script that has none of these words needs no closer look.
#[rustfmt::skip]
const WORDS: [&str; 12] = [
    "XMLHttpRequest", "async:", "download", "sandbox", "srcdoc", "srcDoc", "contentDocument",
    "contentWindow", "createObjectURL", "embed", "object\")", "object')",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum BypassKind {
    SynchronousRequest,
    Download,
    /// An `<object>` or an `<embed>`.
    Embedded,
    /// A frame with a sandbox that takes its origin away.
    SandboxedFrame,
    /// A frame or worker whose code comes from the script itself and not from an address.
    WrittenFrame,
}

impl BypassKind {
    /// What the script does, as a phrase that can follow the script's name in a sentence.
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::SynchronousRequest => "makes a synchronous request",
            Self::Download => "starts a download",
            Self::Embedded => "makes an <object> or <embed>",
            Self::SandboxedFrame => "makes a sandboxed frame",
            Self::WrittenFrame => "writes a frame or worker of its own",
        }
    }
}

/// One function that makes such a request.
#[derive(Debug)]
pub(crate) struct Bypass {
    pub(crate) kind: BypassKind,
    /// The function's strings that may hold an address.
    pub(crate) texts: Vec<String>,
    /// Whether the address or the markup is anything but a fixed string.
    pub(crate) is_computed: bool,
    /// Whether the function joins a part of a path, such as `"lang/"`, to a variable.
    pub(crate) joins_path: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Bypasses {
    pub(crate) found: Vec<Bypass>,
    /// All strings of the script that may hold an address. They are kept only if some function
    /// computes its address, which may then come from anywhere in the script.
    pub(crate) all_texts: Vec<String>,
}

impl Bypasses {
    pub(super) fn of(program: &Program) -> Self {
        if !WORDS.iter().any(|word| program.source_text.contains(word)) {
            return Self::default();
        }
        let mut finder = Finder::default();
        finder.in_function(|finder| finder.visit_program(program));
        let needs_all = finder.found.iter().any(|bypass| bypass.is_computed);
        Self {
            all_texts: if needs_all { owned(&finder.texts) } else { vec![] },
            found: finder.found,
        }
    }

    /// The bypass that the markup in a frame's `srcdoc` attribute causes.
    pub(crate) fn of_written_frame(markup: String) -> Self {
        let (kind, texts) = (BypassKind::WrittenFrame, vec![markup]);
        let found = vec![Bypass { kind, texts, is_computed: false, joins_path: false }];
        Self { found, all_texts: Vec::new() }
    }
}

fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

/// What has been seen in one function, without the functions inside it.
#[derive(Default)]
struct Seen {
    kinds: Vec<BypassKind>,
    gives_fixed_address: bool,
    gives_computed_address: bool,
    joins_path: bool,
    names_frame_document: bool,
    writes: bool,
    makes_blob_url: bool,
    /// Whether the function makes a `data:` URL, which holds the content itself, so that the host
    /// is not asked.
    makes_data_url: bool,
    names_document_type: bool,
    keeps_origin: bool,
}

#[derive(Default)]
struct Finder<'a> {
    texts: Vec<&'a str>,
    seen: Seen,
    found: Vec<Bypass>,
}

impl<'a> Finder<'a> {
    fn in_function(&mut self, read: impl FnOnce(&mut Self)) {
        let (outer, first_text) = (std::mem::take(&mut self.seen), self.texts.len());
        read(self);
        let mut seen = std::mem::replace(&mut self.seen, outer);
        let writes_frame = seen.names_frame_document && seen.writes;
        if writes_frame || seen.makes_blob_url && seen.names_document_type {
            seen.kinds.push(BypassKind::WrittenFrame);
        }
        seen.kinds.retain(|kind| match kind {
            BypassKind::Download => !seen.makes_blob_url && !seen.makes_data_url,
            BypassKind::SandboxedFrame => !seen.keeps_origin,
            _ => true,
        });
        let mut is_computed = seen.gives_computed_address || !seen.gives_fixed_address;
        // The function touches a frame's document without writing markup. It may add elements to an
        // empty frame, but more often it only reads the frame. So only its fixed strings count.
        if seen.kinds.is_empty() && seen.names_frame_document {
            seen.kinds.push(BypassKind::WrittenFrame);
            (is_computed, seen.joins_path) = (false, false);
        }
        seen.kinds.sort();
        seen.kinds.dedup();
        for kind in seen.kinds {
            let texts = owned(&self.texts[first_text..]);
            self.found.push(Bypass { kind, texts, is_computed, joins_path: seen.joins_path });
        }
    }

    fn note_name(&mut self, name: &str) {
        match name {
            "contentDocument" => self.seen.names_frame_document = true,
            "createObjectURL" => self.seen.makes_blob_url = true,
            "toDataURL" | "readAsDataURL" => self.seen.makes_data_url = true,
            _ => {}
        }
    }

    fn note_text(&mut self, text: &'a str) {
        let seen = &mut self.seen;
        seen.makes_data_url |= text.starts_with("data:");
        seen.names_document_type |= text.starts_with("text/html") || text.contains("importScripts");
        seen.keeps_origin |= text.contains("allow-same-origin");
        if text.contains("<iframe") && text.contains(" sandbox") {
            seen.kinds.push(BypassKind::SandboxedFrame);
        }
        if text.contains("<object ") || text.contains("<embed ") {
            seen.kinds.push(BypassKind::Embedded);
        }
        if text.contains(['.', '/']) && !text.starts_with("data:") {
            self.texts.push(text);
        }
    }

    fn note_address(&mut self, address: Option<&Expression>) {
        if address.is_some_and(is_made_of_strings) {
            self.seen.gives_fixed_address = true;
        } else {
            self.seen.gives_computed_address = true;
        }
    }

    /// An element's attribute or property is being set to `value`.
    fn note_attribute(&mut self, name: &str, value: Option<&Expression>) {
        match name {
            "download" => self.seen.kinds.push(BypassKind::Download),
            "sandbox" => self.seen.kinds.push(BypassKind::SandboxedFrame),
            "srcdoc" | "srcDoc" => {
                self.seen.kinds.push(BypassKind::WrittenFrame);
                self.note_address(value);
            }
            "href" | "src" | "data" => self.note_address(value),
            _ => {}
        }
    }

    fn note_path_part(&mut self, part: &str) {
        let is_folder = part.len() > 1 && part.ends_with('/');
        let is_ending = part.strip_prefix('.').is_some_and(|ending| {
            (2..=5).contains(&ending.len()) && ending.bytes().all(|it| it.is_ascii_alphanumeric())
        });
        self.seen.joins_path |= is_folder || is_ending;
    }
}

/// Whether all of the value's text stands in the script, as in `(isOld ? "" : "<p>") + "<br>"`.
fn is_made_of_strings(value: &Expression) -> bool {
    match value {
        Expression::BinaryExpression(sum) => {
            is_made_of_strings(&sum.left) && is_made_of_strings(&sum.right)
        }
        Expression::ConditionalExpression(choice) => {
            is_made_of_strings(&choice.consequent) && is_made_of_strings(&choice.alternate)
        }
        _ => fixed_text(value).is_some(),
    }
}

/// Minifiers write `false` as `!1`.
fn is_false(value: &Expression) -> bool {
    match value {
        Expression::BooleanLiteral(literal) => !literal.value,
        Expression::UnaryExpression(unary) => {
            unary.operator == UnaryOperator::LogicalNot && unary.argument.is_number_value(1.0)
        }
        _ => false,
    }
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_function_body(&mut self, body: &FunctionBody<'a>) {
        self.in_function(|finder| walk::walk_function_body(finder, body));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ArrowFunctionExpression<'a>) {
        self.in_function(|finder| walk::walk_arrow_function_expression(finder, arrow));
    }

    fn visit_identifier_reference(&mut self, identifier: &IdentifierReference<'a>) {
        self.note_name(identifier.name.as_str());
    }

    fn visit_identifier_name(&mut self, identifier: &IdentifierName<'a>) {
        self.note_name(identifier.name.as_str());
    }

    fn visit_static_member_expression(&mut self, member: &StaticMemberExpression<'a>) {
        self.seen.names_frame_document |= member.property.name.as_str() == "document"
            && last_name(&member.object) == Some("contentWindow");
        walk::walk_static_member_expression(self, member);
    }

    fn visit_string_literal(&mut self, string: &StringLiteral<'a>) {
        self.note_text(string.value.as_str());
    }

    fn visit_template_element(&mut self, part: &TemplateElement<'a>) {
        self.note_text(part.value.cooked.unwrap_or(part.value.raw).as_str());
    }

    fn visit_template_literal(&mut self, template: &TemplateLiteral<'a>) {
        if !template.expressions.is_empty() {
            template.quasis.iter().for_each(|part| self.note_path_part(part.value.raw.as_str()));
        }
        walk::walk_template_literal(self, template);
    }

    fn visit_binary_expression(&mut self, binary: &BinaryExpression<'a>) {
        if binary.operator.is_arithmetic() {
            let parts = [&binary.left, &binary.right].into_iter().filter_map(fixed_text);
            parts.for_each(|part| self.note_path_part(part));
        }
        walk::walk_binary_expression(self, binary);
    }

    fn visit_assignment_expression(&mut self, assignment: &AssignmentExpression<'a>) {
        let member = assignment.left.as_member_expression();
        if let Some(name) = member.and_then(|member| member.static_property_name())
            && !assignment.right.is_function()
        {
            self.note_attribute(name, Some(&assignment.right));
        }
        walk::walk_assignment_expression(self, assignment);
    }

    /// Libraries take an element's attributes, or a request's settings, as an object.
    fn visit_object_expression(&mut self, object: &ObjectExpression<'a>) {
        let value_of = |key: &str| {
            let mut properties = object.properties.iter().filter_map(|it| it.as_property());
            properties.find(|it| it.key.is_specific_static_name(key)).map(|it| &it.value)
        };
        // An object with `global` is passed over, because jQuery itself has one, with which it runs
        // the scripts in inserted markup.
        if value_of("async").is_some_and(is_false)
            && value_of("global").is_none()
            && let Some(url) = value_of("url")
        {
            self.seen.kinds.push(BypassKind::SynchronousRequest);
            self.note_address(Some(url));
        }
        for (attribute, address) in [("download", "href"), ("sandbox", "src"), ("srcDoc", "srcDoc")]
        {
            if let (Some(value), Some(address)) = (value_of(attribute), value_of(address)) {
                self.note_attribute(attribute, Some(value));
                self.note_address(Some(address));
            }
        }
        walk::walk_object_expression(self, object);
    }

    fn visit_call_expression(&mut self, node: &CallExpression<'a>) {
        let call = Call::of(node);
        match call.name {
            "open" if call.argument(2).is_some_and(is_false) && call.first_text() != "HEAD" => {
                self.seen.kinds.push(BypassKind::SynchronousRequest);
                self.note_address(call.argument(1));
            }
            "setAttribute" | "attr" if call.argument_count() == 2 => {
                self.note_attribute(call.first_text(), call.argument(1));
            }
            "add" if call.receiver_name == "sandbox" => self.note_attribute("sandbox", None),
            "createElement" if ["object", "embed"].contains(&call.first_text()) => {
                self.seen.kinds.push(BypassKind::Embedded);
            }
            "write" | "writeln" => {
                self.seen.writes = true;
                self.note_address(call.argument(0));
            }
            _ => {}
        }
        walk::walk_call_expression(self, node);
    }
}

#[cfg(test)]
mod tests {
    use super::BypassKind::*;
    use super::*;
    use crate::script::ScriptCache;

    fn found(code: &str) -> Vec<(BypassKind, bool)> {
        let script = ScriptCache::default().read(code.as_bytes());
        script.bypasses.found.iter().map(|it| (it.kind, it.is_computed)).collect()
    }

    #[test]
    fn each_kind_is_found_with_a_fixed_or_a_computed_address() {
        for (code, kind, is_computed) in [
            ("x = new XMLHttpRequest; x.open('GET', 'a.json', !1)", SynchronousRequest, false),
            ("$.ajax({ url: name, async: false })", SynchronousRequest, true),
            ("f = () => { a.href = 'a.csv'; a.download = '' }", Download, false),
            ("h('a', { href: file, download: true })", Download, true),
            ("f.sandbox.add('allow-scripts'); f.src = 'a.html'", SandboxedFrame, false),
            ("f.setAttribute('srcdoc', markup)", WrittenFrame, true),
            ("f.contentWindow.document.write('<img src=a.png>')", WrittenFrame, false),
            ("f.contentDocument.write((a ? '<!doctype html>' : '') + '<p>')", WrittenFrame, false),
            ("o = document.createElement('object'); o.data = url", Embedded, true),
        ] {
            assert_eq!(found(code), [(kind, is_computed)], "{code}");
        }
    }

    #[test]
    fn requests_that_the_worker_sees_or_that_need_no_host_are_not() {
        for code in [
            "x = new XMLHttpRequest; x.open('GET', url, true)",
            "a.href = URL.createObjectURL(blob); a.download = name",
            "f.sandbox = 'allow-scripts allow-same-origin'; f.src = url",
            "S.ajax({ url: e, dataType: 'script', async: !1, global: !1 })",
            "player.download = function () {}",
        ] {
            assert_eq!(found(code), [], "{code}");
        }
    }
}
