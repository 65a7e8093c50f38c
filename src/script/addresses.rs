//! Finds where a script uses its own address or its page's: `location`, imports, `import.meta`,
//! the code that it passes to `eval`, and the origin to which it posts a message.
//!
//! A browser lets no script replace these, so a single file edits the places themselves. No scopes
//! are followed: any `location` is marked, and the edited code tests at run time which one it is.

use oxc_ast::ast::*;
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};

use super::prepare::Prepared;
use super::syntax::fixed_text;

const LOCATION: &str = "location";

/// The numbers are stored in single files.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EditKind {
    /// Before the `owner` of `owner.location`.
    OpenOwner = 0,
    /// After that owner, or after the argument of `OpenCode` or `OpenTarget`.
    CloseOwner = 1,
    /// After an owner such as `a?.b`, together with the dot that follows it.
    CloseOptionalOwner = 2,
    Variable = 3,
    /// `{ location }`.
    Shorthand = 4,
    /// The string of a static import, with its quotes.
    Specifier = 5,
    /// The keyword of `import()`.
    DynamicImport = 6,
    ImportMeta = 7,
    /// Before the argument of `eval`.
    OpenCode = 8,
    /// Before the second argument of `postMessage`, which may name the page's origin.
    OpenTarget = 9,
}

/// A range of the script's bytes.
pub(crate) struct Edit {
    pub(crate) start: usize,
    pub(crate) end: usize,
    pub(crate) kind: EditKind,
}

#[derive(Default)]
struct AddressUses {
    edits: Vec<Edit>,
}

/// The edits for the script that was `prepared` and parsed into `program`. They are in order, and
/// do not overlap.
pub(super) fn find_edits(prepared: &Prepared, program: &Program) -> Vec<Edit> {
    let mut uses = AddressUses::default();
    uses.visit_program(program);
    uses.edits.sort_by_key(|edit| edit.start);
    // A comment between two tokens is not in the prepared code, so each edit keeps to its token.
    let before = |at: usize| prepared.place_in_source(at);
    let after = |at: usize| prepared.place_in_source(at.saturating_sub(1)) + 1;
    for edit in &mut uses.edits {
        (edit.start, edit.end) = match edit.kind {
            EditKind::OpenOwner | EditKind::OpenCode | EditKind::OpenTarget => {
                (before(edit.start), before(edit.start))
            }
            EditKind::CloseOwner => (after(edit.end), after(edit.end)),
            EditKind::CloseOptionalOwner => (after(edit.start), after(edit.end)),
            _ => (before(edit.start), after(edit.end)),
        };
    }
    uses.edits
}

impl AddressUses {
    fn mark(&mut self, span: Span, kind: EditKind) {
        self.edits.push(Edit { start: span.start as usize, end: span.end as usize, kind });
    }

    fn owner(&mut self, owner: &Expression) {
        self.enclose(owner, EditKind::OpenOwner);
    }

    fn enclose(&mut self, value: &Expression, opening: EditKind) {
        self.mark(Span::empty(value.span().start), opening);
        self.visit_expression(value);
        self.mark(Span::empty(value.span().end), EditKind::CloseOwner);
    }

    /// `dot_end` is where the name or the bracket after the owner begins.
    fn owner_of_member(&mut self, owner: &Expression, is_optional: bool, dot_end: u32) {
        if owner.is_super() {
            return;
        }
        self.owner(owner);
        // In `a?.b.location`, the edit's parentheses end the optional chain. So the edit adds
        // another `?.`, which skips the rest of the chain if `a` is missing.
        if !is_optional && has_optional_link(owner) {
            self.edits.pop();
            self.mark(Span::new(owner.span().end, dot_end), EditKind::CloseOptionalOwner);
        }
    }

    /// Visits a `pattern` and the `value` that the pattern takes apart. In `{ location } = window`,
    /// the value is the owner of a `location`.
    fn binding(&mut self, pattern: &BindingPattern, value: Option<&Expression>) {
        self.visit_binding_pattern(pattern);
        let reads_location = matches!(pattern, BindingPattern::ObjectPattern(object)
            if object.properties.iter().any(|it| it.key.is_specific_static_name(LOCATION)));
        match value {
            Some(owner) if reads_location => self.owner(owner),
            Some(value) => self.visit_expression(value),
            None => {}
        }
    }

    fn specifier(&mut self, source: &StringLiteral) {
        self.mark(source.span, EditKind::Specifier);
    }
}

