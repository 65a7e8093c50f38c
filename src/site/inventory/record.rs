//! What the inventory knows of one file.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::audience::Audience;
use super::mentions::Mentions;
use super::resolver::{Base, Resolver};
use crate::folder::listing::File;
use crate::page::{Facts, HeadTags, LinkKind, LoadKind, Location, References, Urgency, is_outside};
use crate::paths::{has_extension, is_page, slashed};
use crate::script::Script;

/// One file of the site. The fields that take time to work out are filled in when the inventory is
/// first asked for them.
pub(crate) struct Record<'a> {
    pub(crate) path: &'a Path,
    /// The path with slashes.
    pub(crate) name: String,
    pub(crate) file: &'a File,
    pub(crate) kind: Kind,
    pub(super) audience: OnceLock<Audience>,
    pub(super) reading: OnceLock<Reading>,
    /// Most files of a large site are never scanned, and a box keeps their records small.
    pub(super) content: OnceLock<Box<Content>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Page,
    StyleSheet,
    Script,
    Other,
}

/// What was learned when the file was first read.
pub(crate) struct Reading {
    pub(crate) original_size: u64,
    /// The size after minifying.
    pub(crate) size: u64,
    /// The XXH3-128 of the bytes after minifying.
    pub(crate) digest: u128,
    pub(crate) mentions: Mentions,
    /// The bytes of a page, if there was room to keep them.
    pub(super) kept: Option<Vec<u8>>,
}

/// What a scan found in a page, a style sheet or a script.
pub(crate) struct Content {
    pub(crate) base: Base,
    /// The text of a page's `<title>`, with its character references as they were.
    pub(crate) title: String,
    /// What a page says about itself to programs.
    pub(crate) head_tags: HeadTags,
    /// The site's files that those tags name.
    pub(crate) named_in_tags: Vec<usize>,
    /// The file that a page's `<meta http-equiv=refresh>` leads to.
    pub(crate) refresh: Option<usize>,
    /// The site's files that the browser loads with this file, in the order of the references.
    pub(crate) needs: Vec<Need>,
    /// The paths in the site that a page waits for before it paints, although no file is there.
    pub(crate) missing: Vec<String>,
    /// The URLs on other hosts that the browser loads with this file.
    pub(crate) outside: Vec<String>,
    /// The folder on the host in which the site must lie. It is known if this file loads another
    /// file by a URL that begins at the host's root, such as `/repo/a.css`.
    pub(crate) site_root: Option<String>,
    /// The code in the file: a script itself, or a page's inline scripts and event handlers.
    pub(crate) scripts: Vec<Arc<Script>>,
    /// Whether a form in the page is sent to the site's own host with POST.
    pub(crate) posts_form: bool,
}

/// A reference to a file of the site.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Need {
    pub(crate) file: usize,
    pub(crate) kind: LoadKind,
    pub(crate) urgency: Urgency,
}

impl Kind {
    pub(super) fn of(path: &Path) -> Self {
        match () {
            () if is_page(path) => Self::Page,
            () if has_extension(path, &["css"]) => Self::StyleSheet,
            () if has_extension(path, &["js", "mjs", "cjs"]) => Self::Script,
            () => Self::Other,
        }
    }
}

impl<'a> Record<'a> {
    pub(super) fn unread(path: &'a Path, file: &'a File) -> Self {
        let (audience, reading, content) = Default::default();
        Self { path, name: slashed(path), file, kind: Kind::of(path), audience, reading, content }
    }

    pub(crate) fn is_page(&self) -> bool {
        is_page(self.path)
    }

    /// The size after minifying. Until the file has been read, this is its size on disk.
    pub(crate) fn size(&self) -> u64 {
        self.reading.get().map_or(self.file.size, |reading| reading.size)
    }

    /// The size before minifying. Until the file has been read, this is its size on disk.
    pub(crate) fn original_size(&self) -> u64 {
        self.reading.get().map_or(self.file.size, |reading| reading.original_size)
    }
}

impl Content {
    /// Resolves the URLs that a scan found in the file at `path`.
    pub(super) fn new(path: &Path, facts: &Facts, resolver: &Resolver) -> Self {
        let References { loads, links, for_programs, refresh, .. } = &facts.references;
        let base = resolver.base(path, &facts.references);
        let (mut needs, mut outside, mut site_root) = (Vec::new(), Vec::new(), None);
        let mut missing = Vec::new();
        for load in loads {
            let location = base.locate(&load.url);
            if !is_outside(&load.url) {
                site_root = site_root.or_else(|| resolver.site_root(&location));
            } else if load.kind != LoadKind::Download {
                outside.push(load.url.clone());
            }
            // A URL on an unknown host may still mean a file of this site, but no visit is sure to
            // download that file from here.
            let urgency = if location.host().is_some() { Urgency::Optional } else { load.urgency };
            let blocking_path = match &location {
                Location::Site(path) if urgency == Urgency::BlocksPaint => Some(path.clone()),
                _ => None,
            };
            let file = resolver.find_on_any_host(location);
            missing.extend(blocking_path.filter(|_| file.is_none()));
            needs.extend(file.map(|file| Need { file, kind: load.kind, urgency }));
        }
        needs.dedup();
        outside.sort();
        outside.dedup();
        let posted = LinkKind::Form { is_posted: true };
        let posts_form = links.iter().any(|link| link.kind == posted && !is_outside(&link.url));
        let (title, scripts) = (facts.title.clone(), facts.code.inline.clone());
        let find = |url: &String| resolver.find_on_any_host(base.locate(url));
        Self {
            named_in_tags: for_programs.iter().filter_map(find).collect(),
            refresh: refresh.as_ref().and_then(find),
            head_tags: facts.head_tags.clone(),
            base,
            title,
            needs,
            missing,
            outside,
            site_root,
            scripts,
            posts_form,
        }
    }
}
