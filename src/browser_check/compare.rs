//! Decides which differences between the two sides count.
//!
//! A page may show a clock, a random quotation or an animation, so one look at each side proves
//! nothing. A difference counts only if it holds for all readings: the original always shows
//! something that the converted page never shows, or the other way round. More readings can
//! therefore only clear a difference, and a page that matches at once needs no second visit.

use super::reading::{Fact, Reading, shortened};
use super::report::{Difference, DifferenceKind as Kind};
use super::screen::{Cells, Screen};
use crate::units::percent;

/// The report names at most this many differences of each kind.
const MOST_NAMED: usize = 3;
const SHORTEST_TELLING_LINE: usize = 4;

/// All readings of one step of a visit.
#[derive(Default)]
pub(super) struct Readings {
    pub(super) originals: Vec<Reading>,
    pub(super) converteds: Vec<Reading>,
}

impl Readings {
    /// The differences that count, with the most telling ones first.
    pub(super) fn differences(&self) -> Vec<Difference> {
        let missing = |kind| always_and_never(&self.originals, &self.converteds, kind);
        let added = |kind| always_and_never(&self.converteds, &self.originals, kind);
        let mut found = Vec::new();
        let mut tell = |kind, details: Vec<String>| {
            found.extend(details.into_iter().map(|detail| Difference { kind, detail }));
        };

        if self.converteds.iter().all(|reading| reading.is_dead) {
            tell(Kind::Hang, named("", added(Kind::Hang)));
            return found;
        }
        tell(Kind::Control, named("", added(Kind::Control)));
        if let ([_, ..], Some(converted)) = (&missing(Kind::Title)[..], self.converteds.last()) {
            let (was, is) = (quoted(missing(Kind::Title)[0]), quoted(title_of(converted)));
            tell(Kind::Title, vec![format!("The title is {is} instead of {was}.")]);
        }
        // One fault can give different messages on the two sides, as when a script parses the
        // answer for a missing file. So errors count only if the converted page has more errors
        // than the original.
        if added(Kind::Error).len() > missing(Kind::Error).len() {
            tell(Kind::Error, named("Uncaught error: ", added(Kind::Error)));
        }
        tell(Kind::Request, named("A request fails: ", added(Kind::Request)));
        let (lost, gained) = (telling_lines(missing(Kind::Text)), telling_lines(added(Kind::Text)));
        if lost.is_empty() && gained.is_empty() {
            tell(Kind::Text, Vec::from_iter(self.missing_varying_text()));
        }
        tell(Kind::Text, named("Text is missing: ", lost));
        tell(Kind::Text, named("Text is added: ", gained));
        tell(Kind::Image, named("An image is not shown: ", missing(Kind::Image)));
        tell(Kind::Font, named("A font is not loaded: ", missing(Kind::Font)));
        let cells = self.differing_cells();
        if !cells.is_empty() {
            let share =
                if cells.share() < 0.01 { "A small part".into() } else { percent(cells.share()) };
            tell(Kind::Screen, vec![format!("{share} of the screen looks different.")]);
        }
        found
    }

    pub(super) fn differing_cells(&self) -> Cells {
        if self.converteds.iter().any(|reading| reading.shows_own_address) {
            return Cells::default();
        }
        Cells::differing(&screens(&self.originals), &screens(&self.converteds))
    }

    /// What was left out of the comparison, because it changes from one reading to the next.
    pub(super) fn left_out(&self) -> Vec<String> {
        let mut parts = Vec::new();
        let Some(first) = self.originals.first() else { return parts };
        let varies = |fact: &&Fact| self.originals.iter().any(|it| !it.facts.contains_key(fact));
        for (kind, name) in
            [(Kind::Title, "the title"), (Kind::Text, "text"), (Kind::Image, "an image")]
        {
            let varying = first.facts.keys().filter(|fact| fact.kind == kind).find(varies);
            parts.extend(
                varying.map(|fact| format!("{name} ({})", quoted(&first.facts[fact].text))),
            );
        }
        if !Cells::varying(&screens(&self.originals)).is_empty() {
            parts.push("a part of the screen".into());
        } else if self.converteds.iter().any(|reading| reading.shows_own_address) {
            parts.push("the screen, which may show the page's own address".into());
        }
        parts
    }

    /// A clock's text cannot be compared, but a clock that is not shown at all can be noticed.
    fn missing_varying_text(&self) -> Option<String> {
        let counts =
            |readings: &[Reading]| Vec::from_iter(readings.iter().map(|it| it.count(Kind::Text)));
        let (originals, converteds) = (counts(&self.originals), counts(&self.converteds));
        let (was, is) = (*originals.first()?, *converteds.iter().max()?);
        (originals.iter().all(|&count| count == was) && is < was)
            .then(|| format!("The page has {is} lines of text instead of {was}."))
    }
}

/// The facts of one kind that every reading in `always` has and none in `never`, in the page's order.
fn always_and_never<'a>(always: &'a [Reading], never: &[Reading], kind: Kind) -> Vec<&'a str> {
    let Some(last) = always.last() else { return Vec::new() };
    let mut found = Vec::from_iter(last.facts.iter().filter(|(fact, _)| {
        let has_it = |reading: &Reading| reading.facts.contains_key(fact);
        fact.kind == kind && !never.iter().any(has_it) && always.iter().all(has_it)
    }));
    found.sort_by_key(|(_, wording)| wording.order);
    found.into_iter().map(|(_, wording)| wording.text.as_str()).collect()
}

/// Of equal screenshots only the first is given, so that the others need not be decoded.
fn screens(readings: &[Reading]) -> Vec<&Screen> {
    let mut distinct = Vec::<&Screen>::new();
    for screen in readings.iter().filter_map(|reading| reading.screen.as_ref()) {
        if distinct.iter().all(|earlier| earlier.png != screen.png) {
            distinct.push(screen);
        }
    }
    distinct
}

fn title_of(reading: &Reading) -> &str {
    let title = reading.facts.iter().find(|(fact, _)| fact.kind == Kind::Title);
    title.map_or("", |(_, wording)| &wording.text)
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", shortened(text))
}

/// A line with only a number or a sign says little about what is wrong, so such lines come last.
fn telling_lines(mut lines: Vec<&str>) -> Vec<String> {
    lines.sort_by_key(|line| line.chars().count() < SHORTEST_TELLING_LINE);
    lines.into_iter().map(quoted).collect()
}

/// A line for each of the first few items. The last line counts the rest.
fn named(prefix: &str, items: Vec<impl AsRef<str>>) -> Vec<String> {
    let first = items.iter().take(MOST_NAMED);
    let mut lines = Vec::from_iter(first.map(|item| format!("{prefix}{}", item.as_ref())));
    if let Some(last) = lines.last_mut().filter(|_| items.len() > MOST_NAMED) {
        *last += &format!(", and {} more", items.len() - MOST_NAMED);
    }
    lines
}
