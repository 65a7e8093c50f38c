//! The one walk over a script's tree.

use oxc_ast::ast::{
    AssignmentExpression, BinaryExpression, CallExpression, ComputedMemberExpression,
    ExportAllDeclaration, ExportFromDeclaration, Expression, IdentifierName, IdentifierReference,
    ImportDeclaration, ImportExpression, NewExpression, ObjectProperty, Program,
    StaticMemberExpression, StringLiteral, TemplateElement, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};

use super::bypass::Bypasses;
use super::changes::{ChangeTarget, data_attribute};
use super::signs::Sign;
use super::summary::Script;
use super::syntax::{Call, fixed_text, last_name};
use super::targets::{Targets, is_white_space};

pub(super) fn summarise(program: &Program) -> Script {
    let mut walker = Walker::default();
    walker.visit_program(program);
    walker.script.switches.affects_white_space |= walker.targets.restyles_the_page();
    walker.script.bypasses = Bypasses::of(program);
    walker.script.conclude();
    walker.script
}

#[derive(Default)]
struct Walker {
    script: Script,
    targets: Targets,
    /// What a string at the current place in the tree may become, such as a class or an id. The
    /// list has no duplicates.
    destinations: Vec<ChangeTarget>,
}

impl Walker {
    fn with_destination(
        &mut self,
        destination: Option<ChangeTarget>,
        walk: impl FnOnce(&mut Self),
    ) {
        let outer_count = self.destinations.len();
        if let Some(destination) = destination
            && !self.destinations.contains(&destination)
        {
            self.destinations.push(destination);
        }
        walk(self);
        self.destinations.truncate(outer_count);
    }

    fn send_to_destinations(&mut self, text: &str) {
        let Script { switches, settings, .. } = &mut self.script;
        for destination in &self.destinations {
            let strings = match destination {
                ChangeTarget::SwitchedClass => &mut switches.classes,
                ChangeTarget::SwitchedAttribute => &mut switches.attributes,
                ChangeTarget::Class => &mut settings.classes,
                ChangeTarget::Id => &mut settings.ids,
                ChangeTarget::Style => &mut settings.styles,
            };
            strings.insert(text.to_owned());
        }
    }

    fn note_name(&mut self, name: &str) {
        self.script.note_name(name);
        self.script.settings.affects_white_space |= is_white_space(name);
    }

    fn note_string(&mut self, text: &str) {
        self.script.note_string(text);
        self.script.settings.affects_white_space |= is_white_space(text);
        self.send_to_destinations(text);
    }

    fn note_member(&mut self, object: &Expression, property: &str) {
        self.script.note_member(object, property);
        if last_name(object) == Some("dataset") {
            self.script.switches.attributes.insert(data_attribute(property));
        }
    }

    fn note_changes_by_call(&mut self, call: &Call) {
        let Script { switches, settings, .. } = &mut self.script;
        let text = call.first_text();
        match call.name {
            "setAttribute" | "attr" if !text.is_empty() => {
                // A `data-` attribute mostly holds the state of an element that is there already.
                let changes = if text.starts_with("data-") { switches } else { settings };
                changes.attributes.insert(text.to_owned());
            }
            "setProperty" if let Some(style) = call.receiver => {
                self.targets.note_style(style, text, call.argument(1).and_then(fixed_text));
            }
            "write" | "writeln" => settings.affects_white_space |= text.starts_with("<pre"),
            // With a shadow root, the element's text shows in a slot, under styles that we cannot
            // see. A call on `this` is made by a custom element, and custom elements keep their
            // white space anyway.
            "attachShadow" => {
                let is_custom = matches!(call.receiver, Some(Expression::ThisExpression(_)));
                settings.affects_white_space |= !is_custom;
            }
            _ => {}
        }
    }
}

impl<'a> Visit<'a> for Walker {
    fn visit_identifier_reference(&mut self, identifier: &IdentifierReference<'a>) {
        self.note_name(identifier.name.as_str());
    }

    fn visit_identifier_name(&mut self, identifier: &IdentifierName<'a>) {
        self.note_name(identifier.name.as_str());
    }

