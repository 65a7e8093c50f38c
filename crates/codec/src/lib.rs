//! The stored formats that browsers decode. This crate has no stable API: use `sxhc`.
//!
//! [`payload`] codes the text of pages, and [`bundle`] packs whole files. Both are functions on
//! bytes, and know nothing of folders, hosts or flags.

// This crate is not part of the public API, so only items that need an explanation have docs.
#![allow(missing_docs)]

pub mod bundle;
pub mod payload;
