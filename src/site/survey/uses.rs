//! Finds pages that other pages use in a way in which a shell would fail: as a download, or in a
//! frame.

use std::collections::HashSet;
use std::path::Path;

use super::page::Page;
use crate::page::{LinkKind, Obstacle, Reason, References};
use crate::paths::slashed;
use crate::site::inventory::{Base, Resolver};

/// What we keep of one page's links and frames. Other pages are given by their numbers in the
/// inventory.
#[derive(Default)]
pub(super) struct Uses {
    downloads: Vec<usize>,
    /// The pages that this page shows in frames that block scripts.
    sandboxed: Vec<usize>,
    /// The names of this page's frames, each with whether that frame blocks scripts.
    named_frames: Vec<(String, bool)>,
    /// The name of each frame that a link or form opens in, with the page that it opens.
    targets: Vec<(String, Option<usize>)>,
}

/// Obstacles, each with the number of the page that it belongs to.
pub(super) type Obstacles = Vec<(usize, Obstacle)>;

impl Uses {
    pub(super) fn of(references: &References, base: &Base, resolver: &Resolver) -> Self {
        let mut uses = Self::default();
        for link in &references.links {
            if link.kind == LinkKind::Download {
                uses.downloads.extend(resolver.find(&base.locate(&link.url)));
            }
            let target = references.target(link);
            if !target.is_empty() && !target.starts_with('_') {
                uses.targets.push((target.to_owned(), resolver.find(&base.locate(&link.url))));
            }
        }
        for frame in &references.frames {
            let url = frame.url.as_deref().unwrap_or_default();
            if frame.blocks_scripts && !url.is_empty() {
                uses.sandboxed.extend(resolver.find(&base.locate(url)));
            }
            if let Some(name) = &frame.name {
                uses.named_frames.push((name.clone(), frame.blocks_scripts));
            }
        }
        uses
    }
}

/// The pages that inherit a sandbox from the sandboxed page that has these `references`: the pages
/// in its frames, and those that its links open anywhere but in `_top` or `_parent`. A link that
/// opens a new window passes on the sandbox too.
pub(super) fn sandboxed_after(
    references: &References,
    base: &Base,
    resolver: &Resolver,
) -> Vec<usize> {
    let mut urls: Vec<_> =
        references.frames.iter().filter_map(|frame| frame.url.as_ref()).collect();
    for link in &references.links {
        if !matches!(references.target(link).to_ascii_lowercase().as_str(), "_top" | "_parent") {
            urls.push(&link.url);
        }
    }
    urls.into_iter().filter_map(|url| resolver.find(&base.locate(url))).collect()
}

pub(super) fn link_in(page: &Path) -> String {
    format!("a link in {}", slashed(page))
}

/// The pages that are shown in a frame that blocks scripts, either because the frame starts with
/// them or because a link names the frame as its target.
pub(super) fn sandbox_entries(pages: &[(&Page, &Uses)]) -> Obstacles {
    let mut found = Vec::new();
    let mut sandbox_names = HashSet::new();
    for (Page { path, .. }, uses) in pages {
        for &number in &uses.sandboxed {
            let detail = format!("a frame in {}", slashed(path));
            found.push((number, Reason::Sandboxed.because(detail)));
        }
        let sandboxes = uses.named_frames.iter().filter(|(_, blocks_scripts)| *blocks_scripts);
        sandbox_names.extend(sandboxes.map(|(name, _)| name));
    }
    for (Page { path, .. }, uses) in pages {
        for (name, opened) in &uses.targets {
            if let Some(number) = *opened
                && sandbox_names.contains(name)
            {
                found.push((number, Reason::SandboxLink.because(link_in(path))));
            }
        }
    }
    found
}

pub(super) fn downloads(pages: &[(&Page, &Uses)]) -> Obstacles {
    let mut found = Vec::new();
    for (Page { path, .. }, uses) in pages {
        for &number in &uses.downloads {
            found.push((number, Reason::Download.because(link_in(path))));
        }
    }
    found
}

/// The pages that have a frame which some link names as its target. If such a page were converted,
/// its frame would lose its place when a visitor goes back, because browsers keep no history for a
/// frame that a script wrote. We look at the links of all pages, since the link may stand in the
/// page of another frame.
pub(super) fn with_targeted_frames(pages: &[(&Page, &Uses)]) -> Obstacles {
    let all_targets = pages.iter().flat_map(|(_, uses)| &uses.targets);
    let targeted: HashSet<_> = all_targets.map(|(name, _)| name).collect();
    let mut found = Vec::new();
    for &(&Page { number, .. }, uses) in pages {
        let mut names = uses.named_frames.iter().map(|(name, _)| name);
        if let Some(name) = names.find(|name| targeted.contains(name)) {
            found.push((number, Reason::FrameHistory.because(format!("the frame {name:?}"))));
        }
    }
    found
}
