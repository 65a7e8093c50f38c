//! The deliveries that convert a site page by page: [`shell`] and [`worker`]. [`built_page`] reads
//! the pages of both back.
//!
//! The other modules hold what the two deliveries have in common: the names of added files, the
//! parts of a stub, and the steps from a [`conversion::Converter`] to a plan.

pub(super) mod attempt;
pub(super) mod built_page;
pub(super) mod conversion;
mod files;
pub(super) mod first_tag;
pub(super) mod links;
pub(super) mod markup;
pub(super) mod names;
pub(super) mod parts;
mod plan;
pub(super) mod scripts;
pub(super) mod shell;
pub(super) mod stub;
pub(super) mod worker;

pub(super) use self::plan::convert_pages;
