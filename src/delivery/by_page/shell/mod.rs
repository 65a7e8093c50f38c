//! Shells: pages that keep little but their head, and unpack the rest from a payload.
//!
//! `js-stub/shell/frame.js` explains how a browser runs a shell, and `docs/formats/built-site.md`
//! describes the format.

mod classic;
mod convert;
mod copy;
mod deliverer;
pub(in crate::delivery) mod edits;
mod files;
mod frame;
mod head;
mod links;
mod outline;
mod portable;
pub(in crate::delivery) mod read;
mod references;
pub(in crate::delivery) mod v1;

#[cfg(fuzzing)]
pub(in crate::delivery) use convert::ShellConverter;
pub(in crate::delivery) use deliverer::Shells;
pub(in crate::delivery) use frame::{has_frame, splices_back};
pub(in crate::delivery) use head::{before_end_tag, earliest_place};
