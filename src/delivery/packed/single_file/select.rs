//! Decides which files of a folder go into its single file. A single file gets passed around, so
//! nothing private may go into it.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::OWN_FOLDER;
use super::format::is_single_file;
use super::options::SingleFileOptions;
use super::report::LeftOut;
use crate::bundle::is_safe_path;
use crate::error::{Error, Result};
use crate::page::has_php;
use crate::paths::{is_page, slashed};
use crate::settings::Globs;
use crate::site::inventory::{Audience, Inventory};
use crate::site::original::OriginalSite;
use crate::site::stages::Stages;

pub(super) struct Chosen {
    /// The file's path in the single file, with slashes.
    pub(super) path: String,
    /// The file's number in the inventory. If `path` leads through a symbolic link, the inventory
    /// has the file under another path.
    pub(super) number: usize,
}

pub(super) struct Selection {
    /// The chosen files, in the order of their paths.
    pub(super) files: Vec<Chosen>,
    pub(super) empty_folders: Vec<String>,
    pub(super) left_out: Vec<LeftOut>,
    pub(super) warnings: Vec<String>,
}

impl Selection {
    pub(super) fn of(
        inventory: &Inventory,
        out: &Path,
        options: &SingleFileOptions,
        stages: Stages,
    ) -> Result<Self> {
        let site = inventory.original;
        let mut chooser = Chooser::new(inventory, out, options)?;
        chooser.add_folder(Path::new(""), Path::new(""));
        let php_pages = chooser.leave_out_php(&options.include, stages)?;
        let Chooser { mut files, empty_folders, left_out, guards, include, exclude, .. } = chooser;
        files.sort_by(|a, b| a.path.cmp(&b.path));
        let is_usable = files.iter().any(|file| is_page(file.path.as_ref()));
        let php_note = php_pages.first().map(|page| {
            format!(
                "pages that hold PHP source stay out, such as {page}; if that source is not \
                 private, add the page with --include '**' --include PAGE"
            )
        });
        if !is_usable {
            let why = match (guards.first(), php_note) {
                (Some(guard), _) => format!(
                    ", except guarded pages: {guard}; if those settings do not apply, work on a \
                     copy of the folder away from them"
                ),
                (None, Some(note)) => format!(": {note}"),
                (None, None) => String::new(),
            };
            return Err(Error::invalid(
                site.root(),
                format!("it has no .html page to put into the file{why}"),
            ));
        }
        let paths = || site.listing.paths().chain(files.iter().map(|file| Path::new(&file.path)));
        let mut warnings = [include.unused(paths()), exclude.unused(paths())].concat();
        warnings.extend(guards.first().map(|guard| format!("guarded files stay out: {guard}")));
        warnings.extend(php_note);
        Ok(Self { files, empty_folders, left_out, warnings })
    }

    /// The place of the file at `path` in the selection.
    pub(super) fn find(&self, path: &str) -> Option<usize> {
        self.files.binary_search_by(|file| file.path.as_str().cmp(path)).ok()
    }
}

/// Walks the site's listing. A link to a place in the site is stored as a copy, which costs nothing.
struct Chooser<'a> {
    site: &'a OriginalSite,
    inventory: &'a Inventory<'a>,
    include: Globs,
    exclude: Globs,
    /// The `include` patterns that spell out a hidden name, and so ask for that hidden file.
    include_hidden: Globs,
    /// The `include` patterns that are more specific than `**`. They ask for the files that they
    /// match, even files of an unknown kind.
    include_by_name: Globs,
    /// The place in the site of an earlier version of the single file.
    output: Option<PathBuf>,
    /// Every path of the site, sorted so that a folder's contents come right after the folder.
    entries: BTreeSet<&'a Path>,
    /// The folders that the walk is inside at present. A link to one of them would be a circle.
    open_folders: HashSet<PathBuf>,
    files: Vec<Chosen>,
    empty_folders: Vec<String>,
    left_out: Vec<LeftOut>,
    /// Why files count as guarded.
    guards: BTreeSet<String>,
}

impl<'a> Chooser<'a> {
    fn new(inventory: &'a Inventory, out: &Path, options: &SingleFileOptions) -> Result<Self> {
        let site = inventory.original;
        let names_hidden =
            |glob: &&String| Path::new(glob).iter().any(|name| is_hidden(name) && name != ".");
        let include_hidden = Vec::from_iter(options.include.iter().filter(names_hidden).cloned());
        let is_specific = |glob: &&String| glob.contains(|c| c != '*' && c != '/');
        let include_by_name = Vec::from_iter(options.include.iter().filter(is_specific).cloned());
        let special = site.listing.special.iter().map(PathBuf::as_path);
        Ok(Self {
            site,
            inventory,
            include: Globs::new("--include", &options.include)?,
            exclude: Globs::new("--exclude", &options.exclude)?,
            include_hidden: Globs::new("--include", &include_hidden)?,
            include_by_name: Globs::new("--include", &include_by_name)?,
            output: place_in_site(site, out)?,
            entries: site.listing.paths().chain(special).collect(),
            open_folders: HashSet::new(),
            files: Vec::new(),
            empty_folders: Vec::new(),
            left_out: Vec::new(),
            guards: BTreeSet::new(),
        })
    }

