//! The deliveries that convert a site page by page: [`shell`] and [`worker`]. [`built_page`] reads
//! the pages of both back.
//!
//! The other modules hold what the two deliveries have in common: the names of added files, the
//! parts of a stub, and the steps from a [`conversion::Converter`] to a plan.
//!
//! These terms are used throughout. A *payload* is a page's compressed text. A *stream* is one run
//! of the site codec's output, and a payload has one or two streams. The *stub* is the markup that
//! a build adds to a page. A *shell* is a page whose body has been replaced by a stub. The *shared
//! file* holds the text that the site's pages have in common, and a *template* holds more such text
//! for the pages of one layout. The *reader* is the script that gives the original page to code
//! that fetches a converted page.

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
