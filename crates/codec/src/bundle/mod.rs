//! Packs any files into bundles with an index, and unpacks them again. This module knows nothing of
//! browsers or hosts.
//!
//! A file's content is an *item*: its bytes, or its difference from the item of a similar file.
//! A *bundle* holds some items, compressed together, and is named by its hash. The *index* says for
//! each path which items to read. It comes in parts, which the *catalog* lists.
//!
//! `docs/formats/bundle.md` has the format, and `js-stub/bundle/` has the same reader in
//! JavaScript.

mod catalog;
mod container;
mod difference;
#[cfg(fuzzing)]
pub mod fuzz;
mod index;
mod lzma;
#[cfg(any(test, fuzzing))]
mod memory;
mod name;
mod numbers;
mod pack;
mod read;
mod rolz;
mod sections;
#[cfg(test)]
mod tests;

pub use catalog::Catalog;
pub use index::{Entry, is_safe_path};
pub use name::BundleName;
pub use pack::{InputFile, Inputs, Layout, Packed, RolzFor, Tuning, pack};
pub use read::{BundleSource, EarlierOutput, Reader};
pub use rolz::compress_rolz;
