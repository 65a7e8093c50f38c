//! The two sides of the comparison, the original and the converted site, and their addresses.
//!
//! Both sides are opened at the same address, so that a page which shows or tests its own address
//! behaves alike on both. That works because each side's server is the proxy of that side's browser
//! context. The proxy answers for the site's address alone, which also blocks every other address.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use url::Url;

use super::sample;
use crate::Host;
use crate::delivery::packed::single_file::Addresses;
use crate::error::{Error, Result};
use crate::preview::server::SiteProxy;
use crate::preview::{Preview, PreviewAnswer};

/// Browsers trust every name under `localhost` as they trust HTTPS, so service workers run there.
const ORIGIN: &str = "http://sxhc.localhost";
/// The origin at which the scripts of a single file see their page.
const SINGLE_FILE_ORIGIN: &str = "https://sxhc.invalid";

const ESCAPED_IN_PATH: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'?').add(b'\\').add(b'<').add(b'>');

/// Where an address leads.
#[derive(PartialEq)]
pub(super) enum Place {
    /// The path from the site's root. A path above the root begins with a slash.
    Inside(String),
    Outside,
    /// A `data:`, `blob:` or `about:` address, or the single file itself.
    Nowhere,
}

pub(super) struct Side {
    pub(super) proxy: SiteProxy,
    /// The address of the site's root as its pages see it, with a slash at the end.
    root: String,
    /// The address of the single file on disk, if this side is one.
    single_file: Option<String>,
}

impl Side {
    fn served(site: Preview, fallback_page: Option<&str>) -> Result<Self> {
        let root = format!("{ORIGIN}{}", site.base_path());
        let fallback = fallback_page.map(|page| {
            format!(
                "{}{}",
                site.base_path(),
                utf8_percent_encode(without_index_name(page), ESCAPED_IN_PATH)
            )
        });
        Ok(Self { proxy: start_proxy(Some(site), fallback)?, root, single_file: None })
    }

    pub(super) fn of_single_file(file: &Path, addresses: &Addresses) -> Result<Self> {
        let base_path = utf8_percent_encode(&addresses.root, ESCAPED_IN_PATH);
        let root = format!("{SINGLE_FILE_ORIGIN}{base_path}");
        Ok(Self { proxy: start_proxy(None, None)?, root, single_file: Some(file_url(file)?) })
    }

    fn on_disk(folder: &Path) -> Result<Self> {
        let root = format!("{}/", file_url(folder)?.trim_end_matches('/'));
        Ok(Self { proxy: start_proxy(None, None)?, root, single_file: None })
    }

    /// `path` starts at the site's root, and is not percent-encoded.
    pub(super) fn address_of(&self, path: &str) -> String {
        let address = format!("{}{}", self.root, utf8_percent_encode(path, ESCAPED_IN_PATH));
        match (&self.single_file, address.strip_prefix(SINGLE_FILE_ORIGIN)) {
            (Some(file), Some(path)) => format!("{file}?page={}", &path[1..]),
            _ => address,
        }
    }

    pub(super) fn place_of(&self, address: &str) -> Place {
        let address = address.split(['?', '#']).next().unwrap_or(address);
        let Ok(url) = Url::parse(address) else { return Place::Nowhere };
        let inside = |path| Place::Inside(percent_decode_str(path).decode_utf8_lossy().into());
        if self.single_file.as_deref() == Some(address) {
            return Place::Nowhere;
        }
        if let Some(path) = address.strip_prefix(&self.root) {
            return inside(path);
        }
        // A request that escapes a single file starts from the file's own folder.
        let folder = self.single_file.as_ref().and_then(|file| file.rsplit_once('/'));
        if let Some(path) =
            folder.and_then(|(folder, _)| address.strip_prefix(folder)?.strip_prefix('/'))
        {
            return inside(path);
        }
        let origin = url.origin().ascii_serialization();
        match url.scheme() {
            _ if origin == ORIGIN && url.scheme() != "blob" => inside(url.path()),
            "https" if origin == SINGLE_FILE_ORIGIN => inside(url.path()),
            "file" if url.host().is_none() => inside(url.path()),
            "http" | "https" | "ws" | "wss" | "file" => Place::Outside,
            _ => Place::Nowhere,
        }
    }

    /// A file's short name for a message, unless the address names no file.
    pub(super) fn name_of(&self, address: &str) -> Option<String> {
        match self.place_of(address) {
            Place::Inside(path) if path.is_empty() => Some("/".into()),
            Place::Inside(path) => Some(path),
            Place::Outside => Some(address.to_owned()),
            Place::Nowhere => None,
        }
    }

