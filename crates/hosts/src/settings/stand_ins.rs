//! Finds the rules by which a host sends a page for an address in another folder. The page's
//! relative URLs fail at such an address. We call such a page a stand-in.

use std::sync::LazyLock;

use regex::Regex;

use super::addresses::{Spellings, escaped};
use super::path_regex::Case;
use super::pattern::{Applies, Pattern};
use super::rules::{Rules, StandIn, TrailingSlash};

/// Regular expressions that match a placeholder or a wildcard, in the syntax of any host.
const PLACEHOLDERS: [&str; 5] = [
    // A group, such as `(.*)` or `:id(\d+)`.
    r"(:\w+)?\((?:[^()]|\([^()]*\))*\)[*+?]?",
    // `:name` and `:name*`.
    r":[A-Za-z_]\w*[*+?]?",
    // `.+`, `\d*` and `[a-z]+`.
    r"(\.|\\[dw]|\[[^\]]*\])[*+]",
    r"\*+",
    // `$1`, `{R:1}` and `%{REQUEST_URI}`.
    r"\$\d|%?\{[^}]*\}",
];
/// A regular expression that begins or ends with one of these reaches that end of the path even
/// without `^` or `$`.
const GREEDY: [&str; 4] = [".*", ".+", "(.*)", "(.+)"];

impl StandIn {
    fn new(place: String, target: String) -> Self {
        Self { place, pattern: Pattern::wildcards(&target, Case::Matters), target }
    }
}

impl TrailingSlash {
    /// The address to which this setting moves `page`, if that address has another depth than the
    /// page's file, as `/a/` has for `a.html`.
    pub(super) fn moves<'a>(&self, page: &'a Spellings) -> Option<&'a str> {
        let is_index = page.clean.ends_with('/');
        (self.is_added != is_index && page.clean != "/").then_some(&page.other_slash)
    }
}

impl Rules {
    /// The place of a rule that sends `page` for other addresses, if the site lies at `prefix`.
    pub(super) fn sends_elsewhere(&self, page: &Spellings, prefix: &str) -> Option<&str> {
        let paths = page.all().map(|path| escaped(prefix, path));
        let mut candidates = self.stand_ins.candidates(&paths.each_ref().map(String::as_str));
        let covers = |it: &StandIn| paths.iter().any(|path| it.pattern.covers(path) != Applies::No);
        candidates.find(|(_, it)| covers(it)).map(|(_, it)| it.place.as_str())
    }

    /// Records a rewrite that answers `source` with `target`. The target becomes a stand-in, unless
    /// its relative URLs work at both addresses.
    pub(super) fn rewrite(&mut self, place: &str, source: &str, target: &str) {
        if !keeps_relative_urls(&with_stars(source), &with_stars(without_query(target))) {
            self.stand_in(place, target);
        }
    }

    /// Like [`Self::rewrite`], for a server's rule whose source is a regular expression. The rule
    /// lies in `folder`, which has a slash at each end.
    pub(super) fn rewrite_by_regex(
        &mut self,
        place: &str,
        folder: &str,
        regex: &str,
        target: &str,
    ) {
        let target = target.replace("%{DOCUMENT_ROOT}", "").replace('\\', "");
        if target.split_once("{REQUEST_URI}").is_some_and(|(_, ending)| !ending.contains('/')) {
            return;
        }
        let is_whole_path = (regex.starts_with('^')
            || GREEDY.iter().any(|it| regex.starts_with(it)))
            && (regex.ends_with('$') || GREEDY.iter().any(|it| regex.ends_with(it)));
        // For a request such as `/about/any/thing`, Apache's `%{REQUEST_FILENAME}` stops at the
        // file that it finds and leaves out the rest. So such a target may be at another depth than
        // the request.
        let drops_folders = target.contains("_FILENAME}");
        let target = from_folder(folder, &target);
        if is_whole_path && !drops_folders {
            let path =
                regex.trim_matches(['^', '$']).trim_start_matches("/?").trim_start_matches('/');
            self.rewrite(place, &format!("{folder}{path}"), &target);
        } else {
            self.stand_in(place, &target);
        }
    }

    pub(super) fn stand_in(&mut self, place: &str, target: &str) {
        if !target.contains("://") {
            self.stand_ins.push(StandIn::new(place.to_owned(), with_stars(without_query(target))));
        }
    }

    /// An `.htaccess` does not say where the site lies on the host. If it names the error page
    /// `/docs/404.html` and the site has no folder `docs`, then the site itself lies at `/docs`, and
    /// the page is its `404.html`. This drops such leading folders from each target.
    pub(super) fn find_stand_ins_in_site(&mut self, has_folder: impl Fn(&str) -> bool) {
        for stand_in in self.stand_ins.all_mut().iter_mut().filter(|it| !it.target.contains('*')) {
            let mut path = &stand_in.target[1..];
            while let Some((folder, rest)) = path.split_once('/')
                && !has_folder(folder)
            {
                path = rest;
            }
            *stand_in = StandIn::new(stand_in.place.clone(), format!("/{path}"));
        }
    }
}

/// A server's `target` as a path from the host's root.
pub(super) fn from_folder(folder: &str, target: &str) -> String {
    if target.starts_with('/') { target.to_owned() } else { format!("{folder}{target}") }
}

fn without_query(target: &str) -> &str {
    target.split(['?', '#']).next().unwrap_or(target)
}

/// The path with one leading slash, and `*` for each placeholder.
fn with_stars(path: &str) -> String {
    static REGEX: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(&PLACEHOLDERS.join("|")).ok());
    let path = format!("/{}", path.trim_start_matches('/'));
    REGEX.as_ref().map_or(path.clone(), |regex| regex.replace_all(&path, "*").into_owned())
}

/// Whether a page's relative URLs lead to the same files from both paths: true for `/a/:id` and
/// `/a/:id.html`, and false for `/a/*` and `/index.html`. Both are as [`with_stars`] gives them.
fn keeps_relative_urls(source: &str, target: &str) -> bool {
    // A rule such as `/docs/* /:splat` serves the whole site at another path, and so serves our
    // files there too.
    if target == "/*" && source.ends_with('*') {
        return true;
    }
    let (source_folder, source_name) = source.rsplit_once('/').unwrap_or_default();
    let (target_folder, target_name) = target.rsplit_once('/').unwrap_or_default();
    // A placeholder in the source may match further folders. The depths then agree only if the
    // target repeats the placeholder.
    let passes_on = source_name.starts_with('*') && target_name.starts_with('*');
    source_folder == target_folder && (passes_on || !source_name.contains('*'))
}
