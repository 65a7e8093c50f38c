//! A reading is all that one side, the original site or the converted one, shows after one step of
//! a visit. A reading is held as facts that can be compared.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::browser::{Browser, Events, Request};
use super::report::DifferenceKind as Kind;
use super::screen::Screen;
use super::sides::{Place, Side};
use super::tab::{FrameContent, Tab};
use crate::error::Result;
use crate::preview::server::NOT_FOUND_TEXT;

/// The browser makes these requests for itself, such as for an icon, and no page depends on them.
const INCIDENTAL_REQUESTS: [&str; 6] =
    ["Other", "Prefetch", "Ping", "Manifest", "CSPViolationReport", "Preflight"];

/// One thing that a page shows or does, spelled the same way on both sides.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Fact {
    pub(super) kind: Kind,
    key: String,
    /// How many equal facts came before, such as equal lines of text.
    nth: usize,
}

/// How a fact is told to the user.
pub(super) struct Wording {
    /// The fact's place among those of its reading, which for text is the order on the page.
    pub(super) order: usize,
    pub(super) text: String,
}

#[derive(Default)]
pub(super) struct Reading {
    pub(super) facts: BTreeMap<Fact, Wording>,
    pub(super) screen: Option<Screen>,
    /// Whether the page's text shows the site's own address, which always differs between the
    /// sides.
    pub(super) shows_own_address: bool,
    /// The address and the encoding of the top page.
    pub(super) address: String,
    pub(super) encoding: String,
    /// The text of the notice by which a single file says what it cannot do.
    pub(super) notice: String,
    pub(super) events: Events,
    /// The address that the top page could not load.
    pub(super) unreachable: Option<String>,
    /// Whether the top page is our server's own message for a missing file.
    pub(super) is_missing_page: bool,
    pub(super) has_missing_frame: bool,
    pub(super) has_unreadable_frame: bool,
    pub(super) is_unsettled: bool,
    pub(super) is_dead: bool,
    repeats: HashMap<(Kind, String), usize>,
}

impl Reading {
    pub(super) fn take(browser: &mut Browser, tab: &mut Tab) -> Result<Self> {
        let contents = tab.contents(browser)?;
        let mut reading = Self {
            screen: tab.screenshot(browser)?,
            has_unreadable_frame: contents.is_empty() || contents.iter().any(Option::is_none),
            is_unsettled: tab.is_unsettled,
            is_dead: tab.is_dead,
            ..Self::default()
        };
        if tab.is_dead {
            reading.add(Kind::Hang, "", "The page hangs or crashes.");
        }
        for (index, content) in contents.into_iter().enumerate() {
            content
                .into_iter()
                .for_each(|content| reading.add_frame(tab.side, content, index == 0));
        }
        let events = tab.events(browser);
        reading.add_errors(tab.side, &events);
        reading.add_failures(tab.side, &events);
        Ok(Self { events, repeats: HashMap::new(), ..reading })
    }

    pub(super) fn add(&mut self, kind: Kind, key: &str, text: &str) {
        let repeats = self.repeats.entry((kind, key.to_owned())).or_default();
        let fact = Fact { kind, key: key.to_owned(), nth: *repeats };
        *repeats += 1;
        self.facts.insert(fact, Wording { order: self.facts.len(), text: text.to_owned() });
    }

    pub(super) fn count(&self, kind: Kind) -> usize {
        self.facts.keys().filter(|fact| fact.kind == kind).count()
    }

    fn add_frame(&mut self, side: &Side, content: FrameContent, is_top: bool) {
        let text = side.with_common_address(&content.text);
        self.shows_own_address |= text != content.text;
        self.notice += content.notice.trim();
        let is_missing = text.trim() == NOT_FOUND_TEXT;
        if is_top {
            let title = side.with_common_address(&content.title);
            self.add(Kind::Title, &title, &title);
            (self.address, self.encoding) = (content.address, content.encoding);
            (self.unreachable, self.is_missing_page) = (content.unreachable, is_missing);
        } else {
            self.has_missing_frame |= is_missing;
        }
        for line in text.lines() {
            let line = Vec::from_iter(line.split_whitespace()).join(" ");
            if !line.is_empty() {
                self.add(Kind::Text, &line, &line);
            }
        }
        for image in &content.images {
            let name = side.name_of(&image.address);
            self.add(Kind::Image, &image.looks, name.as_ref().unwrap_or(&image.looks));
        }
        // A font that is split into ranges of characters has many faces of one name.
        for font in BTreeSet::from_iter(&content.fonts) {
            self.add(Kind::Font, font, font);
        }
    }

    fn add_errors(&mut self, side: &Side, events: &Events) {
        let mut seen = BTreeSet::new();
        for (message, script) in &events.errors {
            let words = message.split_whitespace().filter(|word| !is_address(word));
            let key = Vec::from_iter(words).join(" ");
            if seen.insert(key.clone()) {
                let place = side.name_of(script).map(|name| format!(" (in {name})"));
                self.add(Kind::Error, &key, &(shortened(message) + &place.unwrap_or_default()));
            }
        }
    }

    fn add_failures(&mut self, side: &Side, events: &Events) {
        for (path, request) in failed_requests(side, events) {
            let failure = request.failure.as_deref().unwrap_or_default();
            self.add(Kind::Request, &path, &format!("{path} ({failure})"));
        }
    }
}

/// The requests for the site's own files that failed for good, by their paths.
pub(super) fn failed_requests<'a>(
    side: &Side,
    events: &'a Events,
) -> BTreeMap<String, &'a Request> {
    let mut failed = BTreeMap::new();
    for request in &events.requests {
        let Place::Inside(path) = side.place_of(&request.url) else { continue };
        let matters =
            !request.only_asks_for_headers && !INCIDENTAL_REQUESTS.contains(&&*request.kind);
        if request.has_succeeded {
            // Without entry pages, a packed page first gets status 404 and then loads from the
            // worker, so a later success cancels a failure.
            failed.remove(&path);
        } else if request.failure.is_some() && matters {
            failed.insert(path, request);
        }
    }
    failed
}

fn is_address(word: &str) -> bool {
    ["://", "blob:", "data:"].iter().any(|mark| word.contains(mark))
}

/// The start of a text, short enough for one line of a message.
pub(super) fn shortened(text: &str) -> String {
    const LONGEST: usize = 160;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