    fn add_folder(&mut self, source: &Path, path: &Path) {
        let inside = self.entries.range(source..).copied().take_while(|it| it.starts_with(source));
        let children: Vec<_> = inside.filter(|it| it.parent() == Some(source)).collect();
        if children.is_empty() && path != "" {
            match self.reason_to_leave(source, path) {
                Some(reason) => self.leave_out(source, path, reason),
                None => self.empty_folders.push(slashed(path)),
            }
        }
        self.open_folders.insert(source.to_owned());
        let (taken, left) = (self.files.len() + self.empty_folders.len(), self.left_out.len());
        for child in children {
            self.add(child, &path.join(child.file_name().unwrap_or_default()), source != path);
        }
        self.open_folders.remove(source);

        let reasons: BTreeSet<_> = self.left_out[left..].iter().map(|it| it.reason).collect();
        let is_left_whole = self.files.len() + self.empty_folders.len() == taken && path != "";
        // A folder that is left out whole is reported once, with the reason that sorts first. So a
        // guarded folder is reported as "guarded", although its `.htaccess` is "hidden".
        if is_left_whole && let Some(reason) = reasons.first() {
            let bytes = self.left_out.drain(left..).map(|it| it.bytes).sum();
            self.left_out.push(LeftOut { path: slashed(path), reason, bytes });
        }
    }

    /// Takes back the chosen pages that hold PHP, and gives their paths. A host would have run that
    /// source and never sent it, so it may hold a password. A page stays in only if an `include`
    /// pattern is its exact path.
    fn leave_out_php(&mut self, include: &[String], stages: Stages) -> Result<Vec<String>> {
        let inventory = self.inventory;
        let verdicts = stages.run("reading", &self.files, |file| {
            let is_tested = is_page(file.path.as_ref()) && !include.contains(&file.path);
            Ok(is_tested && has_php(&inventory.bytes(file.number)?))
        })?;
        let mut php_pages = Vec::new();
        for (file, holds_php) in std::mem::take(&mut self.files).into_iter().zip(verdicts) {
            if holds_php {
                self.leave_out(inventory.files[file.number].path, file.path.as_ref(), "php");
                php_pages.push(file.path);
            } else {
                self.files.push(file);
            }
        }
        Ok(php_pages)
    }

    fn add(&mut self, source: &Path, path: &Path, is_behind_link: bool) {
        let listing = &self.site.listing;
        let target = if listing.links.contains_key(source) {
            self.site.link_target(source)
        } else {
            Some(source.to_owned())
        };
        let Some(target) = target.filter(|target| !self.open_folders.contains(target)) else {
            let reason = if self.is_hidden(path) { "hidden" } else { "link" };
            return self.leave_out(source, path, reason);
        };
        if listing.folders.contains_key(&target) {
            // Links to folders of links to folders could multiply without bound.
            if is_behind_link && target != source {
                return self.leave_out(source, path, "link");
            }
            return self.add_folder(&target, path);
        }
        match (self.reason_to_leave(&target, path), self.inventory.number_of(&target)) {
            (Some(reason), _) => self.leave_out(&target, path, reason),
            (None, Some(number)) => self.files.push(Chosen { path: slashed(path), number }),
            (None, None) => self.leave_out(&target, path, "special"),
        }
    }

    /// Why the file `source` must not go in as `path`. Both names are checked, because a link must
    /// not bring in a file that would stay out under its own name.
    fn reason_to_leave(&mut self, source: &Path, path: &Path) -> Option<&'static str> {
        let names = if source == path { &[path][..] } else { &[path, source] };
        if names.iter().any(|name| self.is_hidden(name)) {
            Some("hidden")
        } else if self.output.as_deref() == Some(source) {
            Some("output")
        } else if names.iter().any(|name| self.exclude.matches(name))
            || !self.include.is_empty() && !self.include.matches(path)
        {
            Some("excluded")
        } else if path.to_str().is_none() || !is_safe_path(&slashed(path)) {
            Some("special")
        } else {
            names.iter().find_map(|name| self.restriction(name))
        }
    }

    /// Why not everyone who may read the site may read the file at `path`.
    fn restriction(&mut self, path: &Path) -> Option<&'static str> {
        match self.inventory.audiences.of(path) {
            Audience::Everyone => None,
            Audience::OnlyHost(_) => Some("host-only"),
            Audience::Unknown => {
                let is_offered =
                    self.inventory.number_of(path).is_some_and(|it| self.inventory.is_offered(it));
                (!is_offered && !self.include_by_name.matches(path)).then_some("unknown-kind")
            }
            Audience::Fewer { by_rule, .. } => {
                let by_mode =
                    || "fewer users may read them than the pages; chmod changes that".into();
                self.guards.insert(by_rule.unwrap_or_else(by_mode));
                Some("guarded")
            }
        }
    }

    fn is_hidden(&self, path: &Path) -> bool {
        let is_never_taken = path.iter().any(|name| name == ".git" || name == OWN_FOLDER);
        is_never_taken || path.iter().any(is_hidden) && !self.include_hidden.matches(path)
    }

    /// Records that `source`, which would have gone in as `path`, stays out.
    fn leave_out(&mut self, source: &Path, path: &Path, reason: &'static str) {
        let bytes = self.site.listing.files.get(source).map_or(0, |file| file.size);
        self.left_out.push(LeftOut { path: slashed(path), reason, bytes });
    }
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

/// The path of `out` within the site, if `out` exists there already. That is an error unless `out`
/// is a single file, since we must not replace one of the site's own files.
fn place_in_site(site: &OriginalSite, out: &Path) -> Result<Option<PathBuf>> {
    let find = || {
        let folder = Path::new(".").join(out.parent()?).canonicalize().ok()?;
        let place =
            folder.strip_prefix(site.root().canonicalize().ok()?).ok()?.join(out.file_name()?);
        (site.listing.has(&place) || out.symlink_metadata().is_ok()).then_some(place)
    };
    let place = find();
    if place.is_some() && !is_single_file(out) {
        return Err(Error::refused(
            out,
            "it would replace a file of the site; choose another name",
        ));
    }
    Ok(place)
}
