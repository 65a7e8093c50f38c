//! Works on blocks in parallel, in bounded memory, and hands the results on in order.
//!
//! Blocks are worked on in batches, called *waves*. A wave's results wait in memory until the whole
//! wave is done. Fewer threads work on a wave of large blocks than on a wave of small blocks.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::needs::MemoryNeed;
use super::shortage::short_of_memory;
use sxhc_common::error::Result;
use sxhc_common::memory::{self, Shortage};

/// The most memory that the results of one wave may take. Larger waves leave threads idle less
/// often.
const WAVE: usize = 200 << 20;
/// The most memory that all threads together may use. It is enough for three threads that work on
/// full blocks.
const MEMORY: usize = 900 << 20;

/// Returns how many of the next jobs make a wave, and how many threads there is memory for. If
/// there is too little memory for a whole wave, the jobs run one at a time.
fn next_wave(
    needs: impl Iterator<Item = MemoryNeed>,
) -> std::result::Result<(usize, usize), Shortage> {
    let (mut wave, mut results) = (Vec::new(), 0);
    for need in needs {
        let held = need.result.max(4096);
        if results + held > WAVE && !wave.is_empty() {
            break;
        }
        results += held;
        wave.push(need);
    }
    let largest = |of: fn(&MemoryNeed) -> usize| wave.iter().map(of).fold(1, usize::max);
    let most = (MEMORY / largest(|need| need.usual)).min(rayon::current_num_threads());
    match memory::threads_that_fit(most.min(wave.len()), largest(|need| need.most) + results) {
        Ok(threads) => Ok((wave.len(), threads)),
        Err(_) => memory::require(wave[0].most).map(|()| (1, 1)),
    }
}

/// Runs `work` on the jobs in parallel, and passes the results to `then` in the order of the jobs.
/// Each thread has its own `State`, which `work` may use.
pub(super) fn in_order<Job: Sync, State: Default, Done: Send>(
    archive: &Path,
    mut jobs: &[Job],
    need_of: impl Fn(&Job) -> MemoryNeed,
    work: impl Fn(&mut State, &Job) -> Result<Done> + Sync,
    mut then: impl FnMut(&Job, Done) -> Result<()>,
) -> Result<()> {
    while !jobs.is_empty() {
        let (count, threads) =
            next_wave(jobs.iter().map(&need_of)).map_err(short_of_memory(archive))?;
        let (wave, rest) = jobs.split_at(count);
        let next = AtomicUsize::new(0);
        let take_jobs = |_| {
            let mut state = State::default();
            let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let done = numbers.map_while(|number| {
                let done = work(&mut state, wave.get(number)?);
                if done.is_err() {
                    next.store(wave.len(), Ordering::Relaxed);
                }
                Some((number, done))
            });
            done.collect::<Vec<_>>()
        };
        let mut results: Vec<_> = (0..threads).into_par_iter().flat_map_iter(take_jobs).collect();
        results.sort_unstable_by_key(|&(number, _)| number);
        for (number, done) in results {
            then(&wave[number], done?)?;
        }
        jobs = rest;
    }
    Ok(())
}
