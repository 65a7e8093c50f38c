//! What a page says about itself to programs: its language, its rules for robots, its canonical
//! address, its description, and what link previews show.
//!
//! A page in a bundle leaves an entry page at its address, which must go on saying all of this. Any
//! program may have a `<meta>` of its own, so every `<meta>` is kept unless it is known to matter
//! only to a browser that shows the page.

use encoding_rs::{Encoding, WINDOWS_1252};
use lol_html::html_content::Element;

use super::element::{attribute, text_attribute};

/// A `<meta>` tag matters only to a browser if its name begins with one of these prefixes.
#[rustfmt::skip]
const ONLY_FOR_BROWSERS: [&str; 11] = [
    "viewport", "generator", "keywords", "color-scheme", "theme-color", "format-detection", "apple-",
    "mobile-web-app", "msapplication", "view-transition", "astro-view-transitions",
];
const LINK_RELATIONS: [&str; 5] = ["canonical", "alternate", "image_src", "license", "me"];
/// An attribute's value that is longer than this is an app's data and not a description, so its tag
/// is dropped.
const LONGEST_VALUE: usize = 2000;

/// The tags as a scan finds them. Each byte of a value is one character, since a page may declare
/// its encoding after these tags.
#[derive(Clone, Default)]
pub(crate) struct FoundTags(Vec<(&'static str, Vec<(&'static str, String)>)>);

/// The tags as an entry page needs them.
#[derive(Clone, Default)]
pub(crate) struct HeadTags {
    /// The `<html>` tag with the page's language and direction, or nothing.
    pub(crate) html: String,
    /// The `<meta>` and `<link>` tags.
    pub(crate) markup: String,
}

impl FoundTags {
    /// Notes the next element, whose tag name is `name`. Returns the URL that it may name.
    pub(super) fn consider(
        &mut self,
        name: &str,
        element: &Element,
        in_head: bool,
    ) -> Option<String> {
        let (tag, keys, url_key): (_, &[_], _) = match name {
            "html" if self.0.iter().all(|tag| tag.0 != "html") => ("html", &["lang", "dir"], None),
            "meta" if attribute(element, "http-equiv") == "content-language" => {
                ("meta", &["http-equiv", "content"], None)
            }
            "meta" if is_meta_for_programs(element) => {
                ("meta", &["name", "property", "content"], Some("content"))
            }
            "link" if in_head && is_link_for_programs(element) => {
                ("link", &["rel", "href", "hreflang", "type", "title"], Some("href"))
            }
            _ => return None,
        };
        let values = keys.iter().filter_map(|&key| Some((key, element.get_attribute(key)?)));
        let values = Vec::from_iter(values);
        if values.is_empty() || values.iter().any(|(_, value)| value.len() > LONGEST_VALUE) {
            return None;
        }
        self.0.push((tag, values));
        // A value is taken for a URL if it has a dot, as a file's name does, and no spaces, which
        // prose has.
        text_attribute(element, url_key?)
            .filter(|url| url.contains('.') && !url.trim().contains(' '))
    }

    /// An entry page has no `<base>`, so the page's `base_url` is put before each relative link.
    pub(super) fn finish(self, encoding: &'static Encoding, base_url: Option<&str>) -> HeadTags {
        let base = base_url.and_then(|url| url.get(..=url.rfind('/')?)).unwrap_or_default();
        let mut tags = HeadTags::default();
        for (tag, values) in self.0 {
            let markup = if tag == "html" { &mut tags.html } else { &mut tags.markup };
            markup.extend(["<", tag]);
            for (key, value) in values {
                let mut value = decoded(value.trim_ascii(), encoding);
                if key == "href" && !value.starts_with('/') && !value.contains(':') {
                    value.insert_str(0, &base.replace('&', "&amp;"));
                }
                markup.extend([" ", key, "=", &quoted(&value)]);
            }
            markup.push('>');
        }
        tags
    }
}

fn is_meta_for_programs(element: &Element) -> bool {
    let name = attribute(element, "name");
    let is_named = !name.is_empty() || element.has_attribute("property");
    is_named
        && element.has_attribute("content")
        && !ONLY_FOR_BROWSERS.iter().any(|start| name.starts_with(start))
}

fn is_link_for_programs(element: &Element) -> bool {
    let relations = attribute(element, "rel");
    // An alternate style sheet or icon is for the browser.
    relations.split_ascii_whitespace().all(|it| LINK_RELATIONS.contains(&it))
        && !relations.is_empty()
}

/// Decodes an attribute's `value` in the page's real `encoding`. The scan has read each byte of the
/// value as one character.
pub(super) fn decoded(value: &str, encoding: &'static Encoding) -> String {
    encoding.decode_without_bom_handling(&WINDOWS_1252.encode(value).0).0.into_owned()
}

/// An attribute's value in quotes and on one line. Its character references stay as they were.
pub(super) fn quoted(value: &str) -> String {
    let one_line = value.replace("\r\n", " ").replace(['\r', '\n'], " ");
    format!("\"{}\"", one_line.replace('"', "&quot;").replace('<', "&lt;").replace('>', "&gt;"))
}

#[cfg(test)]
mod tests {
    use crate::script::ScriptCache;

    #[test]
    fn only_the_tags_for_programs_are_kept_and_their_values_stay_text() {
        let page = b"<html LANG=fr class=a><base href=../v1/x><meta name=viewport content=a>
            <meta name=description onload=a content='caf\xe9\r\n\"<script>&amp;'><meta charset=latin1>
            <link rel='alternate stylesheet' href=a.css><link rel=canonical href=a.html>
            <body><meta name=robots content=noindex><template><meta name=a content=b></template>";
        let tags = crate::page::scan(page, &ScriptCache::default()).unwrap().head_tags;
        assert_eq!(tags.html, r#"<html lang="fr">"#);
        assert_eq!(
            tags.markup,
            "<meta name=\"description\" content=\"caf\u{e9} &quot;&lt;script&gt;&amp;\">\
             <link rel=\"canonical\" href=\"../v1/a.html\"><meta name=\"robots\" content=\"noindex\">"
        );
    }
}
