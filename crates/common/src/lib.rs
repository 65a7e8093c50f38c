//! What the `sxhc` site builder and its archives both need. It has no stable API: use `sxhc`.

// Only `Error` reaches users, through `sxhc`. The other items have documentation only where they
// need it.
#![allow(missing_docs)]

pub mod damage;
pub mod error;
pub mod memory;
pub mod platform;
pub mod readers;
pub mod replace;
pub mod template;
