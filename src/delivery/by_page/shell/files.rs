//! The files at the root of a site of shells.

use super::links;
use crate::delivery::by_page::conversion::{SharedFile, SharedKind};
use crate::delivery::by_page::names::{Added, FileRole, LINKS};
use crate::delivery::by_page::scripts::call;
use crate::host::wire;
use crate::payload::site::Reference;
use crate::settings::Settings;
use crate::site::train::Trained;

const READER: &str = include_str!("../../../../js-stub/dist/reader.js");
const HELPER: &str = include_str!("../../../../js-stub/dist/helper.js");
const LOADER: &str = include_str!("../../../../js-stub/dist/loader.js");
const LOADER_WITH_READER: &str = include_str!("../../../../js-stub/dist/loader-with-reader.js");

// Places in the list that `shared_files` gives.
pub(super) const READER_FILE: usize = 0;
pub(super) const HELPER_FILE: usize = 1;
pub(super) const BASE_FILE: usize = 2;
pub(super) const FIRST_TEMPLATE_FILE: usize = 3;

/// `trained` is `None` for the classic codec.
pub(super) fn shared_files(trained: Option<&Trained>, with_links: bool) -> Vec<SharedFile> {
    let file = |kind, role, script: String| SharedFile { kind, file: Added::new(role, script) };
    let mut files = vec![
        file(SharedKind::Reader, FileRole::Reader, READER.into()),
        file(SharedKind::Helper, FileRole::Helper, HELPER.into()),
    ];
    let Some(Trained { model, has_reader, .. }) = trained else { return files };
    let loader = if *has_reader { LOADER_WITH_READER } else { LOADER };
    let arguments = if with_links { format!("1,\"{LINKS}\"") } else { "1".to_owned() };
    let base = format!("{loader}{}", call(&model.base_stream, &arguments));
    files.push(file(SharedKind::Base, FileRole::Shared, base));
    for template in &model.templates {
        files.push(file(SharedKind::Template, FileRole::Shared, call(&template.stream, "1")));
    }
    files
}

pub(super) fn reference_file(reference: &Reference) -> SharedFile {
    let file = Added::new(FileRole::Reference, call(&reference.stream, "2"));
    SharedFile { kind: SharedKind::Reference, file }
}

/// The most bytes of our scripts that a page downloads, compressed and not counting any stream.
pub(super) fn script_wire_bytes(settings: &Settings, with_reader: bool) -> usize {
    let mut scripts = if with_reader { vec![LOADER_WITH_READER] } else { vec![LOADER, READER] };
    scripts.push(HELPER);
    if links::are_wanted(settings, settings.prefetch) {
        scripts.push(links::SCRIPT);
    }
    scripts.iter().map(|script| wire::size(settings.compression, script.as_bytes())).sum()
}
