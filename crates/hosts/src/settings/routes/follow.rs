//! Runs a request through the redirects and rewrites, to see whether the visitor gets the file.

use super::condition::OpenQuestions;
use super::request::{DOCUMENT_ROOT, FileRequest, with_single_slashes};
use super::rule::{RouteAction, RouteList, RouteRule};
use super::template::{Bindings, Dependence, Template, UNKNOWN_TEXT};
use crate::settings::addresses::escaped;
use crate::settings::guard::{Guard, GuardEffect};
use crate::settings::pattern::{Applies, all_cover, percent_decoded};
use crate::settings::rule_list::RuleList;

/// The endings of compressed siblings. A host may send `a.html.gz` for `a.html` to a browser that
/// accepts gzip.
const COMPRESSED_ENDINGS: [&str; 3] = [".gz", ".br", ".zst"];

/// The guards that redirects and rewrites put before the file at the request's address.
///
/// A rule may send the visitor to another spelling of the same address, as from `/a.html` to `/a`.
/// Such a redirect hides nothing, but other rules may guard the new address. So `on_redirect` is
/// called with that spelling, and the caller must try the rules there too.
pub(crate) fn guards<'a>(
    lists: &RuleList<RouteList>,
    request: FileRequest<'a>,
    on_redirect: &mut dyn FnMut(&'a str),
) -> Vec<Guard> {
    let mut guards = Vec::new();
    for (list, in_scope) in lists_in_scope(lists, &request.path()) {
        // An exemption is a rule that may make the host skip later rules. For each one we keep the
        // conditions under which it applies, and the number of the last rule that it skips.
        let mut exemptions: Vec<(OpenQuestions, usize)> = Vec::new();
        for found in matches(list, request, in_scope) {
            exemptions.retain(|(_, last)| found.number <= *last);
            if exemptions.iter().any(|(exemption, _)| exemption.depends_on.is_none()) {
                continue;
            }
            let mut open = found.open.clone();
            for (exemption, _) in &exemptions {
                open.add(exemption.depends_on, &format!("unless {}", exemption.text));
            }
            let (effect, skipped) = found.outcome(&open, on_redirect);
            guards.extend(effect.map(|effect| Guard { place: found.rule.place.clone(), effect }));
            if skipped > 0 {
                exemptions.push((found.open, found.number.saturating_add(skipped)));
            }
        }
    }
    guards
}

/// The status and the target of the redirect or rewrite that a plain request gets, if any.
pub(crate) fn first_answer(
    lists: &RuleList<RouteList>,
    request: FileRequest,
) -> Option<(u16, String)> {
    lists_in_scope(lists, &request.path()).into_iter().find_map(|(list, in_scope)| {
        let found = matches(list, request, in_scope).find(|it| it.open.depends_on.is_none())?;
        match &found.rule.action {
            RouteAction::Redirect(status, target) | RouteAction::Rewrite(status, target) => {
                let target = target.fill_in(&found.bindings);
                target.depends_on.is_none().then_some((*status, target.text))
            }
            _ => None,
        }
    })
}

fn lists_in_scope<'a>(lists: &'a RuleList<RouteList>, path: &str) -> Vec<(&'a RouteList, Applies)> {
    let mut found: Vec<(&RouteList, Applies)> = Vec::new();
    for (_, list) in lists.candidates(&[path]) {
        let in_scope = all_cover(&list.scope, path);
        if list.is_replaceable && in_scope == Applies::Yes {
            found.retain(|(earlier, _)| !earlier.is_replaceable);
        }
        if in_scope != Applies::No {
            found.push((list, in_scope));
        }
    }
    found
}

/// A rule that applies to a request, or that may apply to it.
struct RuleMatch<'r, 'a> {
    list: &'r RouteList,
    rule: &'r RouteRule,
    /// The rule's index in the list.
    number: usize,
    bindings: Bindings<'a>,
    open: OpenQuestions,
}

fn matches<'r, 'a>(
    list: &'r RouteList,
    request: FileRequest<'a>,
    in_scope: Applies,
) -> impl Iterator<Item = RuleMatch<'r, 'a>> {
    let path = request.path();
    let subject = match &list.relative_to {
        Some(folder) => path.strip_prefix(&folder.path).unwrap_or(&path).to_owned(),
        None => escaped("", &request.url_path()),
    };
    list.rules.candidates(&[&path, &subject]).filter_map(move |(number, rule)| {
        let mut open = OpenQuestions::default();
        let applies =
            in_scope.min(all_cover(&rule.scope, &path)).min(rule.pattern.covers(&subject));
        open.add_answer(applies, &rule.place)?;
        let groups = rule.pattern.groups(&subject);
        let mut bindings =
            Bindings { request, groups, condition_groups: Err(Dependence::Anything) };
        for any in &rule.conditions {
            open.add_any_of(any, &mut bindings)?;
        }
        Some(RuleMatch { list, rule, number, bindings, open })
    })
}