/// Whether the left side of an assignment reads the `location` of the right side, as in
/// `({ location: place } = window)`.
fn assigns_from_location(target: &AssignmentTarget) -> bool {
    let AssignmentTarget::ObjectAssignmentTarget(object) = target else { return false };
    object.properties.iter().any(|property| match property {
        AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(it) => {
            it.binding.name == LOCATION
        }
        AssignmentTargetProperty::AssignmentTargetPropertyProperty(it) => {
            it.name.is_specific_static_name(LOCATION)
        }
    })
}

/// Whether the expression is a chain that holds a `?.`. A chain in parentheses is a node of another
/// kind, and so ends the search.
fn has_optional_link(mut link: &Expression) -> bool {
    loop {
        link = match (link, link.as_member_expression()) {
            (Expression::CallExpression(call), _) if !call.optional => &call.callee,
            (_, Some(member)) if !member.optional() => member.object(),
            (_, member) => {
                return member.is_some() || matches!(link, Expression::CallExpression(_));
            }
        };
    }
}

/// Whether the expression has the form `a` or `a.b[c]`, with no call in it.
fn is_plain_path(mut path: &Expression) -> bool {
    while let Some(member) = path.as_member_expression() {
        path = member.object();
    }
    matches!(path, Expression::Identifier(_) | Expression::ThisExpression(_))
}

/// Whether the callee is `eval`, `(0, eval)` or the `eval` of the global object.
fn is_eval(callee: &Expression) -> bool {
    match callee.without_parentheses() {
        Expression::SequenceExpression(list) => list.expressions.last().is_some_and(is_eval),
        other => {
            other.is_specific_id("eval")
                || ["window", "self", "globalThis"]
                    .iter()
                    .any(|global| other.is_specific_member_access(global, "eval"))
        }
    }
}

/// Whether the call posts a message, with a second argument that could name the page's origin.
fn posts_to_origin(callee: &Expression, second: &Expression) -> bool {
    let method = callee.get_member_expr().and_then(MemberExpression::static_property_name);
    (method == Some("postMessage") || callee.is_specific_id("postMessage"))
        && !matches!(second, Expression::ArrayExpression(_))
        && !second.is_specific_string_literal("*")
}

impl<'a> Visit<'a> for AddressUses {
    fn visit_identifier_reference(&mut self, name: &IdentifierReference<'a>) {
        if name.name == LOCATION {
            self.mark(name.span, EditKind::Variable);
        }
    }

    fn visit_static_member_expression(&mut self, member: &StaticMemberExpression<'a>) {
        if member.property.name == LOCATION {
            self.owner_of_member(&member.object, member.optional, member.property.span.start);
        } else {
            self.visit_expression(&member.object);
        }
    }

    fn visit_computed_member_expression(&mut self, member: &ComputedMemberExpression<'a>) {
        let is_global =
            ["window", "document", "globalThis"].iter().any(|it| member.object.is_specific_id(it));
        if fixed_text(&member.expression).map_or(is_global, |name| name == LOCATION) {
            self.owner_of_member(&member.object, member.optional, member.object.span().end);
        } else {
            self.visit_expression(&member.object);
        }
        self.visit_expression(&member.expression);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        // A method must get its real owner as `this`, and `location` is no method.
        if let Expression::ComputedMemberExpression(member) = &call.callee {
            walk::walk_computed_member_expression(self, member);
        } else {
            self.visit_expression(&call.callee);
        }
        for (place, argument) in call.arguments.iter().enumerate() {
            match argument.as_expression() {
                Some(code) if place == 0 && is_eval(&call.callee) => {
                    self.enclose(code, EditKind::OpenCode);
                }
                Some(origin) if place == 1 && posts_to_origin(&call.callee, origin) => {
                    self.enclose(origin, EditKind::OpenTarget);
                }
                _ => self.visit_argument(argument),
            }
        }
    }

    fn visit_new_expression(&mut self, new: &NewExpression<'a>) {
        // `new a.location.B` is left alone, because `new` would take the parentheses of an edit for
        // its arguments.
        if !is_plain_path(&new.callee) {
            self.visit_expression(&new.callee);
        }
        self.visit_arguments(&new.arguments);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if property.shorthand && property.key.is_specific_static_name(LOCATION) {
            self.mark(property.span, EditKind::Shorthand);
        } else {
            walk::walk_object_property(self, property);
        }
    }