    fn visit_string_literal(&mut self, string: &StringLiteral<'a>) {
        self.note_string(string.value.as_str());
    }

    fn visit_binary_expression(&mut self, binary: &BinaryExpression<'a>) {
        if binary.operator.is_equality() {
            self.script.note_comparison(&binary.left, &binary.right);
            self.script.note_comparison(&binary.right, &binary.left);
        }
        walk::walk_binary_expression(self, binary);
    }

    fn visit_template_element(&mut self, part: &TemplateElement<'a>) {
        self.note_string(part.value.cooked.unwrap_or(part.value.raw).as_str());
    }

    fn visit_static_member_expression(&mut self, member: &StaticMemberExpression<'a>) {
        self.note_member(&member.object, member.property.name.as_str());
        walk::walk_static_member_expression(self, member);
    }

    fn visit_computed_member_expression(&mut self, member: &ComputedMemberExpression<'a>) {
        if let Some(property) = fixed_text(&member.expression) {
            self.note_name(property);
            self.note_member(&member.object, property);
        }
        self.script.note_index(&member.object, &member.expression);
        walk::walk_computed_member_expression(self, member);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if let Some(key) = property.key.static_name() {
            self.script.note_property(&key, &property.value);
            // Helpers take classes as keys: `classes({ raw: isRaw })`.
            self.send_to_destinations(&key);
        }
        walk::walk_object_property(self, property);
    }

    fn visit_call_expression(&mut self, node: &CallExpression<'a>) {
        let call = Call::of(node);
        self.script.note_call(&call);
        self.note_changes_by_call(&call);
        self.visit_expression(&node.callee);
        self.with_destination(ChangeTarget::of_call(&call), |walker| {
            walker.visit_arguments(&node.arguments);
        });
    }

    fn visit_new_expression(&mut self, node: &NewExpression<'a>) {
        if last_name(&node.callee) == Some("Workbox")
            && let Some(first) = node.arguments.first().and_then(|first| first.as_expression())
        {
            self.script.note_worker_url(fixed_text(first).unwrap_or_default());
        }
        walk::walk_new_expression(self, node);
    }

    fn visit_assignment_expression(&mut self, assignment: &AssignmentExpression<'a>) {
        let name = assignment.left.get_identifier_name().unwrap_or_default();
        let member = assignment.left.as_member_expression();
        self.script.note_assignment(name, member);
        self.targets.note_value(name, &assignment.right);
        if let Some(member) = member {
            self.targets.note_style(member.object(), name, fixed_text(&assignment.right));
        }
        self.visit_assignment_target(&assignment.left);
        let destination =
            member.and_then(|member| ChangeTarget::of_assignment(last_name(member.object()), name));
        self.with_destination(destination, |walker| walker.visit_expression(&assignment.right));
    }

    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        let mut destination = None;
        if let Some(name) = declarator.id.get_identifier_name() {
            self.script.note_global(name.as_str());
            if let Some(value) = &declarator.init {
                self.targets.note_value(name.as_str(), value);
            }
            // A variable named `className` seldom holds anything but classes.
            destination = (name.as_str() == "className").then_some(ChangeTarget::Class);
        }
        self.with_destination(destination, |walker| {
            walk::walk_variable_declarator(walker, declarator);
        });
    }

    fn visit_import_expression(&mut self, import: &ImportExpression<'a>) {
        match fixed_text(&import.source) {
            Some(url) => self.script.note_import(url),
            None => self.script.signs.add(Sign::LoadsData),
        }
        walk::walk_import_expression(self, import);
    }

    fn visit_import_declaration(&mut self, import: &ImportDeclaration<'a>) {
        self.script.note_import(import.source.value.as_str());
        walk::walk_import_declaration(self, import);
    }

    fn visit_export_from_declaration(&mut self, export: &ExportFromDeclaration<'a>) {
        self.script.note_import(export.source.value.as_str());
    }

    fn visit_export_all_declaration(&mut self, export: &ExportAllDeclaration<'a>) {
        self.script.note_import(export.source.value.as_str());
    }
}
