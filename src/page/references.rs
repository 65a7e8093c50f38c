//! The URLs in a page, each with what a browser does with it.

use std::path::Path;

use lol_html::html_content::Element;

use super::element::{attribute, text_attribute};
use super::location::Location;
use super::style_sheet;

/// The elements that can name a URL. Any other element can do so only in its `style` or
/// `background` attribute.
pub(super) const TAGS: &str = "a,area,form,base,meta,link,script,iframe,frame,object,embed,\
                               img,source,video,audio,track,input,use,image";

#[derive(Clone, Default)]
pub(crate) struct References {
    /// The `href` of the `<base>`.
    pub(crate) base_url: Option<String>,
    /// The `target` of the `<base>`, for links that have none.
    base_target: Option<String>,
    pub(crate) canonical: Option<String>,
    /// Where a `<meta http-equiv=refresh>` sends the visitor.
    pub(crate) refresh: Option<String>,
    /// The URLs in the tags that programs read, such as the image of a link preview.
    pub(crate) for_programs: Vec<String>,
    pub(crate) links: Vec<Link>,
    pub(crate) frames: Vec<Frame>,
    pub(crate) loads: Vec<Load>,
    /// The URL and the `integrity` attribute of each script and link that has both.
    pub(crate) integrity: Vec<(String, String)>,
}

/// A link or a form.
#[derive(Clone)]
pub(crate) struct Link {
    pub(crate) url: String,
    pub(crate) kind: LinkKind,
    target: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LinkKind {
    Anchor,
    Download,
    Form { is_posted: bool },
}

#[derive(Clone)]
pub(crate) struct Frame {
    pub(crate) url: Option<String>,
    /// The `name` of an `<iframe>`.
    pub(crate) name: Option<String>,
    /// Whether the frame is a sandbox in which no script runs.
    pub(crate) blocks_scripts: bool,
}

/// A URL that the browser fetches for a page, a style sheet or a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub(crate) url: String,
    pub(crate) kind: LoadKind,
    pub(crate) urgency: Urgency,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum LoadKind {
    StyleSheet,
    Script,
    /// The content of an `<object>` or an `<embed>`.
    Embedded,
    /// The page in a sandboxed frame that does not keep its origin.
    IsolatedFrame,
    /// The target of a link with the `download` attribute.
    Download,
    /// An image, a font, a film, the page in an ordinary frame, or a preload.
    Other,
}

/// How much a visit depends on a load, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    /// The browser shows nothing until the file has arrived.
    BlocksPaint,
    /// A style sheet, script or font that every visitor downloads.
    EveryVisit,
    /// Media, and files that only some browsers or visitors ask for.
    Optional,
}

impl References {
    /// Notes the URLs of the next element, whose tag name is `name`.
    pub(super) fn consider(&mut self, name: &str, element: &Element, in_head: bool) {
        let text = |key| text_attribute(element, key);
        let has = |key| element.has_attribute(key);
        if matches!(name, "script" | "link") && has("integrity") {
            self.integrity.extend(text("src").or_else(|| text("href")).zip(text("integrity")));
        }
        match name {
            "a" | "area" if has("download") => {
                self.add_link(element, "href", LinkKind::Download);
                self.add_load(text("href"), LoadKind::Download, Urgency::Optional);
            }
            "a" | "area" => self.add_link(element, "href", LinkKind::Anchor),
            "form" => {
                let is_posted = attribute(element, "method") == "post";
                self.add_link(element, "action", LinkKind::Form { is_posted });
            }
            "base" => {
                self.base_url = self.base_url.take().or(text("href"));
                self.base_target = self.base_target.take().or(text("target"));
            }
            "meta" if self.refresh.is_none() && attribute(element, "http-equiv") == "refresh" => {
                self.refresh = text("content").as_deref().and_then(refresh_target);
            }
            "link" => self.consider_link_tag(element, in_head),
            "script" => {
                let is_deferred =
                    has("async") || has("defer") || attribute(element, "type") == "module";
                let urgency = match () {
                    () if has("nomodule") => Urgency::Optional,
                    () if in_head && !is_deferred => Urgency::BlocksPaint,
                    () => Urgency::EveryVisit,
                };
                self.add_load(text("src"), LoadKind::Script, urgency);
            }
            "iframe" | "frame" => self.add_frame(name, element),
            "object" => self.add_load(text("data"), LoadKind::Embedded, Urgency::Optional),
            "embed" => self.add_load(text("src"), LoadKind::Embedded, Urgency::Optional),
            "use" | "image" => self.add_media(text("href").or_else(|| text("xlink:href"))),
            "img" | "source" | "video" | "audio" | "track" | "input" => {
                self.add_media(text("src"));
                self.add_media(text("poster"));
                for candidate in text("srcset").unwrap_or_default().split(", ") {
                    self.add_media(candidate.split_whitespace().next().map(str::to_owned));
                }
            }
            _ => {}
        }
    }

    /// Notes the URLs in the two attributes that any element can have.
    pub(super) fn consider_styling(&mut self, element: &Element) {
        self.add_media(text_attribute(element, "background"));
        if let Some(css) = text_attribute(element, "style") {
            self.add_style(&css);
        }
    }

    pub(super) fn add_style(&mut self, css: &str) {
        self.loads.extend(style_sheet::loads(css));
    }

