//! What static hosts do with a site. This crate has no stable API: use `sxhc`.
//!
//! [`settings::HostSettings`] reads a site's settings files, such as `_headers` or `.htaccess`, and
//! answers what the host will send for a page and who may read a file. The other modules describe
//! what each known host does where no settings file says otherwise.

// Users see only `Host`, which `sxhc` re-exports. The other items are internal, and have docs only
// where they need an explanation.
#![allow(missing_docs)]

pub mod answer;
mod base_url;
mod cache_rules;
pub mod counting;
pub mod headers_block;
pub mod media_type;
mod policy;
pub mod presets;
pub mod settings;
pub mod wire;

pub use base_url::{BaseUrl, escape_name};
pub use policy::{Allowed, Permissions};
pub use presets::Host;
