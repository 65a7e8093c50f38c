//! Tries to convert one page, and decides whether the page gains from being converted.

use std::path::PathBuf;

use sxhc_common::memory;
use xxhash_rust::xxh3::xxh3_128;

use super::conversion::{Conversion, Converter, PageToConvert};
use super::names::Added;
use crate::error::{Error, Result};
use crate::options::Goal;
use crate::page::{Addresses, Reason};
use crate::paths::slashed;
use crate::report::PageReport;
use crate::site::Site;
use crate::site::payoff::{must_convert, page_gains};
use crate::site::plan::{original_report, plain_report};
use crate::site::stages::Budget;
use crate::site::survey::Page;

pub(super) enum Outcome {
    /// The page is converted. The conversion is `None` if the memory budget had no room to keep it.
    Converted(Option<Conversion>),
    /// The page is not converted, but gets a tag that loads the reader: the script that unpacks
    /// converted pages when this page's code fetches them.
    WithReader(Conversion),
    Plain,
}

pub(super) struct Planned<'a> {
    pub(super) page: &'a Page<'a>,
    pub(super) outcome: Outcome,
    /// The indices of the shared files that the page loads.
    pub(super) shared: Vec<usize>,
    pub(super) report: PageReport,
    pub(super) beside: Vec<Beside>,
}

/// A file that is written into the same folder as its page: a payload or a plain copy.
pub(super) struct Beside {
    pub(super) path: PathBuf,
    pub(super) size: usize,
    /// The hash of the file's content. It has 128 bits, so equal hashes are taken to mean equal
    /// files.
    pub(super) hash: u128,
}

impl<'a> Planned<'a> {
    pub(super) fn plain(site: &Site, page: &'a Page, reason: Reason) -> Self {
        let report = plain_report(site, page, reason);
        Self { page, outcome: Outcome::Plain, shared: Vec::new(), report, beside: Vec::new() }
    }

    pub(super) fn is_converted(&self) -> bool {
        matches!(self.outcome, Outcome::Converted(_))
    }
}

/// Gathers what a converter needs to know about `page`. `bytes` must be the content that the survey
/// gives for this page.
pub(in crate::delivery) fn subject<'a>(
    site: &Site,
    page: &'a Page,
    bytes: &'a [u8],
) -> PageToConvert<'a> {
    let base_url = site.settings.base_url.as_ref().or(page.site_root.as_ref());
    PageToConvert {
        path: page.path,
        bytes,
        facts: &page.facts,
        addresses: Addresses::of(page.path, base_url),
        reads_pages: page.reads_pages,
        wire_bytes: page.sizes.plain_wire,
    }
}

/// The reason to leave `page` plain without trying to convert it, or `None` if it should be tried.
pub(in crate::delivery) fn reason_not_to_try(site: &Site, page: &Page) -> Option<Reason> {
    if !page.is_chosen && !page.stays_converted {
        return Some(Reason::Excluded);
    }
    if let Some(obstacle) = site.obstacle(page) {
        return Some(obstacle.reason);
    }
    let cannot_gain = site.settings.goal == Goal::Traffic && page.router.is_some();
    (cannot_gain && !must_convert(site.settings, page)).then_some(Reason::Router)
}

pub(super) fn attempt<'a>(
    site: &Site,
    converter: &dyn Converter,
    page: &'a Page,
    budget: &Budget,
) -> Result<Planned<'a>> {
    check_memory(site, page)?;
    let bytes = site.survey.bytes(page)?;
    let (conversion, built) = match converter.convert(&subject(site, page, &bytes)) {
        Ok(converted) => converted,
        Err(reason) => return Ok(Planned::plain(site, page, reason)),
    };
    let wire_bytes = converter.wire_bytes(&built, &conversion);
    let size = |file: &Option<Added>| file.as_ref().map_or(0, |file| file.bytes.len());
    let path_of = |file: &Added| page.path.with_file_name(&file.name);
    let beside = |file: &Added| Beside {
        path: path_of(file),
        size: file.bytes.len(),
        hash: xxh3_128(&file.bytes),
    };
    let report = PageReport {
        converted: true,
        page_bytes: built.len(),
        stub_bytes: conversion.stub_bytes,
        payload_bytes: size(&conversion.payload) + conversion.inline_bytes,
        copy_bytes: size(&conversion.copy),
        wire_bytes: wire_bytes.page,
        first_wire_bytes: wire_bytes.first_page,
        requests: wire_bytes.requests,
        files: conversion.payload.iter().map(|payload| slashed(&path_of(payload))).collect(),
        has_payload_file: conversion.payload.is_some(),
        ..original_report(page)
    };
    let mut planned = Planned {
        page,
        beside: conversion.files().map(beside).collect(),
        shared: conversion.shared.clone(),
        outcome: Outcome::Converted(None),
        report,
    };
    if !page_gains(site.settings, page, &planned.report) && !must_convert(site.settings, page) {
        return Ok(Planned::plain(site, page, Reason::NoGain));
    }
    planned.outcome = Outcome::Converted(budget.keep(conversion.bytes_in_memory(), conversion));
    Ok(planned)
}

/// Refuses a page that may need more memory to convert than is available. Under a cap on memory, a
/// failed allocation would end the process without naming the cause.
pub(in crate::delivery) fn check_memory(site: &Site, page: &Page) -> Result<()> {
    const BYTES_A_BYTE: usize = 20;
    const SURELY_THERE: usize = 16 << 20;
    let needed = page.sizes.plain * BYTES_A_BYTE;
    if needed > SURELY_THERE && memory::require(needed).is_err() {
        let cause = format!(
            "converting it may take {} MB of memory, which is more than is available; --exclude it",
            needed / 1_000_000
        );
        return Err(Error::refused(&site.root().join(page.path), cause));
    }
    Ok(())
}