    fn consider_link_tag(&mut self, element: &Element, in_head: bool) {
        let relations = attribute(element, "rel");
        let is = |wanted| relations.split_ascii_whitespace().any(|relation| relation == wanted);
        let url = text_attribute(element, "href");
        if is("canonical") {
            self.canonical = url;
        } else if is("stylesheet") {
            let applies = !is("alternate") && attribute(element, "media") != "print";
            let urgency =
                if applies && in_head { Urgency::BlocksPaint } else { Urgency::EveryVisit };
            self.add_load(url, LoadKind::StyleSheet, urgency);
        } else if is("modulepreload") || is("preload") && attribute(element, "as") != "image" {
            self.add_load(url, LoadKind::Other, Urgency::EveryVisit);
        } else if is("preload") || relations.contains("icon") {
            self.add_media(url);
        }
    }

    fn add_frame(&mut self, tag_name: &str, element: &Element) {
        let forbids = |right| {
            element.has_attribute("sandbox") && !attribute(element, "sandbox").contains(right)
        };
        let url = text_attribute(element, "src");
        let kind =
            if forbids("allow-same-origin") { LoadKind::IsolatedFrame } else { LoadKind::Other };
        self.add_load(url.clone(), kind, Urgency::Optional);
        let name = text_attribute(element, "name").filter(|_| tag_name == "iframe");
        self.frames.push(Frame { url, name, blocks_scripts: forbids("allow-scripts") });
    }

    fn add_link(&mut self, element: &Element, url_attribute: &str, kind: LinkKind) {
        let url = text_attribute(element, url_attribute).unwrap_or_default();
        let target = text_attribute(element, "target");
        let stays_on_page = url.is_empty() || url.starts_with('#');
        if !stays_on_page || target.is_some() || kind == (LinkKind::Form { is_posted: true }) {
            self.links.push(Link { url, kind, target });
        }
    }

    fn add_media(&mut self, url: Option<String>) {
        self.add_load(url, LoadKind::Other, Urgency::Optional);
    }

    fn add_load(&mut self, url: Option<String>, kind: LoadKind, urgency: Urgency) {
        self.loads.extend(url.and_then(|url| Load::new(&url, kind, urgency)));
    }

    /// What the page's URLs start from, if the page is served as the file `path`.
    pub(crate) fn base(&self, path: &Path) -> Location {
        Location::of_file(path).join(self.base_url.as_deref().unwrap_or_default())
    }

    /// The name of the frame or window that `link` opens in; empty for the page's own.
    pub(crate) fn target<'a>(&'a self, link: &'a Link) -> &'a str {
        let target = link.target.as_ref().or(self.base_target.as_ref());
        target.filter(|name| !name.eq_ignore_ascii_case("_self")).map_or("", String::as_str)
    }

    pub(crate) fn loads_of(&self, kind: LoadKind) -> impl Iterator<Item = &str> {
        self.loads.iter().filter(move |load| load.kind == kind).map(|load| load.url.as_str())
    }
}

impl Load {
    /// `None` for a URL that makes no request.
    pub(crate) fn new(url: &str, kind: LoadKind, urgency: Urgency) -> Option<Self> {
        let url = url.trim();
        let is_local = url.is_empty() || url.starts_with('#') || url.starts_with("data:");
        (!is_local).then(|| Self { url: url.to_owned(), kind, urgency })
    }
}

/// The URL in a value such as `0; url='new.html'`.
fn refresh_target(content: &str) -> Option<String> {
    let rest = content.trim_start_matches(|c: char| c.is_ascii_digit() || ".;, \t\n".contains(c));
    let url = match rest.split_once('=') {
        Some((key, url)) if key.trim().eq_ignore_ascii_case("url") => url,
        _ => rest,
    };
    (!rest.is_empty()).then(|| url.trim_matches([' ', '\'', '"']).to_owned())
}

/// Whether `url` names a host, or a file on the author's disk.
pub(crate) fn is_outside(url: &str) -> bool {
    let begins_with =
        |start: &&str| url.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start));
    ["//", "http:", "https:", "file:"].iter().any(begins_with)
}

#[cfg(test)]
mod tests {
    use super::LoadKind::*;
    use super::Urgency::*;
    use crate::page::scan;
    use crate::script::ScriptCache;

    #[test]
    fn each_load_has_its_kind_and_urgency() {
        let page = "<link rel='Preload  StyleSheet' href=a><link rel='alternate stylesheet' href=b>
            <link rel=prefetch href=no><script src=c></script><script defer src=d></script>
            <style>@import 'e';</style><body background=f><img src=data:, srcset='g 1x, h 2x'>
            <p style='background: url(i)'><object data=j></object><iframe sandbox src=k></iframe>
            <a download href=l></a><template><script src=m></script></template>";
        let loads = scan(page.as_bytes(), &ScriptCache::default()).unwrap().references.loads;
        assert_eq!(
            Vec::from_iter(loads.iter().map(|load| (&*load.url, load.kind, load.urgency))),
            [
                ("a", StyleSheet, BlocksPaint),
                ("b", StyleSheet, EveryVisit),
                ("c", Script, BlocksPaint),
                ("d", Script, EveryVisit),
                ("e", StyleSheet, BlocksPaint),
                ("f", Other, Optional),
                ("g", Other, Optional),
                ("h", Other, Optional),
                ("i", Other, Optional),
                ("j", Embedded, Optional),
                ("k", IsolatedFrame, Optional),
                ("l", Download, Optional),
                ("m", Script, EveryVisit),
            ]
        );
    }
}
