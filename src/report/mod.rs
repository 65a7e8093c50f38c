//! What a build found and did. It is also the JSON report, which `docs/formats/report.md` describes.

mod assemble;
mod bundles;
mod check;
mod costs;
mod folder;
mod html;
mod kinds;
mod reasons;
mod verdict;
mod way;

use serde::Serialize;

pub(crate) use assemble::Findings;
pub use bundles::{BundlesReport, CurrentVersion, PackedKind};
pub use check::{Check, Problem};
pub(crate) use costs::CostModel;
pub use folder::{DeviceReport, FolderReport};
pub use kinds::KindReport;
pub(crate) use kinds::KindTable;
pub(crate) use verdict::MARGINAL_GAIN;
pub use way::Way;

use crate::error::Error;
use crate::options::{Codec, Delivery, Goal, Host, Payload};

/// The result of a build. Paths are from the site's root, with slashes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON form.
    pub version: u32,
    /// False for a dry run.
    pub written: bool,
    /// What was to get smaller.
    pub goal: Goal,
    /// How pages reach the browser.
    pub delivery: Delivery,
    /// The codec used.
    pub codec: Codec,
    /// The compression that wire sizes assume.
    pub host: Host,
    /// The host that `--host` named. `None` if it named only a compression, such as `gzip`.
    pub preset: Option<Host>,
    /// Where payloads went.
    pub payload: Payload,
    /// Whether converting pays, in a sentence.
    pub verdict: String,
    /// Whether the site is so large that the verdict and the sizes on the wire are from a sample.
    pub estimated: bool,
    /// The site's router, if it loads scripts or data instead of pages. A visit is then one page.
    pub router: Option<&'static str>,
    /// The ways to build the site, estimated from a sample. Only a dry run has them.
    pub ways: Vec<Way>,
    /// Suggestions for what to try next. Any settings that they suggest were tried on this site.
    pub advice: Vec<String>,
    /// What the delivery adds to the summary. Not part of the API.
    #[doc(hidden)]
    #[serde(skip)]
    pub notes: Vec<String>,
    /// What may need the user's attention.
    pub warnings: Vec<String>,
    /// Counts and stored sizes.
    pub totals: Totals,
    /// The whole folder, with the files that are not pages.
    pub folder: FolderReport,
    /// The folder by kind of file, the largest kind first.
    pub kinds: Vec<KindReport>,
    /// Sizes on the wire.
    pub costs: Costs,
    /// Visits of growing length. Empty unless [`crate::Options::compare_hosts`] was set.
    pub curve: Vec<Point>,
    /// Why pages stayed plain, the reason that keeps the most bytes first.
    pub reasons: Vec<ReasonCount>,
    /// As `reasons`, but for the pages and the `kept_files` together.
    pub kept: Vec<ReasonCount>,
    /// The shared files.
    pub shared: Vec<SharedReport>,
    /// Every page, in the order of their paths.
    pub pages: Vec<PageReport>,
    /// With [`Delivery::Bundle`], the files other than pages that stay out of the bundles. For a
    /// device, the files that are not gzipped although gzip would shrink them. Plain pages are not
    /// listed here.
    pub kept_files: Vec<KeptFile>,
    /// With [`Delivery::Bundle`], what became of the site's versions and what now needs a browser.
    pub bundles: Option<BundlesReport>,
}

/// A file that stays on the host as it is.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KeptFile {
    /// The file.
    pub path: String,
    /// Its size.
    pub bytes: u64,
    /// Why it stays, in words.
    pub reason: &'static str,
    /// The reason as a code, which does not change from one release to the next.
    pub reason_code: &'static str,
    /// The file, rule or place that caused that reason.
    pub detail: Option<String>,
}

/// Counts, and bytes as they are stored.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// All pages.
    pub pages: usize,
    /// Pages converted.
    pub converted: usize,
    /// The size of all pages before the build.
    pub original_bytes: usize,
    /// The size of all pages after the build, and of the files that the build added. The next six
    /// fields add up to this figure.
    pub stored_bytes: usize,
    /// What shells keep of their pages: the head and the closing tags.
    pub head_bytes: usize,
    /// Stubs, without inline payloads.
    pub stub_bytes: usize,
    /// Payloads.
    pub payload_bytes: usize,
    /// Shared files, and the file that marks an output folder.
    pub shared_bytes: usize,
    /// Plain pages.
    pub plain_bytes: usize,
    /// Copies for visitors without JavaScript.
    pub copy_bytes: usize,
    /// Compressed siblings, which `stored_bytes` leaves out.
    pub precompressed_bytes: usize,
}

