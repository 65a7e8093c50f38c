//! What a build can be asked to do.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use serde::Serialize;
#[doc(inline)]
pub use sxhc_hosts::Host;

/// Where a build or a restore puts its result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// Another folder, which must be new or empty. A build also accepts the output folder of an
    /// earlier build.
    Folder(PathBuf),
    /// The site's own folder.
    InPlace,
    /// Nowhere: do all the work and write nothing.
    DryRun,
}

/// What a build makes smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// The bytes that a visitor downloads.
    #[default]
    Traffic,
    /// The site's folder.
    Storage,
}

/// How a page reaches the browser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Delivery {
    /// The page becomes a shell, whose scripts unpack the rest.
    #[default]
    Shell,
    /// The page stays whole, and a service worker unpacks the pages after the first.
    Worker,
    /// Files of every kind go into bundles, and a service worker serves them. It implies
    /// [`Goal::Storage`].
    Bundle,
}

/// Which packed pages leave a small page at their address, with [`Delivery::Bundle`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EntryPages {
    /// Every packed page does, so every address has status 200.
    #[default]
    All,
    /// No page does, and the root's `404.html` stands in for them. This gives the fewest files, but
    /// crawlers see status 404.
    None,
    /// As [`Self::All`], and each small page also has the ids of its original, so that link
    /// checkers find the anchors.
    Anchors,
}

/// When a browser starts to fetch the page that a link leads to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Prefetch {
    /// When the link is pressed, which wastes next to nothing.
    #[default]
    Press,
    /// When the pointer rests on the link. Some of those pages are never opened.
    Hover,
    /// When the browser opens the page.
    None,
}

/// How bodies are compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Codec {
    /// Text that pages have in common goes into a shared file.
    #[default]
    Site,
    /// Each page is compressed alone, by word substitution. This pays only on hosts that do not
    /// compress.
    Classic,
}

/// How much of the site a visitor reads. It decides what is worth sharing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visit {
    /// The visitor reads this many pages, drawn at random.
    Pages(NonZeroUsize),
    /// Every page, which gives the smallest stored site.
    All,
}

impl Visit {
    /// The number of pages that this visit reads on a site of `pages` pages.
    pub(crate) fn length(self, pages: usize) -> usize {
        match self {
            Self::Pages(count) => count.get().min(pages.max(1)),
            Self::All => pages.max(1),
        }
    }
}

impl Default for Visit {
    fn default() -> Self {
        Self::Pages(NonZeroUsize::MIN.saturating_add(9))
    }
}

/// Where a page's compressed body goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Payload {
    /// In a file beside the page.
    #[default]
    Beside,
    /// In the page itself.
    Inline,
}

/// What a visitor without JavaScript gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fallback {
    /// A sentence that says that the page needs JavaScript.
    #[default]
    Notice,
    /// A plain copy of the page.
    Copy,
}

/// A kind of compressed sibling, such as `index.html.gz`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Precompress {
    /// `.gz` files.
    Gzip,
    /// `.br` files.
    Brotli,
}

/// The settings of a build. Start from [`Options::default`] and set what differs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What to make smaller. [`Options::for_goal`] also sets the defaults that go with it.
    pub goal: Goal,
    /// How a page reaches the browser.
    pub delivery: Delivery,
    /// Which pages leave an entry page, with [`Delivery::Bundle`].
    pub entry_pages: EntryPages,
    /// What stays plain with [`Delivery::Bundle`]: `auto` for the site's current version, paths of
    /// folders from the site's root, or `none`. An empty list means `none`.
    pub current: Vec<String>,
    /// When the page that a link leads to is fetched.
    pub prefetch: Prefetch,
    /// The codes of the reasons for staying plain that are to be overruled, such as `error-page`.
    /// Only reasons that are guesses can be overruled.
    pub allow: Vec<String>,
    /// How bodies are compressed.
    pub codec: Codec,
    /// The host, whose compression a build has to beat. If it is unset, gzip is assumed, with two
    /// exceptions that assume no compression. One is the classic codec without `precompress`. The
    /// other is a build that only minifies, where measuring would take longer than the work.
    pub host: Option<Host>,
    /// Fail, before anything is written, if the built folder would take more bytes than this.
    pub max_size: Option<u64>,
    /// How many pages a visitor reads.
    pub visit: Visit,
    /// Where the compressed body goes.
    pub payload: Payload,
    /// Convert every safe page, even where that does not pay.
    pub all: bool,
    /// Minify pages first.
    pub minify: bool,
    /// Leave every page plain.
    pub no_convert: bool,
    /// What a visitor without JavaScript gets.
    pub fallback: Fallback,
    /// A model file to reuse. If the file is missing, a model is trained and written there.
    pub model: Option<PathBuf>,
    /// The compressed siblings to write.
    pub precompress: Vec<Precompress>,
    /// Also pack the original site into this archive.
    pub archive: Option<PathBuf>,
    /// Work only on pages that match one of these globs. Empty means all pages.
    pub include: Vec<String>,
    /// Leave the pages that match one of these globs as they are.
    pub exclude: Vec<String>,
    /// The site's address, or just its path, such as `/repo/`.
    pub base_url: Option<String>,
    /// For plugins: where the generator says that the site is served. It replaces the `/` that some
    /// hosts' presets assume, and otherwise changes nothing.
    #[doc(hidden)]
    pub site_path: Option<String>,
    /// The threads to use. Unset means one for each core.
    pub threads: Option<NonZeroUsize>,
    /// Also measure the original pages under both gzip and brotli, for the report's chart.
    pub compare_hosts: bool,
    /// For the command line. Not part of the API.
    #[doc(hidden)]
    pub stated: Stated,
}

/// What the command line knows beyond the values in [`Options`]. Not part of the API.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Stated {
    /// The user named the goal. Even the default goal is then not replaced by an implied one.
    pub goal: bool,
    /// The user named the place of the payloads, so it is not replaced by an implied one.
    pub payload: bool,
    /// The user named a way to build, even if it is the default one.
    pub way: bool,
    /// A dry run need not estimate the other ways, since nobody will see them.
    pub skips_other_ways: bool,
    /// A plugin's goal, which holds only if no setting names or implies another.
    pub default_goal: Option<Goal>,
}

impl Options {
    /// The defaults for `goal`. For storage the payloads are inline, which makes the fewest files.
    pub fn for_goal(goal: Goal) -> Self {
        let payload = match goal {
            Goal::Traffic => Payload::Beside,
            Goal::Storage => Payload::Inline,
        };
        Self { goal, payload, ..Self::default() }
    }
}

/// How far a build has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a word for people to read.
    pub stage: &'static str,
    /// Items finished in this stage.
    pub done: usize,
    /// Items in this stage.
    pub total: usize,
}
