//! Asks for memory before work that needs much of it.
//!
//! Under a cap such as `ulimit -v`, a failed allocation ends a Rust program with no word on the
//! cause. By asking first, a command can use fewer threads, or refuse with a clear message. The
//! answer holds only for the moment, so ask for all threads at once, before any of them starts.

use std::cell::Cell;
use std::io;

/// The memory that some work needs and cannot get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it needs about {} MB of free memory", needed.div_ceil(1_000_000))]
pub struct Shortage {
    pub needed: usize,
}

impl From<Shortage> for io::Error {
    fn from(shortage: Shortage) -> Self {
        Self::new(io::ErrorKind::OutOfMemory, shortage)
    }
}

thread_local! {
    static IS_ASKING: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is inside [`require`], where a failed allocation is an expected answer
/// rather than a fatal error.
pub fn is_asking() -> bool {
    IS_ASKING.get()
}

/// Fails unless `needed` bytes can be allocated now. The memory is never touched, so the check is
/// cheap.
pub fn require(needed: usize) -> Result<(), Shortage> {
    let mut trial = Vec::<u8>::new();
    IS_ASKING.set(true);
    let outcome = trial.try_reserve_exact(needed);
    IS_ASKING.set(false);
    // Without this the compiler may leave the allocation out.
    std::hint::black_box(trial);
    outcome.map_err(|_| Shortage { needed })
}

/// How many threads, from 1 to `most`, can have `each` bytes at the same time.
pub fn threads_that_fit(most: usize, each: usize) -> Result<usize, Shortage> {
    let fits = |threads: &usize| require(threads.saturating_mul(each)).is_ok();
    (1..=most.max(1)).rev().find(fits).ok_or(Shortage { needed: each })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_no_machine_has_is_refused_with_its_size() {
        assert_eq!(require(1 << 20), Ok(()));
        assert_eq!(threads_that_fit(4, 1 << 20), Ok(4));
        assert_eq!(threads_that_fit(4, usize::MAX), Err(Shortage { needed: usize::MAX }));
        let error = io::Error::from(Shortage { needed: 59_000_001 });
        assert_eq!(error.kind(), io::ErrorKind::OutOfMemory);
        assert_eq!(error.to_string(), "it needs about 60 MB of free memory");
    }
}
