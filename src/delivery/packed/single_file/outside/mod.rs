//! `--embed-outside`: downloads what the site loads from other hosts, and what that loads in turn.
//!
//! The site's own files stay as they are. The copies are stored beside them, and the runtime answers
//! a request for the original address from the copy.

mod integrity;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use url::Url;

use super::OWN_FOLDER;
use super::survey::SiteScan;
use crate::error::Result;
use crate::page::{LoadKind, is_outside, style_sheet};
use crate::paths::has_extension;
use crate::script::{Script, ScriptCache};
use crate::site::inventory::Kind;
use crate::site::stages::Stages;

const MOST_FILES: usize = 2000;
const MOST_BYTES: usize = 100_000_000;
const LONGEST_WAIT: Duration = Duration::from_secs(300);
/// This many downloads run side by side. The limits above are tested between such batches.
const DOWNLOADS_A_BATCH: usize = 8;

/// A running page also calls trackers and services, so we take only what is named like a file.
const FILE_ENDINGS: &[&str] = &[
    "js", "mjs", "css", "json", "wasm", "woff2", "woff", "ttf", "otf", "svg", "png", "jpg", "jpeg",
    "webp", "avif",
];
/// Pages, films and sound are never taken.
const OTHER_ENDINGS: &[&str] =
    &["html", "htm", "pdf", "mp4", "webm", "ogv", "mov", "mp3", "ogg", "wav", "m4a"];
const OLDER_FONT_ENDINGS: &[&str] = &["eot", "ttf", "otf", "svg", "woff"];

/// What embedding needs of the world outside the site's folder.
pub(crate) trait Network: Sync {
    /// Downloads `url`. An error says in words why the download failed.
    fn download(&self, url: &Url) -> std::result::Result<Download, String>;
    /// Opens `pages` of the single `file` in a browser, and gives the outside addresses that they ask for.
    fn watch_pages(&self, file: &[u8], pages: &[String]) -> Result<Vec<String>>;
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Download {
    /// Where the redirects have ended.
    pub(crate) url: Url,
    pub(crate) media_type: String,
    pub(crate) bytes: Vec<u8>,
}

/// What the runtime is told of a copy.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct StoredCopy {
    pub(super) path: String,
    /// Where the redirects have ended, if there were any. The file's relative addresses start there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    url: Option<String>,
}

pub(super) struct OutsideCopy {
    pub(super) stored: StoredCopy,
    pub(super) bytes: Vec<u8>,
    pub(super) script: Option<Arc<Script>>,
}

pub(super) type Copies = BTreeMap<Url, OutsideCopy>;

pub(super) struct Embedder<'a> {
    network: &'a dyn Network,
    scripts: ScriptCache,
    /// The `integrity` attributes with which the pages load each address.
    integrity: BTreeMap<Url, BTreeSet<String>>,
    /// The time that the downloads have taken so far.
    waited: Duration,
    pub(super) copies: Copies,
    pub(super) failures: BTreeMap<Url, String>,
}

/// The address as the runtime looks it up. Pages see themselves under HTTPS.
pub(super) fn absolute(address: &str) -> Option<Url> {
    let scheme = if address.starts_with("//") { "https:" } else { "" };
    let mut url = Url::parse(&format!("{scheme}{address}")).ok()?;
    url.set_fragment(None);
    matches!(url.scheme(), "http" | "https").then_some(url)
}

fn ends_in(url: &Url, endings: &[&str]) -> bool {
    has_extension(Path::new(url.path()), endings)
}

impl<'a> Embedder<'a> {
    pub(super) fn new(network: &'a dyn Network) -> Self {
        let (integrity, waited, copies, failures) = Default::default();
        Self { network, scripts: ScriptCache::with_edits(), integrity, waited, copies, failures }
    }

    /// Takes what the site's markup, style sheets and imports name.
    pub(super) fn take_named(&mut self, scan: &SiteScan, stages: Stages) -> Result<()> {
        let inventory = scan.inventory;
        let numbers = scan.selection.files.iter().map(|file| file.number);
        let users = Vec::from_iter(numbers.filter(|&it| !inventory.content(it).outside.is_empty()));
        // The inventory keeps only the addresses, so the pages among these files are scanned again.
        let found = stages.run("reading", &users, |&number| {
            let is_page = inventory.files[number].kind == Kind::Page;
            let facts = is_page.then(|| inventory.bytes(number)).transpose()?;
            let facts = facts.and_then(|bytes| inventory.scan_page(number, &bytes).ok());
            let references = facts.map(|facts| facts.references).unwrap_or_default();
            let frames = references.frames.iter().filter_map(|frame| frame.url.as_deref());
            let documents = Vec::from_iter(frames.chain(references.loads_of(LoadKind::Embedded)));
            let loads = inventory.content(number).outside.iter();
            let loads = loads.filter(|url| !documents.contains(&url.as_str()));
            let urls = without_spare_fonts(loads.filter_map(|url| absolute(url)).collect());
            Ok((urls, references.integrity))
        })?;
        let mut wanted = BTreeSet::new();
        for (urls, integrity) in found {
            wanted.extend(urls.into_iter().filter(|url| !scan.holds(url)));
            for (url, hashes) in
                integrity.into_iter().filter_map(|it| Some((absolute(&it.0)?, it.1)))
            {
                self.integrity.entry(url).or_default().insert(hashes);
            }
        }
        self.take(wanted, stages)
    }

