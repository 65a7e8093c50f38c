//! Preload hints for the files that a payload's markup needs first.
//!
//! The browser's preload scanner cannot see into a payload, so without hints the payload's scripts
//! and style sheets would start a round trip late. The hints stand in a part of the stub that only
//! the scanner reads.

use lol_html::html_content::Element;

use super::element::attribute;

/// A browser opens six connections to a host, so more hints would only queue.
const MOST_HINTS: usize = 8;
const LONGEST_URL: usize = 200;
/// These divide a page's bytes on the wire to give the budget for hints: a 25th for scripts and
/// style sheets, and a 300th for an image. The image gets less because a late image delays nothing
/// else.
const SHARE_FOR_BLOCKING: usize = 25;
const SHARE_FOR_IMAGE: usize = 300;
/// A browser uses a preloaded file only for a request that has the same values for these
/// attributes.
pub(crate) const REQUEST_ATTRIBUTES: [&str; 3] = ["crossorigin", "integrity", "referrerpolicy"];
/// The types with which a classic script runs. We match them exactly, because consent tools block a
/// script by giving it a similar type, such as `javascript/blocked`.
const SCRIPT_TYPES: [&str; 4] =
    ["", "text/javascript", "application/javascript", "application/x-javascript"];

#[derive(Clone)]
struct Hint {
    tag: String,
    /// The bytes that the hint adds on the wire. Its markup repeats and so compresses to little,
    /// but its URL does not.
    cost: usize,
    /// Whether the hint must be written whatever it costs. On a slow network, Chromium refuses to
    /// load another site's script from `document.write`, unless the script was preloaded.
    is_needed: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Hints {
    blocking: Vec<Hint>,
    image: Option<Hint>,
    past_first_image: bool,
    /// Whether we have passed a `<base>`. After that, a relative URL in the page means something
    /// other than it would in the stub.
    past_base: bool,
    /// The policy of a `<meta name=referrer>` that we have passed. It would not apply to a hint in
    /// the stub.
    referrer_policy: Option<String>,
}

impl Hints {
    /// Looks at the next element that goes into the payload.
    pub(crate) fn consider(&mut self, name: &str, element: &Element) {
        match name {
            "base" => self.past_base |= element.has_attribute("href"),
            "meta" if attribute(element, "name") == "referrer" => {
                self.referrer_policy = Some(attribute(element, "content"));
            }
            "script" => self.consider_script(element),
            "link"
                if attribute(element, "rel") == "stylesheet"
                    && !has_any(element, &["media", "disabled"]) =>
            {
                self.blocking.extend(self.optional(element, "preload as=style", "href"));
            }
            "picture" => self.past_first_image = true,
            "img" if !self.past_first_image && attribute(element, "loading") != "lazy" => {
                self.past_first_image = true;
                if !element.has_attribute("srcset") {
                    self.image = self.optional(element, "preload as=image", "src");
                }
            }
            _ => {}
        }
    }

    fn consider_script(&mut self, element: &Element) {
        if has_any(element, &["async", "nomodule"]) {
            return;
        }
        let kind = attribute(element, "type");
        let source = attribute(element, "src");
        let is_foreign =
            ["//", "http://", "https://"].iter().any(|start| source.starts_with(start));
        let hint = if kind == "module" {
            self.optional(element, "modulepreload", "src")
        } else if !SCRIPT_TYPES.contains(&&*kind) {
            None
        } else if is_foreign && !element.has_attribute("defer") {
            self.needed(element)
        } else {
            self.optional(element, "preload as=script", "src")
        };
        self.blocking.extend(hint);
    }

    fn optional(&self, element: &Element, relation: &str, source: &str) -> Option<Hint> {
        // Chromium would decode a preload without heeding `charset`.
        let differs = has_any(element, &REQUEST_ATTRIBUTES) || element.has_attribute("charset");
        let is_misled = self.past_base || self.referrer_policy.is_some();
        if differs || is_misled || self.blocking.len() >= MOST_HINTS {
            return None;
        }
        let url = element.get_attribute(source).filter(|url| is_plain(url))?;
        let tag = format!("<link rel={relation} href=\"{url}\">");
        Some(Hint { tag, cost: 8 + url.len() * 3 / 4, is_needed: false })
    }

    fn needed(&self, element: &Element) -> Option<Hint> {
        let url = element.get_attribute("src").filter(|url| is_quotable(url))?;
        // The hint is a `<script>` tag, because a `<link>` cannot pass on a charset. The script
        // never runs from this tag, since the stub holds the tag as text.
        let mut tag = format!("<script src=\"{url}\"");
        for name in REQUEST_ATTRIBUTES.into_iter().chain(["charset"]) {
            let inherited = self.referrer_policy.clone().filter(|_| name == "referrerpolicy");
            if let Some(value) = element.get_attribute(name).or(inherited) {
                tag += &format!(" {name}=\"{}\"", Some(value).filter(|value| is_quotable(value))?);
            }
        }
        Some(Hint { tag: tag + "></script>", cost: 0, is_needed: true })
    }

    /// Whether a `<meta>` has told the browser to send other hosts no referrer.
    pub(crate) fn withholds_referrer(&self) -> bool {
        matches!(self.referrer_policy.as_deref(), Some("no-referrer" | "never" | "same-origin"))
    }

    /// The markup of the hints that a page can afford if it takes `wire_bytes` on the wire.
    pub(crate) fn affordable(&self, wire_bytes: usize) -> String {
        let mut markup = String::new();
        let mut spent = 0;
        for hint in &self.blocking {
            spent += hint.cost;
            if hint.is_needed || spent <= wire_bytes / SHARE_FOR_BLOCKING {
                markup += &hint.tag;
            }
        }
        if let Some(image) = &self.image
            && image.cost <= wire_bytes / SHARE_FOR_IMAGE
        {
            markup += &image.tag;
        }
        markup
    }
}

fn has_any(element: &Element, names: &[&str]) -> bool {
    names.iter().any(|name| element.has_attribute(name))
}

/// Whether an attribute's value, as the page wrote it, is safe between double quotes in the stub.
fn is_quotable(value: &str) -> bool {
    value.is_ascii() && !value.contains(['"', '<', '>'])
}

fn is_plain(url: &str) -> bool {
    (1..=LONGEST_URL).contains(&url.len())
        && !url.to_ascii_lowercase().starts_with("data:")
        && is_quotable(url)
        && !url.contains(|c: char| c.is_ascii_whitespace())
}