    fn visit_assignment_target_property_identifier(
        &mut self,
        target: &AssignmentTargetPropertyIdentifier<'a>,
    ) {
        if target.binding.name == LOCATION {
            self.mark(target.binding.span, EditKind::Shorthand);
        }
        target.init.iter().for_each(|default| self.visit_expression(default));
    }

    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        self.binding(&declarator.id, declarator.init.as_ref());
    }

    fn visit_formal_parameter(&mut self, parameter: &FormalParameter<'a>) {
        self.binding(&parameter.pattern, parameter.initializer.as_deref());
    }

    fn visit_assignment_pattern(&mut self, pattern: &AssignmentPattern<'a>) {
        self.binding(&pattern.left, Some(&pattern.right));
    }

    fn visit_assignment_expression(&mut self, assignment: &AssignmentExpression<'a>) {
        self.visit_assignment_target(&assignment.left);
        if assigns_from_location(&assignment.left) {
            self.owner(&assignment.right);
        } else {
            self.visit_expression(&assignment.right);
        }
    }

    fn visit_import_declaration(&mut self, import: &ImportDeclaration<'a>) {
        self.specifier(&import.source);
    }

    fn visit_export_all_declaration(&mut self, export: &ExportAllDeclaration<'a>) {
        self.specifier(&export.source);
    }

    fn visit_export_from_declaration(&mut self, export: &ExportFromDeclaration<'a>) {
        self.specifier(&export.source);
    }

    /// Only a name may stand in `export { location }`.
    fn visit_export_specifier(&mut self, _: &ExportSpecifier<'a>) {}

    fn visit_import_expression(&mut self, import: &ImportExpression<'a>) {
        if import.phase.is_none() {
            self.mark(
                Span::sized(import.span.start, "import".len() as u32),
                EditKind::DynamicImport,
            );
        }
        walk::walk_import_expression(self, import);
    }

    fn visit_import_meta(&mut self, meta: &ImportMeta) {
        self.mark(meta.span, EditKind::ImportMeta);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::script::parse::with_tree;
    use crate::script::prepare::prepare;

    /// The script with a sign in the place of each edit.
    fn marked(source: &str) -> String {
        let mut text = source.to_owned();
        let prepared = prepare(source.as_bytes()).unwrap();
        let edits = with_tree(&prepared, |program| find_edits(&prepared, program)).unwrap();
        for edit in edits.iter().rev() {
            let sign =
                ["<", ">", ">?.", "V", "S", "M", "I", "META", "C<", "T<"][edit.kind as usize];
            text.replace_range(edit.start..edit.end, sign);
        }
        text
    }

    #[test]
    fn each_use_is_found_and_names_that_only_look_alike_are_not() {
        for (source, expected) in [
            ("location = top.a().location.href", "V = <top.a()>.location.href"),
            ("location.location; (a, b)['location']", "<V>.location; (<a, b>)['location']"),
            (
                "a?.b .location; a?.location; (a?.b).location",
                "<a?.b>?.location; <a>?.location; (<a?.b>).location",
            ),
            ("window[key]; window[key](); other[key]", "<window>[key]; window[key](); other[key]"),
            ("let { location } = window; f({ location })", "let { location } = <window>; f({ S })"),
            (
                "({ location = 1 } = a); new a.location.B(location)",
                "({ S = 1 } = <a>); new a.location.B(V)",
            ),
            (
                "({ location: a } = b); ({ location } = c, d = location) => { let [{ location: e } = f] = g }",
                "({ location: a } = <b>); ({ location } = <c>, d = V) => { let [{ location: e } = <f>] = g }",
            ),
            (
                "function f(location) { return { location: 'location' } }",
                "function f(location) { return { location: 'location' } }",
            ),
            (
                "import a from 'a'; export { b } from 'b'; let location; export { location }",
                "import a from M; export { b } from M; let location; export { location }",
            ),
            ("import(import.meta.url)", "I(META.url)"),
            (
                "eval(a); (0, eval)(b); window.eval(c); math.eval(d); eval(...e)",
                "eval(C<a>); (0, eval)(C<b>); window.eval(C<c>); math.eval(d); eval(...e)",
            ),
            (
                "a?.postMessage(1, location.origin, []); a.postMessage(1, '*'); postMessage(1, [b])",
                "a?.postMessage(1, T<V.origin>, []); a.postMessage(1, '*'); postMessage(1, [b])",
            ),
        ] {
            assert_eq!(marked(source), expected);
        }
    }

    #[test]
    fn places_are_those_of_the_source_whatever_preparing_has_dropped() {
        let data = "1,".repeat(600_000);
        let source = format!(
            "/* é */ x = [{data}]; /location/g.test(location); (a || /b/g) // c\n.location; a// d\n.location"
        );
        assert!(marked(&source).ends_with(
            "]; /location/g.test(V); (<a || /b/g>) // c\n.location; <a>// d\n.location"
        ));
    }
}
