//! The markup of a single file: writes it, and finds its parts again.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sxhc_common::damage::Damage;

use super::block;
use super::markup::{BLOCK_TYPE, GENERATOR, Markup, as_utf8};
use super::runtime::{self, Runtime};
use crate::bundle::{BundleName, Catalog};

const VERSION: u8 = 3;
/// The mark is the `<meta name=generator>` that names a single file and its version. A host may have
/// put scripts before the mark, so it is looked for in this many bytes from the file's start.
const MARKED_WITHIN: usize = 64 << 10;
pub(super) const LONGEST_DOCTYPE: usize = 256;
const SETTINGS_BLOCK: &str = "settings";
const RUNTIME_BLOCK: &str = "runtime";

const CUT_SHORT: &str = include_str!("../../../../js-stub/dist/single-file-cut-short.js");
/// The message for viewers that run no scripts. The runtime hides the message by writing a tag whose
/// `'` is never closed, so the message must not hold that character. A `<noscript>` would not do,
/// because it stays hidden where a policy forbids scripts, as in a CI server's view of artifacts.
const NO_SCRIPTS: &str = "<h1>This file needs JavaScript</h1>
<p>This viewer runs no scripts. Save the file and open it in a browser.
<p>To get the folder back, add <code>#sxhc-save</code> to the address there,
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

/// `title` is as a page has it between its tags, with character references.
pub(super) fn write(
    settings: &RuntimeSettings,
    title: &str,
    bundles: BTreeMap<BundleName, Vec<u8>>,
    runtime: &Runtime,
) -> Vec<u8> {
    let (doctype, title) = (&settings.doctype, title.replace('<', "&lt;"));
    // The byte order mark outranks whatever encoding a host names.
    let head = format!(
        "\u{feff}{doctype}<meta charset=utf-8><meta name=generator content=\"{GENERATOR}{VERSION}\">\n<title>{title}</title>\n<script>{CUT_SHORT}"
    );
    let mut file = head.into_bytes();
    let mut add_block = |name: &str, content: &[u8]| {
        file.extend(format!("</script><script type={BLOCK_TYPE} id={name}>").bytes());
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
    if !runtime.packed.is_empty() {
        add_block(RUNTIME_BLOCK, &runtime.packed);
    }
    file.extend(format!("</script>\n<script>{}</script>\n{NO_SCRIPTS}", runtime.script).bytes());
    file
}

/// Whether `file` begins as a single file of any version does.
pub(super) fn has_mark(file: &[u8]) -> bool {
    let start = as_utf8(&file[..file.len().min(MARKED_WITHIN)]);
    let markup = Markup::of(&start);
    // Some minifiers remove every `<meta name=generator>`.
    markup.version.is_some() || markup.blocks.contains_key(SETTINGS_BLOCK)
}

/// Whether `path` is a file that `sxhc single-file` wrote, whole or not. Not part of the API.
pub fn is_single_file(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = |file: File| file.take(MARKED_WITHIN as u64).read_to_end(&mut start);
    path.is_file() && File::open(path).and_then(read).is_ok() && has_mark(&start)
}

pub(super) struct Parsed<'a> {
    pub(super) settings: RuntimeSettings,
    pub(super) blocks: Blocks<'a>,
    /// What is wrong with the runtime, if anything is. Restoring does not need the runtime.
    pub(super) runtime_fault: Option<&'static str>,
}

/// The text of each block, by its name.
pub(super) struct Blocks<'a>(HashMap<String, Option<&'a [u8]>>);

impl Blocks<'_> {
    pub(super) fn content(&self, name: &str) -> Result<Vec<u8>, Damage> {
        block::decode(self.0.get(name).copied().flatten().ok_or(Damage::Garbled)?)
    }
}

pub(super) fn parse(file: &[u8]) -> Result<Parsed<'_>, Damage> {
    let Markup { version, blocks, last_scripts } = Markup::of(file);
    match version {
        Some(version) if version > VERSION => return Err(Damage::Newer(version)),
        None if !blocks.contains_key(SETTINGS_BLOCK) => return Err(Damage::Foreign),
        _ => {}
    }
    let blocks = Blocks(blocks);
    let settings: RuntimeSettings =
        serde_json::from_slice(&blocks.content(SETTINGS_BLOCK)?).map_err(|_| Damage::Garbled)?;
    let packed = blocks.0.contains_key(RUNTIME_BLOCK).then(|| blocks.content(RUNTIME_BLOCK));
    let runtime_fault = match packed.transpose().map(Option::unwrap_or_default) {
        Ok(packed) if !last_scripts.is_empty() => {
            let is_as_written = |script: &&[u8]| {
                runtime::checksum(script.trim_ascii(), &packed) == settings.runtime_checksum
            };
            (!last_scripts.iter().any(is_as_written)).then_some(
                "its script is damaged, or a host or an editor has rewritten it, so it may not \
                 open; sxhc restore does not need that script",
            )
        }
        _ => Some("its script is damaged or cut off, so no browser can open it"),
    };
    Ok(Parsed { settings, blocks, runtime_fault })
}
