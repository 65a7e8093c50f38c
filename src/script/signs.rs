//! Signs, which are the things that we can see a script do, and sets of them.
//!
//! The signs of all of a page's scripts are added up, because bundlers split code into chunks.

use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// The script does not parse, so it could do anything.
    Unparsed,

    /// The script makes requests that could be for pages.
    Fetches,
    /// The script reads a response as text or bytes.
    ReadsResponse,
    /// The script mentions `XMLHttpRequest`.
    HasXhr,
    /// The script reads `response`, `responseText` or `responseXML`.
    ReadsXhr,
    HasJquery,
    /// The script has a call in the shape of jQuery's `.load(url)` or `.get(url, …)`.
    CallsLikeJquery,
    /// The script turns text into a whole document.
    ParsesDocuments,

    SetsLocation,
    PushesHistory,
    ListensToHistory,
    RestoresScroll,
    /// The script picks out all links, or the link that was clicked.
    SelectsLinks,
    /// The script loads JSON or a module.
    LoadsData,

    NamesServiceWorker,
    CallsRegister,
    /// The script has the exact call `serviceWorker.register(…)`.
    CallsWorkerRegister,
    /// The script calls `getRegistration` or `getRegistrations`.
    FindsWorkers,
    CallsUnregister,
    /// The script does something that only a service worker can do.
    IsWorker,
    ImportsScripts,
    /// The script puts a list of URLs into a cache.
    Precaches,
    UsesPagefind,
    StartsSharedWorker,

    /// The script has a framework take over markup from the server.
    Hydrates,
    /// The script looks for comments, or relies on how many nodes there are.
    CountsNodes,
    /// The script mentions `innerHTML` or `outerHTML`.
    UsesMarkup,
    /// One of the script's strings or regular expressions holds `<!--` or `-->`.
    NamesCommentMarks,
    CreatesElements,
    WritesMarkup,
    NamesStyleSheet,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signs(u32);

impl Signs {
    /// Both halves of reading a page: the request, and reading its response.
    pub(crate) const READS_PAGES: Self =
        Self(1 << Sign::Fetches as u32 | 1 << Sign::ReadsResponse as u32);

    pub(crate) fn add(&mut self, sign: Sign) {
        self.0 |= 1 << sign as u32;
    }

    pub(crate) fn has(self, sign: Sign) -> bool {
        self.0 & 1 << sign as u32 != 0
    }

    /// Whether the script may fetch pages and read them. When in doubt we say yes. A wrong yes only
    /// makes visitors download our reader, the script that unpacks fetched shells, but a wrong no
    /// breaks the page.
    pub(crate) fn reads_pages(self) -> bool {
        self.of_reading() == Self::READS_PAGES
    }

    /// Keeps only the signs in [`Self::READS_PAGES`].
    pub(crate) fn of_reading(self) -> Self {
        Self(self.0 & Self::READS_PAGES.0)
    }

    /// Whether the script may write a style sheet into the page. Later scripts have to wait for
    /// such a sheet.
    pub(crate) fn writes_style_sheet(self) -> bool {
        self.has(Sign::WritesMarkup) && self.has(Sign::NamesStyleSheet)
    }
}

impl BitOr for Signs {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Signs {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
