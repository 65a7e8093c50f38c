//! `--host device`: each file is stored once, as its `.gz` where that is smaller.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::firmware::is_named_as_needed_plain;
use crate::error::{Error, Result};
use crate::folder::{links, siblings};
use crate::options::Precompress;
use crate::page::{Reason, has_directives};
use crate::paths::{is_deployed, is_page, slashed};
use crate::payload::LARGEST_READ;
use crate::report::DeviceReport;
use crate::site::Site;
use crate::site::plan::{Content, Origin, Plan, PlannedFile};

/// The usual unit of LittleFS and of FAT on flash.
const BLOCK: u64 = 4096;

/// What a device stores of one file.
enum StoredForm {
    Gzipped(Vec<u8>),
    Plain,
    /// With a description of the first placeholder.
    FilledIn(String),
}

pub(super) fn gzip_files(site: &Site, plan: &mut Plan) -> Result<()> {
    let rules = GzipRules::new(site);
    let shells: HashSet<_> =
        plan.pages.iter().filter(|it| it.converted).map(|it| &it.path).collect();
    let planned: Vec<_> = plan.files.iter().filter(|(path, _)| is_deployed(path)).collect();
    let forms = site.stages.run("compressing", &planned, |&(path, file)| {
        let is_taken = plan.files.contains_key(&gzip_name(path));
        let read = || Ok(file.content.bytes(site.original(), &plan.files)?.into_owned());
        let is_ours = file.origin == Origin::Added || shells.contains(&slashed(path));
        let form = rules.form(path, file.size, is_ours, read)?;
        let before = match file.origin {
            Origin::Unchanged => Some(form.size(file.size)),
            Origin::Changed => Some(rules.size_of_original(path)?),
            Origin::Added | Origin::Sibling => None,
        };
        Ok((path.clone(), if is_taken { StoredForm::Plain } else { form }, before))
    })?;

    let before = forms.iter().filter_map(|(.., before)| *before);
    let (gzipped_bytes, gzipped_blocks) = (before.clone().sum(), before.map(blocks).sum());
    let mut filled_in = Vec::new();
    for (path, form, _) in forms {
        match form {
            StoredForm::Gzipped(bytes) => replace_by_gzip(plan, path, bytes),
            StoredForm::FilledIn(placeholder) => filled_in.push((path, placeholder)),
            StoredForm::Plain => {}
        }
    }
    if let Some((path, placeholder)) = filled_in.first() {
        plan.advice.push(format!(
            "{} file(s) are not gzipped, so that the firmware can fill them in: {} has {placeholder}. If it fills in nothing, give --allow host-processed.",
            filled_in.len(),
            slashed(path)
        ));
    }
    if plan.only_gzipped.keys().any(|path| path.ends_with("index.html")) {
        let advice = "BusyBox's httpd answers a folder's address only if its index.html is not \
                      gzipped. For that server, add --exclude '**/index.html'.";
        plan.advice.push(advice.into());
    }
    plan.warnings.extend(stored_twice(plan));
    plan.device = Some(DeviceReport { gzipped_bytes, gzipped_blocks, stored_blocks: 0 });
    Ok(())
}

/// Call it once the plan has all its files.
pub(super) fn count_blocks(plan: &mut Plan) {
    if let Some(device) = &mut plan.device {
        let stored = plan.files.iter().filter(|(path, _)| is_deployed(path));
        device.stored_blocks = stored.map(|(_, file)| blocks(file.size)).sum();
    }
}

fn blocks(size: u64) -> u64 {
    size.div_ceil(BLOCK)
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

/// `restore` must give the user's own siblings back, so they cannot be dropped.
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
            Self::Plain | Self::FilledIn(_) => plain_size,
        }
    }
}

struct GzipRules<'a> {
    site: &'a Site<'a>,
    /// What a link leads to, and the build's own archive and model.
    needed_by_name: HashSet<PathBuf>,
}

impl<'a> GzipRules<'a> {
    fn new(site: &'a Site<'a>) -> Self {
        let own = site.settings.archive.iter().chain(&site.settings.model);
        let own = own.filter_map(|path| std::path::absolute(path).ok());
        let own = own.filter_map(|path| links::inside(site.root(), &path));
        Self { site, needed_by_name: site.original().link_targets().chain(own).collect() }
    }

    /// `is_ours` says that the build wrote it. Compressed text can spell a placeholder by chance.
    fn form(
        &self,
        path: &Path,
        size: u64,
        is_ours: bool,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<StoredForm> {
        let (settings, name) = (self.site.settings, gzip_name(path));
        let is_users_sibling = self.site.original().listing.files.contains_key(&name);
        let stays_plain = size > LARGEST_READ
            || is_named_as_needed_plain(path)
            || siblings::stands_for(path).or(siblings::before_aside(path)).is_some()
            || !is_ours && settings.exclude.matches(path)
            || self.needed_by_name.contains(path)
            || !siblings::fits(&name)
            || !self.site.target.is_free(&name) && !is_users_sibling;
        if stays_plain {
            return Ok(StoredForm::Plain);
        }
        let bytes = read()?;
        if let Some(placeholder) = (!is_ours).then(|| self.placeholder(path, &bytes)).flatten() {
            return Ok(StoredForm::FilledIn(placeholder));
        }
        let gzipped =
            siblings::compress(&bytes, Precompress::Gzip).map_err(Error::io("compress", path))?;
        Ok(if gzipped.len() < bytes.len() {
            StoredForm::Gzipped(gzipped)
        } else {
            StoredForm::Plain
        })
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
}
