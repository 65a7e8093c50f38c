//! One page: what it holds, and whether it can be converted.

mod address;
mod allow;
mod anchors;
mod code;
mod element;
mod encoding;
mod error_page;
mod facts;
pub(crate) mod head;
mod head_tags;
mod hints;
mod host;
pub(crate) mod link_target;
mod location;
pub(crate) mod parser;
mod reason;
mod references;
mod safety;
mod scan;
pub(crate) mod style_sheet;
mod verification;

pub(crate) use address::Addresses;
pub(crate) use allow::{Overruled, can_allow};
pub(crate) use anchors::anchors;
pub(crate) use code::Code;
pub(crate) use element::attribute;
#[cfg(feature = "cli")]
pub(crate) use element::text_attribute;
pub(crate) use encoding::declared_by;
pub(crate) use error_page::{folder_and_name, is_error_page, numbered_series};
pub(crate) use facts::Facts;
pub(crate) use head_tags::HeadTags;
pub(crate) use hints::{Hints, REQUEST_ATTRIBUTES};
pub(crate) use host::{has_directives, has_php};
pub(crate) use location::Location;
pub(crate) use reason::{Obstacle, Reason};
pub(crate) use references::{LinkKind, Load, LoadKind, References, Urgency, is_outside};
pub(crate) use safety::obstacles;
pub(crate) use scan::{scan, scan_decoded};
pub(crate) use verification::is_verification;

pub(crate) use crate::host::{Allowed, BaseUrl, escape_name};
