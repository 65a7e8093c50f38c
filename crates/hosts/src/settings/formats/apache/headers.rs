//! The directives that set a file's headers, and those that name an error page.

use super::syntax::{HtaccessLine, Phase};
use crate::settings::headers::{HeaderAction, HeaderChange, HeaderRule};
use crate::settings::pattern::Pattern;
use crate::settings::rules::Rules;
use crate::settings::stand_ins::from_folder;

const PAGE_EXTENSIONS: [&str; 2] = ["html", "htm"];

pub(super) fn rules(line: &HtaccessLine) -> Vec<(Phase, HeaderRule)> {
    let place = || line.place.clone();
    let typed = |media_type: &str, extensions: &[&str]| {
        extensions.iter().map(|it| HeaderRule::media_type(place(), it, media_type)).collect()
    };
    let (phase, rules): (_, Vec<_>) = match (line.name.as_str(), &line.arguments()[..]) {
        ("header", arguments) => (Phase::Folder, header(place(), arguments).into_iter().collect()),
        ("adddefaultcharset", [charset]) => {
            let media_type = match charset.to_ascii_lowercase().as_str() {
                "off" => "text/html".to_owned(),
                "on" => "text/html; charset=iso-8859-1".to_owned(),
                name => format!("text/html; charset={name}"),
            };
            (Phase::DefaultCharset, typed(&media_type, &PAGE_EXTENSIONS))
        }
        // A bare `text/html` leaves the default charset in force.
        ("addtype", [media_type, extensions @ ..])
            if !media_type.eq_ignore_ascii_case("text/html") =>
        {
            (Phase::Types, typed(media_type, extensions))
        }
        ("addcharset", [charset, extensions @ ..]) => {
            let pages: Vec<_> =
                extensions.iter().copied().filter(|it| is_page_extension(it)).collect();
            (Phase::Types, typed(&format!("text/html; charset={charset}"), &pages))
        }
        ("forcetype", [media_type]) if media_type.contains('/') => {
            let mut rule = HeaderRule::new(place(), Pattern::EVERYTHING);
            rule.changes.push(HeaderChange::new(HeaderAction::Set, "content-type", media_type));
            (Phase::Folder, vec![rule])
        }
        _ => return Vec::new(),
    };
    let phase = Some(line.phase()).filter(|&later| later > Phase::Folder).unwrap_or(phase);
    let in_scope = |mut rule: HeaderRule| {
        rule.patterns.extend(line.scope());
        (phase, rule)
    };
    rules.into_iter().map(in_scope).collect()
}

pub(super) fn note_error_page(line: &HtaccessLine, folder: &str, rules: &mut Rules) {
    if let ("errordocument", [_, target]) | ("fallbackresource", [target]) =
        (line.name.as_str(), &line.arguments()[..])
    {
        // `ErrorDocument` may also give a message in place of a path. That does no harm here,
        // because the message matches no page.
        rules.stand_in(&line.place, &from_folder(folder, target));
    }
}

/// `Header [always|onsuccess] ACTION NAME [VALUE] [early|env=...|expr=...]`
fn header(place: String, mut arguments: &[&str]) -> Option<HeaderRule> {
    let mut rule = HeaderRule::new(place, Pattern::EVERYTHING);
    if let [table, rest @ ..] = arguments {
        rule.is_always = table.eq_ignore_ascii_case("always");
        if rule.is_always || table.eq_ignore_ascii_case("onsuccess") {
            arguments = rest;
        }
    }
    let [action, name, rest @ ..] = arguments else { return None };
    let (action, value, conditions) = match (action.to_ascii_lowercase().as_str(), rest) {
        ("unset", _) => (HeaderAction::Remove, "", rest),
        ("set", [value, conditions @ ..]) => (HeaderAction::Set, *value, conditions),
        ("add" | "append" | "merge" | "setifempty", [value, conditions @ ..]) => {
            (HeaderAction::Add, *value, conditions)
        }
        // We do not compute the result of an edit. We assume that the replacement text may be sent
        // as well as the old value.
        ("edit" | "edit*", [_, value, ..]) => (HeaderAction::Add, *value, rest),
        _ => return None,
    };
    if !conditions.is_empty() {
        rule.make_uncertain();
    }
    let value = value.strip_prefix("expr=").unwrap_or(value);
    rule.changes.push(HeaderChange::new(action, name.trim_end_matches(':'), value));
    Some(rule)
}

fn is_page_extension(extension: &str) -> bool {
    PAGE_EXTENSIONS.iter().any(|it| extension.trim_start_matches('.').eq_ignore_ascii_case(it))
}
