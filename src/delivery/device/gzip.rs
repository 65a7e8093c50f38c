//! `--host device`: each file is stored once, as its `.gz` where that is smaller.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::firmware::{has_known_type, reason_by_name};
use super::flash::{BLOCK, LARGE_BLOCK, NameLimits, blocks, has_short_names};
use crate::error::{Error, Result};
use crate::folder::siblings;
use crate::options::Precompress;
use crate::page::{Obstacle, Reason, has_directives};
use crate::paths::{is_deployed, is_page, slashed};
use crate::payload::LARGEST_READ;
use crate::report::{DeviceReport, KeptFile};
use crate::site::Site;
use crate::site::plan::{Content, Origin, Plan, PlannedFile};

/// What a device stores of one file.
enum StoredForm {
    Gzipped(Vec<u8>),
    /// The file is stored as it is. The reason is given, unless gzip simply has nothing to gain.
    Plain(Option<Obstacle>),
}

pub(super) fn gzip_files(site: &Site, plan: &mut Plan) -> Result<()> {
    let rules = GzipRules::new(site);
    let pages = plan.pages.iter().enumerate();
    let pages: HashMap<_, _> = pages.map(|(place, page)| (page.path.clone(), place)).collect();
    let planned: Vec<_> = plan.files.iter().filter(|(path, _)| is_deployed(path)).collect();
    let forms = site.stages.run("compressing", &planned, |&(path, file)| {
        let is_taken = plan.files.contains_key(&gzip_name(path));
        let read = || Ok(file.content.bytes(site.original(), &plan.files)?.into_owned());
        let is_shell = pages.get(&slashed(path)).is_some_and(|&place| plan.pages[place].converted);
        let form = rules.form(path, file.size, file.origin == Origin::Added || is_shell, read)?;
        let before = match file.origin {
            Origin::Unchanged => Some(form.size(file.size)),
            Origin::Changed => Some(rules.size_of_original(path)?),
            Origin::Added | Origin::Sibling => None,
        };
        Ok((path.clone(), if is_taken { StoredForm::Plain(None) } else { form }, before))
    })?;

    let before = forms.iter().filter_map(|(.., before)| *before);
    plan.device = Some(DeviceReport {
        gzipped_bytes: before.clone().sum(),
        gzipped_blocks: blocks(before.clone(), BLOCK),
        gzipped_large_blocks: blocks(before, LARGE_BLOCK),
        stored_blocks: 0,
        stored_large_blocks: 0,
    });
    for (path, form, _) in forms {
        let (name, bytes) = (slashed(&path), plan.files[&path].size);
        let plain_page =
            pages.get(&name).map(|&place| &mut plan.pages[place]).filter(|it| !it.converted);
        let has_reason = plain_page.as_ref().and_then(|page| page.reason_code);
        if let Some(page) = plain_page {
            page.stored_bytes = Some(form.size(bytes));
        }
        match form {
            StoredForm::Gzipped(bytes) => replace_by_gzip(plan, path, bytes),
            StoredForm::Plain(Some(Obstacle { reason, detail })) => {
                let (reason_code, reason) = reason.describe();
                if has_reason.is_none() {
                    plan.kept_files.push(KeptFile {
                        path: name,
                        bytes,
                        reason,
                        reason_code,
                        detail,
                    });
                } else if has_reason != Some(reason_code) {
                    // Report why the page stays uncompressed rather than why it stays unconverted,
                    // because staying uncompressed costs far more.
                    let page = &mut plan.pages[pages[&name]];
                    (page.reason_code, page.reason, page.detail) =
                        (Some(reason_code), Some(reason), detail);
                }
            }
            StoredForm::Plain(None) => {}
        }
    }
    if plan.only_gzipped.keys().any(|path| path.ends_with("index.html")) {
        let advice = "BusyBox's httpd answers a folder's address only if its index.html is not \
                      gzipped. For that server, add --exclude '**/index.html'.";
        plan.advice.push(advice.into());
    }
    plan.warnings.extend(stored_twice(plan));
    plan.warnings.extend(rules.names_made_too_long(plan));
    Ok(())
}

/// Counts the flash blocks that the output takes. Call this once the plan has all its files.
pub(super) fn count_blocks(plan: &mut Plan) {
    if let Some(device) = &mut plan.device {
        let stored = plan.files.iter().filter(|(path, _)| is_deployed(path));
        let sizes = stored.map(|(_, file)| file.size);
        device.stored_blocks = blocks(sizes.clone(), BLOCK);
        device.stored_large_blocks = blocks(sizes, LARGE_BLOCK);
    }
}

fn gzip_name(path: &Path) -> PathBuf {
    siblings::path_for(path, Precompress::Gzip)
}

fn replace_by_gzip(plan: &mut Plan, path: PathBuf, bytes: Vec<u8>) {
    let Some(plain) = plan.files.remove(&path) else { return };
    let (size, content) = (bytes.len() as u64, Content::Bytes(bytes));
    let step = plain.step;
    plan.files
        .insert(gzip_name(&path), PlannedFile { size, content, origin: Origin::Added, ..plain });
    plan.kept.files.remove(&path);
    plan.only_gzipped.insert(path, step);
}

