//! One way to build a site, for a dry run's comparison.

use serde::Serialize;

use super::BundlesReport;
use crate::options::{Delivery, Goal};

/// What one way of building would give.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Way {
    /// Such as `default`, `storage`, `worker` or `bundle`.
    pub name: &'static str,
    /// The flags that choose it.
    pub flags: &'static str,
    /// False if it would convert no page. The figures are then those of the site as it is.
    pub converts: bool,
    /// Why the build would stop with an error, if it would.
    pub refusal: Option<String>,
    /// The bytes of a visit's pages, including all files that the build adds.
    pub visit_bytes: f64,
    /// The number of requests for those pages and files.
    pub visit_requests: f64,
    /// The size of the whole folder.
    pub folder_bytes: f64,
    /// The files in it.
    pub folder_files: f64,
    /// Whether it is within all limits of the host that was named.
    pub fits: bool,
    /// What a crawler that runs no scripts gets of a page.
    pub crawler_sees: &'static str,
    /// Whether no page shows over plain HTTP or from `file://`.
    pub needs_https: bool,
    /// Whether this is the way that sxhc advises. At most one way is.
    pub suits: bool,
    /// The goal that this way serves best of all ways, if it gains enough. Not part of the API.
    #[doc(hidden)]
    #[serde(skip)]
    pub is_best_for: Option<Goal>,
    /// The site's versions, if this way keeps the current one plain. Not part of the API.
    #[doc(hidden)]
    #[serde(skip)]
    pub versions: Option<BundlesReport>,
    /// Not part of the API.
    #[doc(hidden)]
    #[serde(skip)]
    pub delivery: Delivery,
}
