//! The markup of a single file: writes it, and finds its parts again.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use memchr::memmem;
use serde::{Deserialize, Serialize};
use sxhc_common::damage::Damage;

use super::block;
use crate::bundle::{BundleName, Catalog};

const VERSION: u8 = 1;
/// The version and `">` follow it.
const MARK: &str = "<meta name=generator content=\"sxhc single-file ";
/// The mark ends within so many bytes of the file's start.
const MARKED_WITHIN: usize = 1024;
pub(super) const LONGEST_DOCTYPE: usize = 256;
/// The block's name and `>` follow it. Browsers neither run nor show a script of an unknown type.
const BLOCK_START: &str = "<script type=sxhc id=";
const SETTINGS_BLOCK: &str = "settings";
const RUNTIME_START: &str = "</script>\n<script>";
const SCRIPT_END: &str = "</script>";

const CUT_SHORT: &str = include_str!("../../../../js-stub/dist/single-file-cut-short.js");
const RUNTIME: &str = include_str!("../../../../js-stub/dist/single-file.js");
/// The runtime hides this behind an open `'`, so it must hold none. A `<noscript>` would stay hidden
/// where a policy forbids scripts, as in a CI server's view of artifacts.
const NO_SCRIPTS: &str = "<h1>This file needs JavaScript</h1>
<p>It holds a whole site, which a script unpacks, and this viewer runs no scripts.
Save the file and open it in a browser.
<p>To get the folder of the site, add <code>#sxhc-save</code> to the address there,
or run <code>sxhc restore FILE.html -o FOLDER</code>.
";

/// What the runtime must know before it reads any file.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RuntimeSettings {
    pub(super) start: String,
    /// The path at which the site expects to be served, with a slash at each end.
    pub(super) root: String,
    pub(super) doctype: String,
    /// For text that declares no encoding and is not UTF-8.
    pub(super) encoding: String,
    pub(super) edit_tables: usize,
    pub(super) empty_folders: Vec<String>,
    pub(super) catalog: Catalog,
    pub(super) runtime_checksum: u32,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) not_found: Option<String>,
    /// The site's public address, with a slash at its end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) base_url: Option<String>,
    /// The copies of other hosts' files, by the address that pages ask for.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) outside: BTreeMap<String, super::outside::StoredCopy>,
}

pub(super) fn runtime_checksum() -> u32 {
    crc32fast::hash(RUNTIME.as_bytes())
}

/// `title` is as a page has it between its tags, with character references.
pub(super) fn write(
    settings: &RuntimeSettings,
    title: &str,
    bundles: BTreeMap<BundleName, Vec<u8>>,
) -> Vec<u8> {
    let (doctype, title) = (&settings.doctype, title.replace('<', "&lt;"));
    // The byte order mark outranks whatever encoding a host names.
    let head = format!(
        "\u{feff}{doctype}<meta charset=utf-8>{MARK}{VERSION}\">\n<title>{title}</title>\n<script>{CUT_SHORT}"
    );
    let mut file = head.into_bytes();
    let mut add_block = |name: &str, content: &[u8]| {
        file.extend(format!("{SCRIPT_END}{BLOCK_START}{name}>").bytes());
        block::encode(content, &mut file);
    };
    add_block(SETTINGS_BLOCK, &serde_json::to_vec(settings).unwrap_or_default());
    // With the index in front, a file that is cut short still gives back some of the site.
    let Catalog { model, parts, .. } = &settings.catalog;
    let mut bundles = Vec::from_iter(bundles);
    bundles.sort_by_key(|(name, _)| {
        *model != Some(*name) && parts.iter().all(|(_, part)| part != name)
    });
    for (name, bundle) in bundles {
        add_block(&name.to_string(), &bundle);
    }
    file.extend(format!("{RUNTIME_START}{RUNTIME}{SCRIPT_END}\n{NO_SCRIPTS}").bytes());
    file
}

fn version_of(file: &[u8]) -> Option<u8> {
    let start = &file[..file.len().min(MARKED_WITHIN)];
    let digits = between(start, MARK, "\"")?;
    str::from_utf8(digits).ok()?.parse().ok()
}

/// Whether `file` begins as a single file of any version does.
pub(super) fn has_mark(file: &[u8]) -> bool {
    version_of(file).is_some()
}

/// Whether `path` is a file that `sxhc single-file` wrote, whole or not. Not part of the API.
pub fn is_single_file(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(MARKED_WITHIN as u64).read_to_end(&mut start);
    path.is_file() && File::open(path).and_then(read).is_ok() && has_mark(&start)
}

fn between<'a>(text: &'a [u8], start: &str, end: &str) -> Option<&'a [u8]> {
    let rest = &text[memmem::find(text, start.as_bytes())? + start.len()..];
    Some(&rest[..memmem::find(rest, end.as_bytes())?])
}

pub(super) struct Parsed<'a> {
    pub(super) settings: RuntimeSettings,
    pub(super) blocks: Blocks<'a>,
    pub(super) has_whole_runtime: bool,
}

/// The text of each block, by its name.
pub(super) struct Blocks<'a>(HashMap<&'a [u8], &'a [u8]>);

impl Blocks<'_> {
    pub(super) fn content(&self, name: &str) -> Result<Vec<u8>, Damage> {
        block::decode(self.0.get(name.as_bytes()).ok_or(Damage::Garbled)?)
    }
}

pub(super) fn parse(file: &[u8]) -> Result<Parsed<'_>, Damage> {
    match version_of(file) {
        Some(VERSION) => {}
        Some(version) if version > VERSION => return Err(Damage::Newer(version)),
        _ => return Err(Damage::Foreign),
    }
    let mut blocks = HashMap::new();
    let mut after_blocks = file;
    for at in memmem::find_iter(file, BLOCK_START) {
        let rest = &file[at + BLOCK_START.len()..];
        let Some(end) = memchr::memchr(b'<', rest) else { break };
        if let Some(name_end) = memchr::memchr(b'>', &rest[..end]) {
            blocks.insert(&rest[..name_end], &rest[name_end + 1..end]);
            after_blocks = &rest[end..];
        }
    }
    let blocks = Blocks(blocks);
    let settings: RuntimeSettings =
        serde_json::from_slice(&blocks.content(SETTINGS_BLOCK)?).map_err(|_| Damage::Garbled)?;
    let runtime = between(after_blocks, "<script>", SCRIPT_END);
    let has_whole_runtime = runtime.map(crc32fast::hash) == Some(settings.runtime_checksum);
    Ok(Parsed { settings, blocks, has_whole_runtime })
}
