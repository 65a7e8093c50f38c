//! Small questions about a node of the tree.

use oxc_ast::ast::{CallExpression, Expression, MemberExpression};

/// The last name in `a`, `x.a` or `x["a"]`.
pub(super) fn last_name<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression {
        Expression::Identifier(identifier) => Some(identifier.name.as_str()),
        // Bundlers call an import as `(0, x.a)(…)`.
        Expression::SequenceExpression(sequence) => last_name(sequence.expressions.last()?),
        _ => expression.as_member_expression().and_then(MemberExpression::static_property_name),
    }
}

/// The text of a string, or of a template without substitutions.
pub(super) fn fixed_text<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression {
        Expression::StringLiteral(string) => Some(string.value.as_str()),
        Expression::TemplateLiteral(template) => Some(template.single_quasi()?.as_str()),
        _ => None,
    }
}

/// A call, taken apart: `receiver.name(arguments)`.
pub(super) struct Call<'n, 'a> {
    node: &'n CallExpression<'a>,
    /// The name of the function or method. It is empty if the name is computed.
    pub(super) name: &'a str,
    pub(super) receiver: Option<&'n Expression<'a>>,
    /// The last name in the receiver; empty if it has none.
    pub(super) receiver_name: &'a str,
}

impl<'n, 'a> Call<'n, 'a> {
    pub(super) fn of(node: &'n CallExpression<'a>) -> Self {
        let receiver = node.callee.as_member_expression().map(MemberExpression::object);
        Self {
            node,
            name: last_name(&node.callee).unwrap_or_default(),
            receiver,
            receiver_name: receiver.and_then(last_name).unwrap_or_default(),
        }
    }

    pub(super) fn argument_count(&self) -> usize {
        self.node.arguments.len()
    }

    pub(super) fn argument(&self, index: usize) -> Option<&'n Expression<'a>> {
        self.node.arguments.get(index)?.as_expression()
    }

    /// The first argument's text; empty if that is not fixed.
    pub(super) fn first_text(&self) -> &'a str {
        self.argument(0).and_then(fixed_text).unwrap_or_default()
    }
}