    /// Spells the site's own address in a page's text as the served side would. A single file and a
    /// folder on disk cannot have that address.
    pub(super) fn with_common_address(&self, text: &str) -> String {
        match self.root.strip_prefix("file://") {
            Some(folder) => text.replace(folder, "/"),
            None if self.single_file.is_some() => {
                text.replace(SINGLE_FILE_ORIGIN, ORIGIN).replace("sxhc.invalid", "sxhc.localhost")
            }
            None => text.to_owned(),
        }
    }
}

/// What is compared with what.
pub(super) struct Sides {
    pub(super) original: Side,
    pub(super) converted: Side,
    pub(super) original_folder: PathBuf,
    /// All pages of the original.
    pub(super) pages: Vec<String>,
    /// The built folder. A single file has none.
    pub(super) converted_folder: Option<PathBuf>,
    /// The settings of the single file, if that is what is checked.
    pub(super) single_file: Option<Addresses>,
    /// Says which addresses the original has a file for.
    original_host: Preview,
    is_opened_from_disk: bool,
}

impl Sides {
    /// `original` holds the site that was restored from `built`.
    pub(super) fn new(
        built: &Path,
        original: &Path,
        host: Host,
        base_url: Option<&str>,
    ) -> Result<Self> {
        let is_opened_from_disk = built.is_dir() && host == Host::File;
        let (converted, base_path, single_file) = if is_opened_from_disk {
            (Side::on_disk(built)?, "/".to_owned(), None)
        } else if built.is_dir() {
            let site = Preview::new(built, host, base_url)?;
            let base_path = site.base_path().to_owned();
            (Side::served(site, None)?, base_path, None)
        } else {
            let addresses = Addresses::of(built)?;
            let base_path = utf8_percent_encode(&addresses.root, ESCAPED_IN_PATH).to_string();
            (Side::of_single_file(built, &addresses)?, base_path, Some(addresses))
        };
        let fallback_page = single_file.as_ref().and_then(|it| it.not_found.as_deref());
        let preview = || Preview::new(original, host, Some(&base_path));
        Ok(Self {
            original: match is_opened_from_disk {
                true => Side::on_disk(original)?,
                false => Side::served(preview()?, fallback_page)?,
            },
            converted,
            original_folder: original.to_owned(),
            pages: sample::pages_in(original),
            converted_folder: built.is_dir().then(|| built.to_owned()),
            single_file,
            original_host: preview()?,
            is_opened_from_disk,
        })
    }

    /// The page at which a single file opens.
    pub(super) fn start(&self) -> Option<&str> {
        self.single_file.as_ref().map(|addresses| addresses.start.as_str())
    }

    /// The addresses at which a visitor opens a page of the original and of the converted site.
    pub(super) fn addresses_of(&self, page: &str) -> [String; 2] {
        let path = if self.is_opened_from_disk { page } else { without_index_name(page) };
        let converted = match &self.converted.single_file {
            // A double click opens the file without naming a page.
            Some(file) if self.start() == Some(page) => file.clone(),
            _ => self.converted.address_of(path),
        };
        [self.original.address_of(path), converted]
    }

    /// Whether the original's host answers for `path` with a file or a redirect.
    pub(super) fn original_has(&self, path: &str) -> bool {
        if self.is_opened_from_disk {
            return self.original_folder.join(path).is_file();
        }
        let base_path = if path.starts_with('/') { "" } else { self.original_host.base_path() };
        let target = format!("{base_path}{}", utf8_percent_encode(path, ESCAPED_IN_PATH));
        let answer = self.original_host.answer(&target);
        matches!(answer, PreviewAnswer::File(200, _) | PreviewAnswer::Redirect(..))
    }
}

/// Visitors open an index page at the address of its folder.
pub(super) fn without_index_name(page: &str) -> &str {
    let folder = page.strip_suffix("index.html");
    folder.filter(|folder| folder.is_empty() || folder.ends_with('/')).unwrap_or(page)
}

fn start_proxy(site: Option<Preview>, fallback: Option<String>) -> Result<SiteProxy> {
    SiteProxy::start(ORIGIN, site, fallback).map_err(Error::io("listen on", "127.0.0.1".as_ref()))
}

fn file_url(path: &Path) -> Result<String> {
    let real = path.canonicalize().map_err(Error::io("open", path))?;
    let url = Url::from_file_path(real).map_err(|()| Error::invalid(path, "it has no file URL"))?;
    Ok(url.into())
}
