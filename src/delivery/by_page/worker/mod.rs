//! The worker delivery. Pages stay whole, and after a visitor's first page a service worker builds
//! further pages from their payloads.
//!
//! `js-stub/worker/worker.js` explains what the browser does, and `docs/formats/worker.md` has the
//! format.

mod convert;
mod deliverer;
mod files;
pub(in crate::delivery) mod payload;
pub(in crate::delivery) mod rules;
pub(in crate::delivery) mod tag;

#[cfg(fuzzing)]
pub(in crate::delivery) use convert::WorkerConverter;
pub(in crate::delivery) use deliverer::Worker;
