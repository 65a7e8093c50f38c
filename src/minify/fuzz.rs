//! The entry point of the minifier's fuzz target.

use std::path::{Path, PathBuf};

use super::Minifier;
use crate::script::ScriptCache;

/// Minifies `data`, which also serves as the site's style sheet and script. Panics if a second pass
/// changes the result, or if the shortcut and lol_html cut the page into different tokens.
pub fn minify(data: &[u8]) {
    let files = ["a.css", "a.js"].map(PathBuf::from);
    let minifier = Minifier::for_site(&files, &|_| Some(data.to_vec()), ScriptCache::default());
    let path = Path::new("index.html");
    let page = [b"<!DOCTYPE html>", data].concat();
    super::cut::check_shortcut(&page);
    if let Some(small) = minifier.minify(path, &page) {
        assert_eq!(minifier.minify(path, &small), None, "a second pass changed the page");
    }
}