/// Where a redirect or a rewrite leads.
struct Landing {
    /// The host name, if the target is an absolute URL.
    host: Option<String>,
    /// The path from the host's root, without a query and not percent-encoded.
    path: String,
}

impl<'a> RuleMatch<'_, 'a> {
    /// The guard that the rule puts before the file, and how many later rules it skips.
    fn outcome(
        &self,
        open: &OpenQuestions,
        on_redirect: &mut dyn FnMut(&'a str),
    ) -> (Option<GuardEffect>, usize) {
        let keeps_out = |for_all: GuardEffect, action: &str| match open.depends_on {
            None => for_all,
            Some(Dependence::Anything) => GuardEffect::UNCLEAR,
            Some(_) => GuardEffect::Restricts(format!("{}{action}", open.text)),
        };
        let effect = match &self.rule.action {
            RouteAction::Skip(count) => return (None, *count),
            RouteAction::Restrict(who) => {
                return (Some(keeps_out(GuardEffect::Restricts(who.clone()), who)), usize::MAX);
            }
            RouteAction::Refuse => keeps_out(GuardEffect::REFUSES, "refuse"),
            RouteAction::RunCode => GuardEffect::RUNS_CODE,
            RouteAction::NotUnderstood => GuardEffect::UNCLEAR,
            RouteAction::Rewrite(200, target) if self.is_own_file(&self.landing(target)) => {
                // The rule leads to the requested file itself, so it guards nothing. After it has
                // turned `/a` into `/a.html`, the server starts over with the new name. We try
                // `/a.html` as an address of its own, so we can skip the later rules for `/a`.
                let request = self.bindings.request;
                return (None, if request.spelling == request.file.file { 0 } else { usize::MAX });
            }
            RouteAction::Rewrite(_, target) => {
                keeps_out(GuardEffect::Intercepts("rewrites"), &format!("{target:?}"))
            }
            RouteAction::Redirect(_, target) => {
                match self.harmless_redirect(self.landing(target), open, on_redirect) {
                    Some(effect) => return (effect, 0),
                    None => keeps_out(GuardEffect::Intercepts("redirects"), &format!("{target:?}")),
                }
            }
        };
        (Some(effect), 0)
    }

    /// Judges a redirect that still leads to the same file: by https, under another host name, or
    /// by another spelling. Returns `None` if the redirect leads elsewhere. Otherwise the inner
    /// value is the move to a fixed host name, if the redirect makes one.
    fn harmless_redirect(
        &self,
        Landing { host, path }: Landing,
        open: &OpenQuestions,
        on_redirect: &mut dyn FnMut(&'a str),
    ) -> Option<Option<GuardEffect>> {
        let request = self.bindings.request;
        let is_absolute = host.is_some();
        // A host name that is built from a variable, such as `www.%{HTTP_HOST}`, counts as the
        // site's own.
        let named_host = host.filter(|host| !host.contains(UNKNOWN_TEXT));
        let spelling = request.in_site(&path).and_then(|path| request.file.spelling(path));
        let keeps_path = is_absolute && path.ends_with(request.spelling);
        match open.depends_on {
            Some(Dependence::Scheme) if keeps_path => {
                return Some(named_host.map(GuardEffect::MovesToHttps));
            }
            Some(Dependence::HostName) if keeps_path => {}
            _ => on_redirect(spelling.filter(|&other| other != request.spelling)?),
        }
        Some(named_host.map(GuardEffect::MovesToHost))
    }

    fn is_own_file(&self, Landing { host, path }: &Landing) -> bool {
        let request = self.bindings.request;
        // We try the target both with and without the server's prefix. A rule that puts the site at
        // its base URL, as `/docs/* /:splat 200` does, names its target without that prefix.
        let mut in_site =
            request.in_site(path).into_iter().chain(path.strip_prefix(request.prefix));
        let is_own = |path: &str| {
            let uncompressed = COMPRESSED_ENDINGS.iter().find_map(|it| path.strip_suffix(it));
            let is_sibling = uncompressed == Some(&request.file.file) && request.is_file(path);
            is_sibling || request.file.spelling(path).is_some()
        };
        host.is_none() && in_site.any(is_own)
    }

    fn landing(&self, target: &Template) -> Landing {
        let filled = target.fill_in(&self.bindings).text;
        let url = filled.split(['?', '#']).next().unwrap_or_default();
        let (host, path) = match url.split_once("://") {
            Some((_, rest)) => {
                let (host, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (Some(host.to_ascii_lowercase()), format!("/{path}"))
            }
            None if url.starts_with('/') => {
                (None, url.strip_prefix(DOCUMENT_ROOT).unwrap_or(url).to_owned())
            }
            None => {
                let folder = self.list.relative_to.as_ref().map_or("/", |folder| &folder.url);
                (None, format!("{folder}{url}"))
            }
        };
        Landing { host, path: with_single_slashes(&percent_decoded(&path)) }
    }
}
