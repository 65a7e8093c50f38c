//! Runs the parser, on a stack that is deep enough for the script.

use oxc_allocator::Allocator;
use oxc_ast::ast::{Program, StringLiteral, TemplateElement};
use oxc_ast_visit::Visit;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

use super::addresses::find_edits;
use super::edits::ScriptEdits;
use super::prepare::{Prepared, prepare};
use super::signs::Sign;
use super::summary::Script;
use super::walk;
use crate::text::mentions;

/// The stack that the parser and our walk of the tree may need for each level of depth, with room
/// to spare.
const STACK_BYTES_A_STEP: usize = 4 << 10;
/// Any thread has enough stack for a script of this depth. So most inline scripts need no thread of
/// their own.
const SHALLOW: usize = 100;

pub(super) fn summarise(source: &[u8]) -> Script {
    summarise_with(source, |_, _| None)
}

/// Like [`summarise`], but also finds the edits that the script needs to run inside a single file.
/// Both come from one parse.
pub(super) fn summarise_with_edits(source: &str) -> Script {
    // An HTML parser normalises the line ends of an inline script in this way. That does not change
    // what the JavaScript means.
    let code = source.replace("\r\n", "\n").replace('\r', "\n");
    summarise_with(code.as_bytes(), |prepared, program| {
        ScriptEdits::new(&code, &find_edits(prepared, program))
    })
}

fn summarise_with(
    source: &[u8],
    edits: impl Fn(&Prepared, &Program) -> Option<ScriptEdits> + Sync,
) -> Script {
    let parsed = prepare(source).and_then(|prepared| {
        let read =
            |tree: &Program| Script { edits: edits(&prepared, tree), ..walk::summarise(tree) };
        let mut script = with_tree(&prepared, read)?;
        script.find_style_rules(prepared.code.as_bytes());
        Some(script)
    });
    let mut script = parsed.unwrap_or_else(|| Script::unparsed(source));
    if mentions(source, "new SharedWorker(") {
        script.signs.add(Sign::StartsSharedWorker);
    }
    script
}

/// Whether `source` is JavaScript.
pub(crate) fn parses(source: &[u8]) -> bool {
    read_tree(source, |_| ()).is_some()
}

/// Parses `source` and calls `read` with its tree. Returns `None` if `source` does not parse.
pub(super) fn read_tree<T: Send>(source: &[u8], read: fn(&Program) -> T) -> Option<T> {
    with_tree(&prepare(source)?, read)
}

/// All strings of a script, in order. This parses the script again, because the strings take too
/// much room to keep in every summary.
pub(crate) fn strings(source: &[u8]) -> Vec<String> {
    read_tree(source, strings_in).unwrap_or_default()
}

fn strings_in(program: &Program) -> Vec<String> {
    struct Strings(Vec<String>);

    impl<'a> Visit<'a> for Strings {
        fn visit_string_literal(&mut self, string: &StringLiteral<'a>) {
            self.0.push(string.value.as_str().to_owned());
        }

        fn visit_template_element(&mut self, part: &TemplateElement<'a>) {
            self.0.push(part.value.raw.as_str().to_owned());
        }
    }

    let mut strings = Strings(Vec::new());
    strings.visit_program(program);
    strings.0
}

/// Parses the prepared code on a stack that is deep enough, and calls `read` with its tree. Returns
/// `None` if the code does not parse.
pub(super) fn with_tree<T: Send>(
    prepared: &Prepared,
    read: impl FnOnce(&Program) -> T + Send,
) -> Option<T> {
    if prepared.depth <= SHALLOW {
        return parse_here(&prepared.code, read);
    }
    // A large stack costs little. The system only reserves it, and uses memory only as deep as the
    // parser really goes.
    let stack_bytes = (SHALLOW + prepared.depth) * STACK_BYTES_A_STEP;
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(stack_bytes);
        let thread = builder.spawn_scoped(scope, || parse_here(&prepared.code, read)).ok()?;
        thread.join().ok()?
    })
}

fn parse_here<T>(code: &str, read: impl FnOnce(&Program) -> T) -> Option<T> {
    let allocator = Allocator::default();
    let options = ParseOptions {
        // The code of an event handler may return outside a function, as in
        // `onclick="return false"`.
        allow_return_outside_function: true,
        preserve_parens: false,
        ..ParseOptions::default()
    };
    let parser = Parser::new(&allocator, code, SourceType::unambiguous());
    let parsed = parser.with_options(options).parse();
    // Only a fatal error counts. After a lesser error, such as an `await` in the wrong place, the
    // parser still gives the whole tree.
    if parsed.panicked { None } else { Some(read(&parsed.program)) }
}
