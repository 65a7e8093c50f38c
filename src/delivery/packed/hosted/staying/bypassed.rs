//! Keeps on the host the files that scripts request in ways that bypass a service worker, and warns
//! of scripts that compute such a file's name. [`crate::script::Bypasses`] lists those ways.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::Staying;
use crate::page::{LoadKind, Reason};
use crate::script::{Bypass, BypassKind, Script};
use crate::site::Site;
use crate::site::inventory::{Base, Inventory, Kind};

/// The most scripts that get a warning of their own. A site may have such a script in every page.
const MOST_WARNINGS: usize = 5;

/// A script that makes a request which bypasses the worker.
struct Code<'a> {
    /// The script's file, or the page that holds the script.
    file: usize,
    script: &'a Arc<Script>,
    /// The pages that run the script, one for each folder. The script's URLs are relative to them.
    documents: BTreeMap<Option<&'a Path>, usize>,
}

/// Marks the requested files as staying, and returns warnings about the computed names.
pub(super) fn keep(site: &Site, staying: &mut Staying) -> Vec<String> {
    let inventory = site.inventory;
    // The same library in every version of a site is one script, and gets one warning.
    let mut warned = Vec::new();
    let mut warnings = Vec::new();
    for code in code_of_packed_pages(site, staying) {
        let name = &inventory.files[code.file].name;
        let bases = bases_of(inventory, &code);
        let bases = Vec::from_iter(&bases);
        let named_in = |texts: &[String]| {
            let mut files =
                Vec::from_iter(texts.iter().flat_map(|it| inventory.named_in(it, &bases)));
            files.retain(|&file| file != code.file);
            files
        };
        for bypass in &code.script.bypasses.found {
            let mut named = named_in(&bypass.texts);
            let is_unknown = bypass.is_computed && (named.is_empty() || bypass.joins_path);
            if is_unknown {
                // The name is computed, so keep every file that the script names anywhere. Pages
                // are left out, because a page that a script names is usually a link's target.
                let elsewhere = named_in(&code.script.bypasses.all_texts);
                named.extend(elsewhere.into_iter().filter(|&it| !inventory.files[it].is_page()));
                if !warned.iter().any(|&other| Arc::ptr_eq(other, code.script)) {
                    warned.push(code.script);
                    warnings.push(warning(name, bypass));
                }
            }
            for file in named {
                keep_file(inventory, staying, file, bypass.kind, name);
            }
        }
    }
    if warnings.len() > MOST_WARNINGS {
        let more = warnings.split_off(MOST_WARNINGS).len();
        warnings
            .push(format!("{more} more scripts ask the host for files whose names they compute"));
    }
    warnings
}

fn keep_file(
    inventory: &Inventory,
    staying: &mut Staying,
    file: usize,
    kind: BypassKind,
    user: &str,
) {
    let is_page = inventory.files[file].is_page();
    let reason = match kind {
        // The page in such a frame needs all of its own files from the host too.
        BypassKind::SandboxedFrame if is_page => Reason::Isolated,
        // A page that is named in a frame written by a script is only a link's target. The page's
        // entry page answers that link, so the page need not stay.
        BypassKind::WrittenFrame if is_page => return,
        BypassKind::Embedded => Reason::Embedded,
        _ => Reason::PassesWorker,
    };
    if staying[file].is_none() || reason == Reason::Isolated {
        staying[file] = Some(reason.because(format!("in {user}")));
    }
}

fn warning(script: &str, bypass: &Bypass) -> String {
    format!(
        "{script} {}, with an address that it computes. Browsers send such a request to the host and not to the service worker, so it fails for a packed file. If the script asks for files of this site, keep them on the host with --exclude",
        bypass.kind.describe()
    )
}

/// Finds the scripts that bypass the worker. The scripts of plain pages are left out, because every
/// file that they may load stays on the host anyway.
fn code_of_packed_pages<'a>(site: &Site<'a>, staying: &Staying) -> Vec<Code<'a>> {
    let inventory = site.inventory;
    let bypassing = |file: usize| {
        let scripts = inventory.content(file).scripts.iter();
        let scripts = scripts.filter(|script| !script.bypasses.found.is_empty());
        scripts.map(move |script| Code { file, script, documents: BTreeMap::new() })
    };
    // A packed script counts even if no page names it, since another script may load it.
    let is_packed_script =
        |&file: &usize| inventory.files[file].kind == Kind::Script && staying[file].is_none();
    let packed_scripts = (0..inventory.files.len()).filter(is_packed_script);
    let mut files = BTreeMap::from_iter(packed_scripts.flat_map(bypassing).map(|it| (it.file, it)));

    let mut inline = Vec::new();
    for page in site.pages.iter().filter(|page| staying[page.number].is_none()) {
        inline.extend(bypassing(page.number));
        let needs = inventory.content(page.number).needs.iter();
        for code in needs.filter(|it| it.kind == LoadKind::Script).flat_map(|it| bypassing(it.file))
        {
            let code = files.entry(code.file).or_insert(code);
            code.documents.entry(page.path.parent()).or_insert(page.number);
        }
    }
    files.into_values().chain(inline).collect()
}

/// The addresses that the script's URLs may be relative to. If no page names the script, the page
/// that runs it probably lies in a folder above the script.
fn bases_of(inventory: &Inventory, code: &Code) -> Vec<Base> {
    let known = code.documents.values().chain([&code.file]);
    let mut bases = Vec::from_iter(known.map(|&file| inventory.content(file).base.clone()));
    let file = &inventory.files[code.file];
    if code.documents.is_empty() && !file.is_page() {
        let above = file.path.ancestors().skip(1);
        bases.extend(above.map(|path| inventory.resolver.base(path, &Default::default())));
    }
    bases
}
