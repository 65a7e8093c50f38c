//! A whole site in one HTML file: bundles as text, and a runtime that shows the pages.
//!
//! [`select`] lists the files that go in, and [`survey`] sums up what the inventory finds in them.
//! The files are packed unchanged, beside the [`edits`] that their scripts need, and [`format`] writes the page.
//! `docs/formats/single-file.md` has the format, and `js-stub/single-file/` the runtime.

#[cfg(feature = "cli")]
mod addresses;
mod block;
#[cfg(feature = "cli")]
pub(in crate::delivery) mod deployed;
mod edits;
mod format;
#[cfg(fuzzing)]
pub(crate) mod fuzz;
mod limit;
mod make;
mod markup;
mod options;
mod outside;
mod public_address;
mod report;
mod restore;
mod runtime;
mod select;
mod start;
mod survey;
mod text;
mod troubles;

#[cfg(feature = "cli")]
pub(crate) use addresses::Addresses;
pub use format::is_single_file;
pub(crate) use make::make;
pub use options::SingleFileOptions;
#[cfg(feature = "cli")]
pub(crate) use outside::Download;
pub(crate) use outside::Network;
pub use report::{EmbeddedFile, LeftOut, OutsideResource, SingleFileReport};
pub(crate) use restore::restore;

/// The folder, among the site's files, of what sxhc adds.
const OWN_FOLDER: &str = ".sxhc";