/// Warns of the user's own precompressed copies, which waste room on the device. The build cannot
/// drop them, because `restore` must give them back.
fn stored_twice(plan: &Plan) -> Option<String> {
    let is_there =
        |path: &Path| plan.files.contains_key(path) || plan.only_gzipped.contains_key(path);
    let is_sibling = |path: &&PathBuf| siblings::stands_for(path).is_some_and(|it| is_there(&it));
    let mut own = plan.kept.files.keys().filter(is_sibling);
    let example = slashed(own.next()?);
    Some(format!(
        "the site has {} compressed copies of its own files, such as {example}, which take room on the device; delete them, since the build makes its own",
        1 + own.count()
    ))
}

impl StoredForm {
    fn size(&self, plain_size: u64) -> u64 {
        match self {
            Self::Gzipped(bytes) => bytes.len() as u64,
            Self::Plain(_) => plain_size,
        }
    }
}

struct GzipRules<'a> {
    site: &'a Site<'a>,
    link_targets: HashSet<PathBuf>,
    name_limits: NameLimits,
}

impl<'a> GzipRules<'a> {
    fn new(site: &'a Site<'a>) -> Self {
        let files = site.original().listing.files.keys().map(PathBuf::as_path);
        Self {
            site,
            link_targets: site.original().link_targets().collect(),
            name_limits: NameLimits::kept_by(files.filter(|path| is_deployed(path))),
        }
    }

    /// Decides how the file at `path` is stored. `is_ours` says that the build wrote the file. Such
    /// a file is not searched for placeholders, because its coded text can spell one by chance.
    fn form(
        &self,
        path: &Path,
        size: u64,
        is_ours: bool,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<StoredForm> {
        let name = gzip_name(path);
        let is_users_sibling = self.site.original().listing.files.contains_key(&name);
        let is_compressed = siblings::stands_for(path).or(siblings::before_aside(path)).is_some();
        let is_name_free =
            siblings::fits(&name) && (is_users_sibling || self.site.target.is_free(&name));
        if size > LARGEST_READ || is_compressed || !is_name_free {
            return Ok(StoredForm::Plain(None));
        }
        if let Some(reason) = self.reason_to_stay(path, &name, is_ours) {
            return Ok(StoredForm::Plain(Some(reason.into())));
        }
        let bytes = read()?;
        if let Some(placeholder) = (!is_ours).then(|| self.placeholder(path, &bytes)).flatten() {
            return Ok(StoredForm::Plain(Some(Reason::HostProcessed.because(placeholder))));
        }
        let gzipped =
            siblings::compress(&bytes, Precompress::Gzip).map_err(Error::io("compress", path))?;
        if gzipped.len() >= bytes.len() {
            return Ok(StoredForm::Plain(None));
        }
        let guesses = [
            (!has_known_type(path)).then_some(Reason::FirmwareType),
            (!self.name_limits.allow(&name)).then_some(Reason::LongName),
        ];
        Ok(match guesses.into_iter().flatten().find(|&it| !self.site.settings.allows(it)) {
            Some(reason) => StoredForm::Plain(Some(reason.into())),
            None => StoredForm::Gzipped(gzipped),
        })
    }

    /// What keeps the file at `path` from being stored as `gzipped`, whatever its content.
    fn reason_to_stay(&self, path: &Path, gzipped: &Path, is_ours: bool) -> Option<Reason> {
        if !is_ours && self.site.settings.exclude.matches(path) {
            Some(Reason::Excluded)
        } else if self.link_targets.contains(path) {
            Some(Reason::LinkTarget)
        } else {
            let is_guarded = || !self.site.inventory.audiences.may_be_copied_to(path, gzipped);
            reason_by_name(path).or_else(|| is_guarded().then_some(Reason::GuardedName))
        }
    }

    fn placeholder(&self, path: &Path, bytes: &[u8]) -> Option<String> {
        let settings = self.site.settings;
        if is_page(path) && !settings.allows(Reason::HostProcessed) && has_directives(bytes) {
            return Some("includes or code".into());
        }
        siblings::is_text(path).then(|| self.site.inventory.placeholder_in(bytes))?
    }

    fn size_of_original(&self, path: &Path) -> Result<u64> {
        let bytes = self.site.original().bytes(path)?;
        let size = bytes.len() as u64;
        Ok(self.form(path, size, false, || Ok(bytes))?.size(size))
    }

    /// A warning about the names that fitted on flash until the build made them longer.
    fn names_made_too_long(&self, plan: &Plan) -> Option<String> {
        let added = plan.files.iter().filter(|(_, file)| file.origin == Origin::Added);
        let is_too_long = |path: &&PathBuf| {
            let plain = siblings::stands_for(path).unwrap_or_default();
            !self.name_limits.allow(path) || !has_short_names(path) && has_short_names(&plain)
        };
        let mut too_long = added.map(|(path, _)| path).filter(is_too_long);
        let example = slashed(too_long.next()?);
        Some(format!(
            "the build gave {} file(s), such as {example}, a name that is too long for SPIFFS or for the ESP8266's LittleFS, which allow 31 characters",
            1 + too_long.count()
        ))
    }
}
