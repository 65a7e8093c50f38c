//! Where the site's links lead.

use std::collections::HashMap;

use rustc_hash::FxHashSet;

use crate::page::link_target::LinkTarget;
use crate::page::{Obstacle, Reason};

/// The targets of the site's links, grouped by the obstacles of the pages that hold the links.
///
/// A delivery cares only about the links in pages that it converts, and the survey does not know
/// which pages those are. A set for each page would take too much memory, since menus repeat the
/// same links. But pages with the same obstacles are judged alike, so they can share one set. Most
/// pages have no obstacles.
#[derive(Default)]
pub(crate) struct LinkTargets(HashMap<Vec<Reason>, FxHashSet<LinkTarget>>);

impl LinkTargets {
    pub(super) fn add(&mut self, obstacles: &[Obstacle], targets: Vec<LinkTarget>) {
        let reasons = obstacles.iter().map(|obstacle| obstacle.reason).collect();
        self.0.entry(reasons).or_default().extend(targets);
    }

    /// The targets of the links in safe pages. A page is safe if `counts` is false for each of its
    /// obstacles.
    pub(crate) fn of_safe_pages(&self, counts: impl Fn(Reason) -> bool) -> FxHashSet<&LinkTarget> {
        let safe = self.0.iter().filter(|(reasons, _)| !reasons.iter().copied().any(&counts));
        safe.flat_map(|(_, targets)| targets).collect()
    }
}
