//! IIS's `web.config` files. Each file applies to its folder and everything below it, and a
//! `<location>` element narrows its settings to one path.

mod access;
mod rewrite;
mod xml;

use roxmltree::Node;

use self::xml::{child, children};
use crate::settings::access::AccessRule;
use crate::settings::addresses::UrlStyle;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::path_regex::Case;
use crate::settings::pattern::{Pattern, literal};
use crate::settings::routes::{RouteList, RuleFolder};
use crate::settings::rules::Rules;

/// Reads `files`, which must be ordered from the outermost folder inwards. `base_prefix` is the
/// path at which the site lies on the host, if the base URL gives one.
pub(crate) fn web_config(files: &[SettingsFile], base_prefix: &str) -> SettingsResult<Rules> {
    let server_prefix = base_prefix.to_owned();
    let mut rules = Rules { style: UrlStyle::OnDisk, server_prefix, ..Rules::default() };
    let mut headers = Vec::new();
    for file in files {
        let document = xml::parse(file)?;
        for element in document.descendants().filter(Node::is_element) {
            let place = || file.line_at(element.range().start);
            if let Some((paths, effect)) = access::guard(element) {
                let patterns = vec![within(&scope(file, element)), paths];
                rules.access.push(AccessRule::new(place(), patterns, effect));
            } else if element.has_tag_name("rules") {
                rules.routes.push(route_list(file, element, base_prefix));
            } else if let Some(target) = error_page(element) {
                rules.stand_in(&place(), &target.replace('\\', "/"));
            } else if let Some((regex, target)) = rewrite(element) {
                rules.rewrite_by_regex(&place(), &file.folder(), regex, target);
            } else if let Some(mut rule) = header_rule(element, place()) {
                let scope = scope(file, element);
                rule.patterns.push(within(&scope));
                headers.push((scope.len(), rule));
            }
        }
    }
    // IIS applies the settings for a longer path later, whichever file they are written in.
    headers.sort_by_key(|(length, _)| *length);
    rules.headers = headers.into_iter().map(|(_, rule)| rule).collect();
    Ok(rules)
}

fn route_list(file: &SettingsFile, list: Node, base_prefix: &str) -> RouteList {
    let scope = scope(file, list);
    let elements = children(list).filter(|element| element.has_tag_name("rule"));
    let rules = elements.filter_map(|it| rewrite::rule(it, file.line_at(it.range().start)));
    let folder = RuleFolder { path: format!("{scope}/"), url: format!("{base_prefix}{scope}/") };
    RouteList { scope: vec![within(&scope)], relative_to: Some(folder), ..RouteList::of(rules) }
}

/// The path that an element's settings hold for, without a closing slash.
fn scope(file: &SettingsFile, element: Node) -> String {
    let location = element.ancestors().find(|node| node.has_tag_name("location"));
    let path = location.and_then(|node| node.attribute("path")).filter(|&path| path != ".");
    let scope =
        file.folder() + path.unwrap_or_default().replace('\\', "/").trim_start_matches(['~', '/']);
    scope.trim_end_matches('/').to_owned()
}

fn within(scope: &str) -> Pattern {
    Pattern::regex(&format!("^{}(?:/|$)", literal(scope)), Case::Ignored)
}

fn child_attribute<'a>(element: Node<'a, '_>, name: &str, attribute: &str) -> Option<&'a str> {
    child(element, name)?.attribute(attribute)
}

fn header_rule(element: Node, place: String) -> Option<HeaderRule> {
    let mut rule = HeaderRule::new(place, Pattern::EVERYTHING);
    let name = element.attribute("name").unwrap_or_default();
    let change = match (element.parent_element()?.tag_name().name(), element.tag_name().name()) {
        ("customHeaders", "add") => {
            HeaderChange::new(HeaderAction::Add, name, element.attribute("value")?)
        }
        ("customHeaders", "remove") => HeaderChange::new(HeaderAction::Remove, name, ""),
        ("customHeaders", "clear") => HeaderChange::new(HeaderAction::Clear, "", ""),
        ("staticContent", "mimeMap") => {
            let extension = element.attribute("fileExtension")?;
            return Some(HeaderRule::media_type(
                rule.place,
                extension,
                element.attribute("mimeType")?,
            ));
        }
        ("outboundRules", "rule") => {
            let name =
                child_attribute(element, "match", "serverVariable")?.get("RESPONSE_".len()..)?;
            rule.make_uncertain();
            HeaderChange::new(
                HeaderAction::Set,
                &name.replace('_', "-"),
                child_attribute(element, "action", "value")?,
            )
        }
        _ => return None,
    };
    rule.changes.push(change);
    Some(rule)
}

fn error_page<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let is_error = element.has_tag_name("error") && element.parent()?.has_tag_name("httpErrors");
    element.attribute("path").filter(|_| is_error)
}

/// The regular expression and the target, if `element` is the action of a rewrite.
fn rewrite<'a>(element: Node<'a, '_>) -> Option<(&'a str, &'a str)> {
    if !element.has_tag_name("action") || element.attribute("type") != Some("Rewrite") {
        return None;
    }
    let regex = child_attribute(element.parent()?, "match", "url").unwrap_or_default();
    Some((regex, element.attribute("url")?))
}
