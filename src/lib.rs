//! Turns a static site into self-extracting pages, which send what they share only once.
//!
//! ```
//! use sxhc::{Destination, Options};
//!
//! # let scratch = tempfile::tempdir()?;
//! # let out = scratch.path().join("out");
//! let mut options = Options::default();
//! options.minify = true;
//! let report = sxhc::build("examples/site".as_ref(), &Destination::Folder(out.clone()), &options)?;
//! println!("{}", report.verdict);
//! assert!(sxhc::verify(&out)?.problems.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`single_file`] puts a whole site into one page. [`restore`] undoes either, and
//! [`archive`] stores a site losslessly in one file.

pub mod archive;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod browser_check;
mod commands;
mod decompress;
mod delivery;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod deployed;
mod folder;
mod minify;
#[cfg(feature = "cli")]
mod network;
mod options;
mod page;
mod paths;
#[doc(hidden)]
pub mod preview;
mod report;
mod script;
mod settings;
mod site;
mod text;
#[doc(hidden)]
pub mod units;

#[cfg(feature = "cli")]
pub use commands::verify_deployed;
pub use commands::{
    build, build_with_progress, restore, single_file, single_file_with_progress, verify,
};
#[doc(hidden)]
pub use delivery::packed::single_file::is_single_file;
pub use delivery::packed::single_file::{
    EmbeddedFile, LeftOut, OutsideResource, SingleFileOptions, SingleFileReport,
};
pub use options::{
    Codec, Delivery, Destination, EntryPages, Fallback, Goal, Host, Options, Payload, Precompress,
    Prefetch, Progress, Visit,
};
pub use report::{
    BundlesReport, Check, Costs, CurrentVersion, DeviceReport, FolderReport, KeptFile, KindReport,
    PackedKind, PageReport, Point, Problem, ReasonCount, Report, SharedReport, Totals, Way,
};
#[doc(inline)]
pub use sxhc_archive::xml;
use sxhc_codec::{bundle, payload};
use sxhc_common::error;
#[doc(inline)]
pub use sxhc_common::error::Error;
use sxhc_hosts as host;

/// Entry points of the fuzz targets. Not part of the API.
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzz {
    pub use crate::delivery::fuzz::*;
    pub use crate::delivery::packed::single_file::fuzz::*;
    pub use crate::minify::fuzz::*;
    pub use crate::script::fuzz::*;
    pub use sxhc_archive::fuzz::*;
    pub use sxhc_codec::bundle::fuzz::*;
    pub use sxhc_hosts::settings::fuzz::*;
}