/// Expected bytes on the wire, for pages drawn at random and an empty cache.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// An original page.
    pub original_page: f64,
    /// A visit's first page, with the shared files that it needs.
    pub first_page: f64,
    /// A later page, once the shared files are cached.
    pub next_page: f64,
    /// The pages in a visit.
    pub visit_pages: usize,
    /// A whole visit.
    pub visit: f64,
    /// The requests of that visit, for its pages and for the files that the build adds.
    pub visit_requests: f64,
    /// The cost of that visit, divided by the cost of the same number of original pages.
    pub visit_ratio: f64,
    /// The site's own styles, scripts and fonts in a visit, which a build does not change. They are
    /// estimated only where pages were converted for traffic.
    pub visit_assets: Option<f64>,
    /// The length of the shortest visit that costs less than before the build, if any visit does.
    pub break_even_pages: Option<usize>,
}

/// The bytes on the wire for a visit of some length.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The pages visited.
    pub pages: usize,
    /// The built site, on the chosen host.
    pub built: f64,
    /// The original site, on the chosen host.
    pub original: f64,
    /// The original site under gzip.
    pub gzip: f64,
    /// The original site under brotli.
    pub brotli: f64,
}

/// One reason for staying plain.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ReasonCount {
    /// A name that stays the same from one release to the next.
    pub code: &'static str,
    /// The reason in words.
    pub reason: &'static str,
    /// The number of pages that stay plain for this reason.
    pub pages: usize,
    /// The number of other files that stay for this reason. Only [`Report::kept`] counts them.
    pub other_files: usize,
    /// The bytes that these pages and files take in the built folder.
    pub bytes: u64,
    /// The first of them.
    pub example: String,
    /// The file, rule or place that caused the reason for the `example`.
    pub detail: Option<String>,
    /// Whether it is a guess, which [`Options::allow`](crate::Options::allow) can overrule.
    pub can_allow: bool,
}

/// A file that several pages load.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SharedReport {
    /// The file.
    pub path: String,
    /// Its job, such as `base`, `template` or `reader`. `docs/formats/report.md` lists them.
    pub kind: &'static str,
    /// Its stored size.
    pub bytes: usize,
    /// Its size on the wire.
    pub wire_bytes: usize,
    /// The pages that load it.
    pub pages: usize,
    /// The first of them.
    pub example: String,
    /// Whether the first page of a visit does without it.
    #[serde(skip)]
    pub(crate) is_for_later_pages: bool,
    /// Whether its name is a hash of its content, so that it can be cached for ever.
    #[serde(skip)]
    pub(crate) is_immutable: bool,
}

/// One page.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct PageReport {
    /// The page.
    pub path: String,
    /// Whether it was converted, by whichever delivery.
    pub converted: bool,
    /// Why it is plain, in words.
    pub reason: Option<&'static str>,
    /// The reason as a code, which does not change from one release to the next.
    pub reason_code: Option<&'static str>,
    /// The file, rule or place that caused that reason.
    pub detail: Option<String>,
    /// Its size before the build.
    pub original_bytes: usize,
    /// Its size after the build, including an inline payload.
    pub page_bytes: usize,
    /// Its stub, without an inline payload.
    pub stub_bytes: usize,
    /// Its payload, inline or beside it.
    pub payload_bytes: usize,
    /// Its copy for visitors without JavaScript.
    pub copy_bytes: usize,
    /// The original on the wire.
    pub original_wire_bytes: usize,
    /// The page and its payload on the wire.
    pub wire_bytes: usize,
    /// The shared files and the payload that it loads.
    pub files: Vec<String>,
    /// What a plain page takes in the built folder, if that is not `page_bytes`.
    #[serde(skip)]
    pub(crate) stored_bytes: Option<u64>,
    /// What it takes on the wire as the first page of a visit, if that differs.
    #[serde(skip)]
    pub(crate) first_wire_bytes: Option<usize>,
    #[serde(skip)]
    pub(crate) requests: Requests,
    /// Whether the last of `files` is its payload.
    #[serde(skip)]
    pub(crate) has_payload_file: bool,
}

/// How many requests a page takes, not counting shared files and the site's own styles, scripts and
/// images.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Requests {
    pub(crate) as_first_page: u8,
    pub(crate) as_later_page: u8,
}

impl Default for Requests {
    fn default() -> Self {
        Self { as_first_page: 1, as_later_page: 1 }
    }
}

impl Report {
    /// The report as one self-contained web page.
    ///
    /// # Errors
    ///
    /// Only if the built-in template is at fault.
    pub fn to_html(&self) -> Result<String, Error> {
        html::render(self).map_err(|error| Error::invalid("report.html".as_ref(), error))
    }
}
