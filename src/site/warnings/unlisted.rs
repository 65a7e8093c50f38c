//! Warns of files that look like pages but do not end in `.html` or `.htm`, and of a site without
//! any page.

use std::io::Read;
use std::path::Path;

use crate::paths::{has_extension, is_deployed, slashed};
use crate::site::survey::Survey;
use crate::text::tag_starts;

/// The extensions of pages that we cannot convert. XHTML has no `document.write`, and a host
/// processes `.shtml` files before it sends them.
const OTHER_PAGE_EXTENSIONS: [&str; 4] = ["xhtml", "xht", "shtml", "shtm"];
const MOST_EXAMPLES: usize = 3;

pub(super) fn warnings(survey: &Survey) -> Vec<String> {
    let site = survey.inventory.original;
    let mut warnings = Vec::new();
    if survey.pages.is_empty() {
        warnings.push(format!(
            "{} holds no page: no file in it ends in .html or .htm",
            site.root().display()
        ));
    }
    let passed_over: Vec<_> =
        site.listing.files.keys().filter(|it| looks_like_page(site.root(), it)).collect();
    if !passed_over.is_empty() {
        let examples: Vec<_> =
            passed_over.iter().take(MOST_EXAMPLES).map(|it| slashed(it)).collect();
        warnings.push(format!(
            "passed over {} file(s) that look like pages but do not end in .html or .htm: {}{}",
            passed_over.len(),
            examples.join(", "),
            if passed_over.len() > MOST_EXAMPLES { ", ..." } else { "" }
        ));
    }
    warnings
}

fn looks_like_page(root: &Path, path: &Path) -> bool {
    if path.extension().is_some() {
        return has_extension(path, &OTHER_PAGE_EXTENSIONS);
    }
    // We skip `.git`, because a repository has thousands of files without an extension, and we
    // would have to open each.
    is_deployed(path) && begins_as_html(&root.join(path))
}

fn begins_as_html(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    let text = start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&start).trim_ascii_start();
    read.is_ok()
        && text.starts_with(b"<")
        && ["<!doctype html", "<html"].iter().any(|tag| tag_starts(text, tag).next().is_some())
}
