//! What this delivery must know of a page: its title, what it waits for before it paints, and
//! what it loads in ways that pass a service worker by.

use std::sync::Mutex;

use encoding_rs::UTF_8;
use lol_html::html_content::Element;
use lol_html::{Settings, element};
use rustc_hash::FxHashMap;

use super::files::SiteFiles;
use crate::error::Result;
use crate::page::parser::{Ambiguity, parse};
use crate::page::{Location, Reason, attribute, style_sheet, text_attribute};
use crate::paths::has_extension;
use crate::site::survey::Page;
use crate::text::tag_starts;

const TAGS: &str = "title,base,link,script,iframe,object,embed,a,area";
/// Tabs and search results show less.
const LONGEST_TITLE: usize = 200;
/// Sheets that import each other in a circle end here.
const MOST_NEEDS: usize = 32;

/// Other files are given by their numbers.
pub(super) struct Outline {
    pub(super) title: String,
    /// What its URLs start from.
    pub(super) base: Location,
    /// Its style sheets, and the scripts that hold up its head.
    pub(super) needs: Vec<usize>,
    pub(super) scripts: Vec<usize>,
    /// Browsers ask the host for these, even where there is a worker.
    pub(super) from_host: Vec<(usize, Reason)>,
}

/// By file. Only pages have one.
pub(super) fn outline_pages(files: &SiteFiles, largest: u64) -> Result<Vec<Option<Outline>>> {
    let imports = Imports::default();
    let numbers = Vec::from_iter(0..files.all.len());
    files.site.stages.run("outlining", &numbers, |&number| {
        let file = &files.all[number];
        let Some(page) = file.page.filter(|_| file.size() <= largest) else { return Ok(None) };
        let mut outline = Outline::of(files, page, &files.bytes(number)?);
        imports.add_to(&mut outline.needs, files)?;
        Ok(Some(outline))
    })
}

impl Outline {
    fn of(files: &SiteFiles, page: &Page, bytes: &[u8]) -> Self {
        let base = Location::of_file(page.path);
        let mut outline =
            Self { title: String::new(), base, needs: vec![], scripts: vec![], from_host: vec![] };
        let mut title_start = None;
        let handlers = Settings::new().append_element_content_handler(element!(TAGS, |element| {
            let tag = element.source_location().bytes();
            let in_head = page.facts.body_start.is_none_or(|start| tag.start < start);
            match &*element.tag_name() {
                "title" if in_head => title_start = title_start.or(Some(tag.end)),
                name => outline.consider(files, name, element, in_head),
            }
            Ok(())
        }));
        // If it runs out of memory, the survey has too, and the page stays plain.
        let _ = parse(&[bytes], handlers, Ambiguity::Guess);
        outline.title = title_start.map(|start| title(page, &bytes[start..])).unwrap_or_default();
        outline
    }

    fn consider(&mut self, files: &SiteFiles, name: &str, element: &Element, in_head: bool) {
        let file_in = |key| {
            files.at(&self.base, &text_attribute(element, key).filter(|url| !url.is_empty())?)
        };
        let has = |key| element.has_attribute(key);
        match name {
            "base" => {
                self.base = self.base.join(&text_attribute(element, "href").unwrap_or_default())
            }
            "link"
                if attribute(element, "rel") == "stylesheet"
                    && attribute(element, "media") != "print" =>
            {
                self.needs.extend(file_in("href").filter(|_| in_head));
            }
            "script" => {
                let script = file_in("src");
                let waits =
                    !has("async") && !has("defer") && attribute(element, "type") != "module";
                self.scripts.extend(script);
                self.needs.extend(script.filter(|_| in_head && waits && !has("nomodule")));
            }
            "a" | "area" if has("download") => {
                self.from_host.extend(file_in("href").zip(Some(Reason::Download)))
            }
            "object" => self.from_host.extend(file_in("data").zip(Some(Reason::Embedded))),
            "embed" => self.from_host.extend(file_in("src").zip(Some(Reason::Embedded))),
            "iframe"
                if has("sandbox")
                    && !attribute(element, "sandbox").contains("allow-same-origin") =>
            {
                self.from_host.extend(file_in("src").zip(Some(Reason::Isolated)));
            }
            _ => {}
        }
    }
}

/// `rest` follows the start tag.
fn title(page: &Page, rest: &[u8]) -> String {
    let raw = &rest[..tag_starts(rest, "</title").next().unwrap_or(0)];
    let (text, _) = page.facts.head_encoding.unwrap_or(UTF_8).decode_without_bom_handling(raw);
    Vec::from_iter(text.split_ascii_whitespace()).join(" ").chars().take(LONGEST_TITLE).collect()
}

/// By style sheet, those that it imports.
#[derive(Default)]
struct Imports(Mutex<FxHashMap<usize, Vec<usize>>>);

impl Imports {
    fn add_to(&self, needs: &mut Vec<usize>, files: &SiteFiles) -> Result<()> {
        let mut next = 0;
        while let Some(&need) = needs.get(next).filter(|_| needs.len() < MOST_NEEDS) {
            let mut imported = self.of(need, files)?;
            imported.retain(|sheet| !needs.contains(sheet));
            needs.extend(imported);
            next += 1;
        }
        Ok(())
    }

    fn of(&self, number: usize, files: &SiteFiles) -> Result<Vec<usize>> {
        let is_sheet = |&number: &usize| has_extension(files.all[number].path, &["css"]);
        let known = || self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if !is_sheet(&number) {
            return Ok(Vec::new());
        }
        if let Some(imported) = known().get(&number) {
            return Ok(imported.clone());
        }
        let base = Location::of_file(files.all[number].path);
        let urls = style_sheet::needed_urls(&String::from_utf8_lossy(&files.bytes(number)?));
        let imported: Vec<_> =
            urls.iter().filter_map(|url| files.at(&base, url)).filter(is_sheet).collect();
        known().insert(number, imported.clone());
        Ok(imported)
    }
}
