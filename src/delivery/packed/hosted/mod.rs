//! Files of every kind in bundles, with a service worker that serves each at its own address.
//!
//! `js-stub/bundle/host/` is what runs in the browser, and `docs/formats/bundled-site.md` has the
//! format. The bundles themselves are the business of [`crate::bundle`].

mod changes;
mod deliverer;
#[cfg(feature = "cli")]
pub(in crate::delivery) mod deployed;
mod description;
mod earlier;
mod entry_page;
mod figures;
mod folders;
mod format;
mod labels;
mod ledger;
mod model_file;
mod modes;
mod names;
mod notes;
mod on_host;
mod packing;
mod plan;
mod reader;
mod scripts;
mod staying;
mod versions;

pub(in crate::delivery) use deliverer::Bundles;
pub(in crate::delivery) use entry_page::start_script_url;
pub(in crate::delivery) use format::BundledSites;
