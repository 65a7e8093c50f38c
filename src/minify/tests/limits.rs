use std::path::Path;

use super::{OPENING, body_in, site};
use crate::minify::MAX_PAGE_BYTES;

fn minified_length(markup: &str) -> Option<usize> {
    let page = format!("{OPENING}{markup}");
    site(&[]).minify(Path::new("a.html"), page.as_bytes()).map(|small| small.len() - OPENING.len())
}

#[test]
fn pages_past_a_limit_are_refused() {
    assert_eq!(minified_length(&" ".repeat(MAX_PAGE_BYTES)), None);
    assert_eq!(minified_length(&"<div>  ".repeat(512)), Some(512 * 6));
    assert_eq!(minified_length(&"<div>  ".repeat(100_000)), None);
}

/// Each of these inputs would take minutes if the step that handles it were quadratic.
#[test]
fn long_repetitions_are_minified() {
    const COUNT: usize = 100_000;
    assert_eq!(minified_length(&" ".repeat(10 * COUNT)), Some(1));
    assert_eq!(minified_length(&"<br/>".repeat(COUNT)), Some(4 * COUNT));
    assert_eq!(minified_length(&" <!--x-->".repeat(COUNT)), Some(1));
    assert_eq!(minified_length(&format!("<p></p>{}", "<!--x-->".repeat(COUNT))), Some(7));
    assert_eq!(minified_length(&"<p>a\n ".repeat(COUNT)), Some(5 * COUNT));
    assert_eq!(minified_length(&"</b >".repeat(COUNT)), Some(4 * COUNT));
    assert_eq!(minified_length(&format!("<a id=\"{}\">", "w".repeat(COUNT))), Some(COUNT + 7));
    assert_eq!(minified_length(&format!("<a{}>", "  b".repeat(COUNT))), Some(2 * COUNT + 3));
}

#[test]
fn deeply_nested_styles_preserve_everything() {
    let selector = format!("{}a{}{{white-space:pre}}", ":is(".repeat(50_000), ")".repeat(50_000));
    for css in ["a{".repeat(50_000), selector, ":".repeat(50_000) + "{white-space:pre}"] {
        assert!(body_in(&site(&[]), &format!("<style>{css}</style><p>a  b")).ends_with("a  b"));
    }
}
