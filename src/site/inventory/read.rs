//! Reads and scans the inventory's files. The bytes are those that a build works on: minified if
//! the user asked for that, and with nothing of an earlier build.

use std::borrow::Cow;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_128;

use super::Inventory;
use super::mentions::Mentions;
use super::record::{Content, Kind, Reading, Record};
use crate::error::{Error, Result};
use crate::minify::Minifier;
use crate::page::{self, Facts, Load, LoadKind, Reason, Urgency, style_sheet};
use crate::payload::LARGEST_READ;
use crate::script::ScriptCache;
use crate::site::original::{BuildState, OriginalSite, naming_page};

/// A file while its bytes are in memory.
pub(crate) struct Loaded {
    pub(crate) original: Vec<u8>,
    pub(crate) minified: Option<Vec<u8>>,
    /// What an earlier build had made of the file.
    pub(crate) state: BuildState,
}

impl Loaded {
    pub(crate) fn bytes(&self) -> &[u8] {
        self.minified.as_ref().unwrap_or(&self.original)
    }
}

impl Inventory<'_> {
    /// The bytes of the file `number`. This fails if the file has changed since it was first read.
    pub(crate) fn bytes(&self, number: usize) -> Result<Cow<'_, [u8]>> {
        if let Some(Reading { kept: Some(kept), .. }) = self.files[number].reading.get() {
            return Ok(Cow::Borrowed(kept));
        }
        let Loaded { original, minified, .. } = self.load(number)?;
        Ok(Cow::Owned(minified.unwrap_or(original)))
    }

    /// As [`Self::bytes`], for a caller that also needs the file as it was before minifying.
    pub(crate) fn load(&self, number: usize) -> Result<Loaded> {
        let record = &self.files[number];
        let read = self.original.read(record.path).map_err(|it| naming_page(record.path, it))?;
        let minified = self.minified(record, &read.bytes);
        let loaded = Loaded { original: read.bytes, minified, state: read.state };
        let digest = xxh3_128(loaded.bytes());
        if record.reading.get_or_init(|| self.first_reading(record, &loaded, digest)).digest
            != digest
        {
            let path = self.original.root().join(record.path);
            return Err(Error::refused(&path, "it changed during the build; run sxhc again"));
        }
        Ok(loaded)
    }

    pub(crate) fn reading(&self, number: usize) -> Result<&Reading> {
        loop {
            match self.files[number].reading.get() {
                Some(reading) => return Ok(reading),
                None => drop(self.load(number)?),
            }
        }
    }

    fn first_reading(&self, record: &Record, loaded: &Loaded, digest: u128) -> Reading {
        let bytes = loaded.bytes();
        let has_room = record.kind == Kind::Page && self.budget.keep(bytes.len(), ()).is_some();
        Reading {
            original_size: loaded.original.len() as u64,
            size: bytes.len() as u64,
            digest,
            mentions: Mentions::of(record.path, &loaded.original),
            kept: has_room.then(|| bytes.to_vec()),
        }
    }

    fn minified(&self, record: &Record, original: &[u8]) -> Option<Vec<u8>> {
        let minifier = self.minifier.as_ref().filter(|_| crate::paths::is_page(record.path))?;
        let may_change =
            self.settings.chooses(record.path) && self.placeholder_in(original).is_none();
        may_change.then(|| minifier.minify(record.path, original))?
    }

    /// What the file `number` holds and loads. The content is empty if the file cannot be read or
    /// scanned. A caller learns of a read error when it asks for the bytes.
    pub(crate) fn content(&self, number: usize) -> &Content {
        let record = &self.files[number];
        record.content.get_or_init(|| {
            // A single file must edit every script, whatever its size.
            let fits = record.file.size <= LARGEST_READ || self.decode.is_some();
            let bytes = (fits && record.kind != Kind::Other).then(|| self.bytes(number).ok());
            let facts = bytes.flatten().and_then(|bytes| self.scan(record, &bytes).ok());
            Content::new(record.path, &facts.unwrap_or_default(), &self.resolver).into()
        })
    }

    /// Scans the `bytes` of a page for a caller that needs more than [`Self::content`] keeps. A
    /// page's links are not kept, since menus repeat them on every page.
    pub(crate) fn scan_page(
        &self,
        number: usize,
        bytes: &[u8],
    ) -> std::result::Result<Facts, Reason> {
        let record = &self.files[number];
        let facts = self.scan(record, bytes)?;
        record.content.get_or_init(|| Content::new(record.path, &facts, &self.resolver).into());
        Ok(facts)
    }

    fn scan(&self, record: &Record, bytes: &[u8]) -> std::result::Result<Facts, Reason> {
        let text = self.decode.as_ref().map(|decode| decode(record, bytes));
        let bytes = text.as_ref().map_or(bytes, |text| text.as_bytes());
        let mut facts = Facts::default();
        match record.kind {
            Kind::Page if text.is_some() => facts = page::scan_decoded(bytes, &self.scripts)?,
            Kind::Page => facts = page::scan(bytes, &self.scripts)?,
            Kind::StyleSheet => {
                facts.references.loads = style_sheet::loads(&String::from_utf8_lossy(bytes));
            }
            Kind::Script => facts.code.inline.push(self.scripts.read(bytes)),
            Kind::Other => {}
        }
        let imports = facts.code.inline.iter().flat_map(|script| &script.imports);
        let imports = imports.filter_map(|url| Load::new(url, LoadKind::Other, Urgency::Optional));
        facts.references.loads.extend(imports);
        Ok(facts)
    }
}

pub(crate) fn minifier(site: &OriginalSite, cache: ScriptCache) -> Minifier {
    let listing = &site.listing;
    let paths: Vec<_> = listing.files.keys().chain(listing.links.keys()).cloned().collect();
    let read = |path: &Path| {
        listing.files.get(path).filter(|file| file.size <= LARGEST_READ)?;
        site.bytes(path).ok()
    };
    Minifier::for_site(&paths, &read, cache)
}