    /// Takes what `pages` of the single `file` ask for as they run. Says whether any file is new.
    pub(super) fn take_requested(
        &mut self,
        file: &[u8],
        pages: &[String],
        stages: Stages,
    ) -> Result<bool> {
        let requested = self.network.watch_pages(file, pages)?;
        let urls = requested.iter().filter_map(|address| absolute(address));
        let before = self.copies.len();
        self.take(urls.filter(|url| ends_in(url, FILE_ENDINGS)).collect(), stages)?;
        Ok(self.copies.len() > before)
    }

    fn take(&mut self, mut wanted: BTreeSet<Url>, stages: Stages) -> Result<()> {
        loop {
            let is_new =
                |url: &Url| !self.copies.contains_key(url) && !self.failures.contains_key(url);
            wanted.retain(|url| is_new(url) && !ends_in(url, OTHER_ENDINGS));
            if let Some(limit) = self.limit_reached() {
                self.failures.extend(wanted.into_iter().map(|url| (url, limit.clone())));
                return Ok(());
            }
            let batch = Vec::from_iter(wanted.iter().take(DOWNLOADS_A_BATCH).cloned());
            if batch.is_empty() {
                return Ok(());
            }
            let start = Instant::now();
            let downloads =
                stages.run("downloading", &batch, |url| Ok(self.network.download(url)))?;
            self.waited += start.elapsed();
            for (url, download) in batch.into_iter().zip(downloads) {
                match download.and_then(|download| self.check(&url, download)) {
                    Ok(download) => wanted.extend(self.keep(url, download)),
                    Err(cause) => drop(self.failures.insert(url, cause)),
                }
            }
        }
    }

    fn bytes(&self) -> usize {
        self.copies.values().map(|copy| copy.bytes.len()).sum()
    }

    fn limit_reached(&self) -> Option<String> {
        let limit = match () {
            () if self.copies.len() + self.failures.len() >= MOST_FILES => {
                format!("{MOST_FILES} files")
            }
            () if self.waited >= LONGEST_WAIT => format!("{} seconds", LONGEST_WAIT.as_secs()),
            () => return None,
        };
        Some(format!("the downloads have reached their limit of {limit}"))
    }

    fn check(&self, url: &Url, download: Download) -> std::result::Result<Download, String> {
        // The runtime loads a copy without testing it again, so the copy must satisfy every page.
        let mut attributes = self.integrity.get(url).into_iter().flatten();
        if !attributes.all(|attribute| integrity::allows(attribute, &download.bytes)) {
            return Err("it does not have the hash in the page's `integrity` attribute".into());
        }
        if self.bytes() + download.bytes.len() > MOST_BYTES {
            return Err(format!("the downloads would pass {} MB", MOST_BYTES / 1_000_000));
        }
        Ok(download)
    }

    /// Stores a file, and gives the addresses that it loads.
    fn keep(&mut self, url: Url, download: Download) -> Vec<Url> {
        let ending = ending_of(&download);
        let Download { url: source, bytes, .. } = download;
        let text = || encoding_rs::UTF_8.decode(&bytes).0;
        let script = (ending == "js").then(|| self.scripts.read(text().as_bytes()));
        let mut loads = Vec::new();
        if ending == "css" {
            loads.extend(style_sheet::loads(&text()).into_iter().map(|load| load.url));
        }
        // A bare name is for the page's import map to resolve, and only a running page reveals it.
        let imports = script.iter().flat_map(|script| &script.imports);
        loads.extend(imports.filter(|it| it.starts_with(['.', '/']) || is_outside(it)).cloned());
        let loads =
            loads.iter().filter_map(|address| absolute(source.join(address).ok()?.as_str()));
        let loads = without_spare_fonts(loads.collect());

        let path = format!("{OWN_FOLDER}/outside/{}.{ending}", self.copies.len());
        let stored = StoredCopy { path, url: (source != url).then(|| source.into()) };
        self.copies.insert(url, OutsideCopy { stored, bytes, script });
        loads
    }
}

/// The runtime takes a file's media type from its name.
fn ending_of(Download { url, media_type, .. }: &Download) -> &'static str {
    let by_type = FILE_ENDINGS
        .iter()
        .chain(&["gif", "ico"])
        .find(|ending| mime_guess::from_ext(ending).iter_raw().any(|known| known == media_type));
    let by_name = || FILE_ENDINGS.iter().find(|ending| ends_in(url, &[ending]));
    match by_type.or_else(by_name).copied() {
        _ if media_type.contains("javascript") => "js",
        Some("mjs") => "js",
        other => other.unwrap_or("bin"),
    }
}

/// Every browser takes WOFF2, so the runtime never loads the same font in an older format.
fn without_spare_fonts(urls: Vec<Url>) -> Vec<Url> {
    let stem = |url: &Url| Path::new(url.path()).with_extension("");
    let modern = BTreeSet::from_iter(urls.iter().filter(|url| ends_in(url, &["woff2"])).map(stem));
    let is_spare = |url: &Url| ends_in(url, OLDER_FONT_ENDINGS) && modern.contains(&stem(url));
    urls.into_iter().filter(|url| !is_spare(url)).collect()
}
