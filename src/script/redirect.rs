//! Tells code that redirects the visitor by itself from code that waits for a click.
//!
//! We assume that code runs unasked, unless it lies in a handler for a visitor's action, or in a
//! named function that only such handlers use. A function counts as called wherever its name is
//! mentioned, since `setTimeout(leave)` and `onload = leave` both end up calling it.

use std::collections::{BTreeMap, BTreeSet};

use oxc_ast::ast::{
    AssignmentExpression, CallExpression, Expression, IdentifierReference, Program, Statement,
    StaticMemberExpression, StringLiteral, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};

use super::behaviour::{assigns_location, calls_location};
use super::parse;
use super::syntax::Call;

/// The beginnings of the names of events that only a visitor causes.
#[rustfmt::skip]
const ACTIONS: [&str; 12] = [
    "click", "dblclick", "auxclick", "contextmenu", "change", "input", "submit", "key", "mouse",
    "pointer", "touch", "drop",
];

/// Whether the event of this name, such as `click`, is an action of the visitor's.
pub(crate) fn is_action(event: &str) -> bool {
    ACTIONS.iter().any(|action| event.starts_with(action))
}

/// Whether these scripts of one page set `location` before the visitor does anything.
pub(crate) fn redirects_unasked(scripts: &[Vec<u8>]) -> bool {
    let mut page = Functions::default();
    for source in scripts {
        let Some(script) = parse::read_tree(source, Functions::of) else { return true };
        for (name, code) in script.by_name {
            let known = page.by_name.entry(name).or_default();
            known.sets_location |= code.sets_location;
            known.uses.extend(code.uses);
        }
    }
    let mut running = vec![TOP_LEVEL.to_owned()];
    while let Some(name) = running.pop() {
        let code = page.by_name.remove(&name).unwrap_or_default();
        if code.sets_location {
            return true;
        }
        running.extend(code.uses);
    }
    false
}

/// Stands for the code outside all named functions.
const TOP_LEVEL: &str = "";

#[derive(Default)]
struct Code {
    sets_location: bool,
    /// The names that this code mentions. Some of them may be functions.
    uses: BTreeSet<String>,
}

#[derive(Default)]
struct Functions {
    by_name: BTreeMap<String, Code>,
    /// The function that is being read.
    current: String,
}

impl Functions {
    fn of(program: &Program) -> Self {
        let mut functions = Self::default();
        functions.visit_program(program);
        functions
    }

    fn code(&mut self) -> &mut Code {
        self.by_name.entry(self.current.clone()).or_default()
    }

    fn inside(&mut self, name: &str, read: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.current, name.to_owned());
        read(self);
        self.current = outer;
    }

    /// Visits the value that is given as a handler for a visitor's action. A function or a
    /// function's name is skipped, because it runs only after the action. In `onclick = choose()`,
    /// though, `choose` runs at once.
    fn visit_handler(&mut self, handler: &Expression) {
        if !handler.is_function() && !handler.is_identifier_reference() {
            self.visit_expression(handler);
        }
    }
}

impl<'a> Visit<'a> for Functions {
    fn visit_statement(&mut self, statement: &Statement<'a>) {
        if let Statement::FunctionDeclaration(function) = statement
            && let Some(name) = &function.id
            && let Some(body) = function.body.as_deref()
        {
            return self.inside(name.name.as_str(), |it| it.visit_function_body(body));
        }
        walk::walk_statement(self, statement);
    }

    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        match (declarator.id.get_identifier_name(), &declarator.init) {
            (Some(name), Some(value)) if value.is_function() => {
                self.inside(name.as_str(), |it| it.visit_expression(value));
            }
            _ => walk::walk_variable_declarator(self, declarator),
        }
    }

    fn visit_assignment_expression(&mut self, assignment: &AssignmentExpression<'a>) {
        let name = assignment.left.get_identifier_name().unwrap_or_default();
        self.code().sets_location |= assigns_location(name, assignment.left.as_member_expression());
        if name.strip_prefix("on").is_some_and(is_action) {
            return self.visit_handler(&assignment.right);
        }
        walk::walk_assignment_expression(self, assignment);
    }

    fn visit_call_expression(&mut self, node: &CallExpression<'a>) {
        let call = Call::of(node);
        self.code().sets_location |= calls_location(&call);
        let adds_handler = match call.name {
            "addEventListener" | "on" | "one" | "bind" => is_action(call.first_text()),
            // jQuery also has a method for each event, as in `.click(handler)`.
            name => call.receiver.is_some() && ACTIONS.contains(&name),
        };
        if !adds_handler {
            return walk::walk_call_expression(self, node);
        }
        self.visit_expression(&node.callee);
        for argument in node.arguments.iter().filter_map(|it| it.as_expression()) {
            self.visit_handler(argument);
        }
    }

    fn visit_identifier_reference(&mut self, identifier: &IdentifierReference<'a>) {
        self.code().uses.insert(identifier.name.as_str().to_owned());
    }

    /// A property may name a function, as in `window.leave()`.
    fn visit_static_member_expression(&mut self, member: &StaticMemberExpression<'a>) {
        self.code().uses.insert(member.property.name.as_str().to_owned());
        walk::walk_static_member_expression(self, member);
    }

    /// A string may call a function, as in `setTimeout("leave()", 500)`.
    fn visit_string_literal(&mut self, string: &StringLiteral<'a>) {
        if let Some((name, _)) = string.value.as_str().split_once('(') {
            self.code().uses.insert(name.trim().to_owned());
        }
    }
}
