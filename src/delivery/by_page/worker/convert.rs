//! Gives one page its tag and its payload, and checks that the payload decodes to the page.

use super::files::{self, BASE_FILE, FIRST_TEMPLATE_FILE, PAGE_SCRIPT_FILE, READER_FILE};
use super::{payload, rules, tag};
use crate::delivery::by_page::conversion::{
    Conversion, Converter, PageToConvert, SharedFile, SharedKind, WireBytes, spliced,
};
use crate::delivery::by_page::first_tag::is_found_again;
use crate::delivery::by_page::links::LinkedPages;
use crate::delivery::by_page::names::{Added, VERSION, derived_payload_name};
use crate::delivery::by_page::parts::{self, Streams};
use crate::delivery::by_page::shell::earliest_place;
use crate::host::wire;
use crate::options::Prefetch;
use crate::page::Reason;
use crate::payload::site::Model;
use crate::report::Requests;
use crate::settings::Settings;

pub(in crate::delivery) struct WorkerConverter<'a> {
    settings: &'a Settings,
    model: Model,
    shared: Vec<SharedFile>,
}

/// The text of a page's payload. It is the whole page including our tag, so that the worker answers
/// with exactly the bytes that the host would send.
pub(super) fn payload_text(settings: &Settings, page: &PageToConvert) -> Vec<u8> {
    spliced(page.bytes, tag::splice(settings, page).ok().as_slice())
}

impl<'a> WorkerConverter<'a> {
    pub(in crate::delivery) fn new(
        settings: &'a Settings,
        prefetch: Prefetch,
        model: Model,
    ) -> Self {
        Self { settings, shared: files::shared_files(prefetch, &model), model }
    }

    fn name_of(&self, file: usize) -> &str {
        &self.shared[file].file.name
    }
}

impl Converter for WorkerConverter<'_> {
    fn shared(&self) -> &[SharedFile] {
        &self.shared
    }

    fn convert(&self, page: &PageToConvert) -> Result<(Conversion, Vec<u8>), Reason> {
        rules::check_policy(page.facts)?;
        let name = derived_payload_name(page.path).ok_or(Reason::NameTaken)?;
        let tag = tag::splice(self.settings, page)?;
        let (start, stub_bytes) = (tag.span.start, tag.text.len());
        let splices = vec![tag];
        let built = spliced(page.bytes, &splices);

        let (template, coder) = self.model.coder_for(&built);
        let stub = tag::read(&built, start, VERSION).ok_or(Reason::FailedCheck)?;
        if !is_found_again(page.bytes, &splices, &built, &stub) {
            return Err(Reason::FailedCheck);
        }
        let body_start = page.facts.body_start.map(|at| at + stub_bytes);
        let cut = body_start.and_then(|at| Some(at + parts::find_cut(&built[at..])?));
        let streams = match cut {
            Some(cut) => parts::encode(coder, &built, cut)?,
            None => Streams { first: None, last: parts::encode_checked(coder, None, &built)? },
        };
        let mut followed = vec![BASE_FILE];
        followed.extend(template.map(|index| FIRST_TEMPLATE_FILE + index));
        let names: Vec<_> = followed.iter().map(|&index| self.name_of(index)).collect();
        let reader = page.reads_pages.then_some(READER_FILE);
        let conversion = Conversion {
            stub_bytes,
            inline_bytes: 0,
            splices,
            payload: Some(Added {
                name,
                bytes: payload::write(&streams, built.len(), &names).into(),
            }),
            copy: None,
            shared: [reader.as_slice(), &[PAGE_SCRIPT_FILE], &followed[..]].concat(),
        };
        Ok((conversion, built))
    }

    /// The first page of a visit comes from the host. For a later page, the worker downloads only
    /// the payload.
    fn wire_bytes(&self, built: &[u8], conversion: &Conversion) -> WireBytes {
        let on_wire = |bytes: &[u8]| wire::size(self.settings.compression, bytes);
        WireBytes {
            page: conversion.files().map(|file| on_wire(&file.bytes)).sum(),
            first_page: Some(on_wire(built)),
            // A later page takes two requests: one for the payload, and one for the page's headers.
            requests: Requests { as_first_page: 1, as_later_page: 2 },
        }
    }

    fn file_from_links(&self, site: &LinkedPages) -> Option<SharedFile> {
        Some(files::worker(site, self.name_of(BASE_FILE)))
    }

    fn add_reader(&self, page: &PageToConvert) -> Option<Conversion> {
        let tag = tag::reader_tag(self.settings, page);
        let at = earliest_place(page.bytes, page.facts);
        page.facts.allowed.own_scripts.then(|| Conversion::of_one_tag(tag, at, READER_FILE))
    }

    fn is_for_later_pages(&self, kind: SharedKind) -> bool {
        matches!(kind, SharedKind::Base | SharedKind::Template)
    }

    fn compares_dates(&self) -> bool {
        true
    }
}
