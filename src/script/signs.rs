//! The things that a script can be seen to do, as a set.
//!
//! Signs add up over a page's scripts, since bundlers split code into chunks.

use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    /// It does not parse, so it could do anything.
    Unparsed,

    /// It makes requests that could be for pages.
    Fetches,
    /// It reads a response as text or bytes.
    ReadsResponse,
    /// It has `XMLHttpRequest`.
    HasXhr,
    /// It reads `response`, `responseText` or `responseXML`.
    ReadsXhr,
    HasJquery,
    /// It has a call in the shape of jQuery's `.load(url)` or `.get(url, …)`.
    CallsLikeJquery,
    /// It turns text into a whole document.
    ParsesDocuments,

    SetsLocation,
    PushesHistory,
    ListensToHistory,
    RestoresScroll,
    /// It picks out all links, or the one that was clicked.
    SelectsLinks,
    /// It loads JSON or a module.
    LoadsData,

    NamesServiceWorker,
    CallsRegister,
    /// It has the very call `serviceWorker.register(…)`.
    CallsWorkerRegister,
    /// It calls `getRegistration` or `getRegistrations`.
    FindsWorkers,
    CallsUnregister,
    /// It does what only a service worker can.
    IsWorker,
    ImportsScripts,
    /// It puts a list of URLs into a cache.
    Precaches,
    UsesPagefind,
    StartsSharedWorker,

    /// It has a framework take over markup from the server.
    Hydrates,
    /// It looks for comments, or counts on how many nodes there are.
    CountsNodes,
    /// It has `innerHTML` or `outerHTML`.
    UsesMarkup,
    /// A string or a pattern of its holds `<!--` or `-->`.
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

    /// A wrong yes costs a visitor the reader's bytes and a wrong no breaks a page, so the signs
    /// of this are generous.
    pub(crate) fn reads_pages(self) -> bool {
        self.of_reading() == Self::READS_PAGES
    }

    /// Only those signs that bear on reading pages.
    pub(crate) fn of_reading(self) -> Self {
        Self(self.0 & Self::READS_PAGES.0)
    }

    /// Whether it may write a style sheet into the page, for which later scripts have to wait.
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
