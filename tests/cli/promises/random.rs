//! Repeatable random choices, and the seeds that a property is run with.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Random {
    seed: u64,
    drawn: u64,
}

impl Random {
    pub fn new(seed: usize) -> Self {
        Self { seed: seed as u64, drawn: 0 }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.drawn += 1;
        xxhash_rust::xxh3::xxh3_64_with_seed(&self.drawn.to_le_bytes(), self.seed) as usize % bound
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T>(&mut self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items = Vec::from_iter(items);
        (!items.is_empty()).then(|| items.swap_remove(self.below(items.len())))
    }

    pub fn words(&mut self, count: usize) -> String {
        (0..count).map(|_| format!("word{} ", self.below(500))).collect()
    }
}

/// Runs `property` with `count` seeds in a row, or for as long as `SXHC_SECONDS` says. It also gets
/// the seed itself, so that consecutive seeds can take the ways in turn.
pub fn for_each_seed(count: usize, property: impl Fn(usize, &mut Random)) {
    let setting = |name| std::env::var(name).ok().map(|it| it.parse::<usize>().unwrap());
    let first = setting("SXHC_SEED").unwrap_or(0);
    let end = setting("SXHC_SECONDS").map(|it| Instant::now() + Duration::from_secs(it as u64));
    let mut failed = Vec::new();
    for seed in first.. {
        // The test harness shows what was printed only if the test fails.
        println!("SXHC_SEED={seed}");
        let attempt = || property(seed, &mut Random::new(seed));
        failed.extend(catch_unwind(AssertUnwindSafe(attempt)).is_err().then_some(seed));
        if end.map_or(seed + 1 == first + count, |end| Instant::now() >= end) {
            break;
        }
    }
    assert!(failed.is_empty(), "it fails with SXHC_SEED set to any of {failed:?}");
}
