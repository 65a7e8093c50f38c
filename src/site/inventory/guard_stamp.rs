//! Tells whether a model from an earlier build may hold text that is private now.
//!
//! A model is trained on the files that were public at the time. If some of them get a guard later,
//! such as a password, a build that reuses the model goes on publishing their text. So a stored
//! model carries a stamp of the files that were guarded when it was trained. The model is reused
//! only if the same files are guarded now, or none are.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::{Audience, Inventory};
use crate::host::settings::HostsOwn;
use crate::paths::is_page;

/// One hash of the paths of all guarded files. It does not depend on their text.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct GuardStamp(Option<String>);

/// The files that a stamp covers, which are the files whose text the stored model can hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GuardScope {
    Pages,
    AllFiles,
}

impl GuardStamp {
    /// Whether a build with this stamp may reuse what a build with the `earlier` stamp has made.
    pub(crate) fn allows_reusing(&self, earlier: &Self) -> bool {
        self.is_empty() || self == earlier
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

impl Inventory<'_> {
    pub(crate) fn guard_stamp(&self, scope: GuardScope) -> GuardStamp {
        let is_guarded = |&number: &usize| {
            (scope == GuardScope::AllFiles || is_page(self.files[number].path))
                && matches!(
                    self.audience(number),
                    Audience::Fewer { .. } | Audience::OnlyHost(HostsOwn::Program)
                )
        };
        let guarded = (0..self.files.len()).into_par_iter().filter(is_guarded);
        let paths: Vec<_> = guarded.map(|number| self.files[number].name.as_str()).collect();
        let hash = || format!("{:016x}", xxh3_64(paths.join("\0").as_bytes()));
        GuardStamp((!paths.is_empty()).then(hash))
    }
}
