//! Runs each stage of a build over its items in parallel, and reports how far it is.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use rayon::prelude::*;

use crate::error::Result;
use crate::options::Progress;

#[derive(Clone, Copy)]
pub(crate) struct Stages<'a>(pub(crate) &'a (dyn Fn(Progress) + Sync));

impl Stages<'_> {
    pub(crate) const SILENT: Stages<'static> = Stages(&|_| {});

    pub(crate) fn announce(self, stage: &'static str) {
        self.0(Progress { stage, done: 0, total: 0 });
    }

    /// Runs `work` on each item. The results are in the items' order. After a failure no further
    /// item is begun.
    pub(crate) fn run<'i, I: Sync, T: Send>(
        self,
        stage: &'static str,
        items: &'i [I],
        work: impl Fn(&'i I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let (done, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let attempt = |item| {
            let result = (!failed.load(Ordering::Relaxed)).then(|| work(item))?;
            failed.fetch_or(result.is_err(), Ordering::Relaxed);
            self.0(Progress {
                stage,
                done: done.fetch_add(1, Ordering::Relaxed) + 1,
                total: items.len(),
            });
            Some(result)
        };
        // Pages differ a thousandfold in size, so threads take them one at a time.
        let results: Vec<_> = items.par_iter().with_max_len(1).map(attempt).collect();
        results.into_iter().flatten().collect()
    }
}

/// The bytes of memory that are left for keeping results. A result that does not fit is dropped,
/// and is made again when it is needed.
pub(crate) struct Budget(AtomicUsize);

impl Budget {
    pub(crate) fn new(bytes: usize) -> Self {
        Self(AtomicUsize::new(bytes))
    }

    pub(crate) fn keep<T>(&self, bytes: usize, value: T) -> Option<T> {
        let take = |left: usize| left.checked_sub(bytes);
        self.0.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).ok().map(|_| value)
    }
}
