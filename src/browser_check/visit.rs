//! Visits a page on both sides at once, and repeats the visit for as long as a difference stands.
//!
//! The first round chooses the steps from what the original offers. Every later round starts again
//! in fresh contexts, and replays the steps up to the one that differs.

use std::collections::{BTreeSet, HashSet};
use std::time::{Duration, Instant};

use super::action::{self, Action};
use super::browser::Browser;
use super::compare::Readings;
use super::reading::Reading;
use super::report::DifferenceKind as Kind;
use super::sides::{Place, Side, Sides};
use super::tab::{self, ControlKind, Tab};
use crate::error::Result;

/// How long a page must be still before it is read, in the first round and in the later ones.
pub(super) const FIRST_QUIET: Duration = Duration::from_millis(200);
const LATER_QUIET: Duration = Duration::from_millis(500);

/// In the second round, two pages that have settled and still differ get this long to catch up.
const LONGEST_CATCH_UP: Duration = Duration::from_secs(4);
const CATCH_UP_PAUSE: Duration = Duration::from_millis(400);

/// A page that shows one of two quotations at random passes for broken if the original always shows
/// the one and the converted page the other. In six rounds, that happens once in 2,000 times.
const ROUNDS: usize = 6;
/// Errors and failed requests are rarely random, so they need fewer rounds.
const ROUNDS_FOR_PLAIN_FAULT: usize = 3;
/// Each round with a page that hangs takes the whole time-out.
const ROUNDS_FOR_HANG: usize = 2;
/// With so many problems, the site has failed the check whatever chance may add.
const PROBLEMS_OF_BROKEN_SITE: usize = 3;

/// A search is slow, and is much the same on every page. The second search starts from another
/// folder than the first, which tests the relative addresses.
const MOST_SEARCHES: usize = 2;
/// A link may turn out to be covered by something else.
const LINKS_TRIED: usize = 3;

pub(super) enum Verdict {
    Same,
    Different,
    /// With the reason.
    Unjudged(String),
}

pub(super) struct Step {
    pub(super) action: Action,
    pub(super) readings: Readings,
    pub(super) verdict: Verdict,
}

pub(super) struct Visitor<'a> {
    browser: &'a mut Browser,
    sides: &'a Sides,
    timeout: Duration,
    followed: HashSet<String>,
    searches: usize,
    problems: usize,
    /// An outside address that the original asked for in this visit, and that the single file holds.
    withheld: Option<String>,
    /// The addresses on other hosts that the pages of either side asked for.
    pub(super) outside: BTreeSet<String>,
}

/// The two tabs of one round, the original's first.
struct Round<'a> {
    tabs: [Tab<'a>; 2],
    addresses: [String; 2],
    quiet: Duration,
}

impl<'a> Visitor<'a> {
    pub(super) fn new(browser: &'a mut Browser, sides: &'a Sides, timeout: Duration) -> Self {
        let (followed, outside) = Default::default();
        Self {
            browser,
            sides,
            timeout,
            followed,
            searches: 0,
            problems: 0,
            withheld: None,
            outside,
        }
    }

    /// The steps of a visit to `page`. They end with the first step that differs.
    pub(super) fn visit(&mut self, page: &str) -> Result<Vec<Step>> {
        let mut steps = Vec::new();
        self.withheld = None;
        let mut round = self.begin_round(page, FIRST_QUIET)?;
        self.explore(&mut round, &mut steps)?;
        self.end_round(round)?;
        for last in 0..steps.len() {
            steps[last].verdict = self.judge(page, &mut steps[..=last])?;
            if let Verdict::Different = steps[last].verdict {
                self.problems += 1;
                steps.truncate(last + 1);
                break;
            }
        }
        Ok(steps)
    }

    /// The first round: opens the page, follows a link, reloads, goes back, and searches.
    fn explore(&mut self, round: &mut Round, steps: &mut Vec<Step>) -> Result<()> {
        self.add_step(round, steps, Action::Open)?;
        let opened = steps.first().and_then(|step| step.readings.originals.last());
        let address = opened.map(|reading| reading.address.clone()).unwrap_or_default();
        let controls = round.tabs[0].controls(self.browser)?;
        let links = action::links_to_follow(controls, self.sides, &address, &self.followed);
        let mut has_followed = false;
        for link in links.into_iter().take(LINKS_TRIED) {
            if let Action::Follow(_, target) = &link {
                self.followed.insert(target.clone());
            }
            has_followed = self.add_step(round, steps, link)?;
            if has_followed {
                break;
            }
        }
        self.add_step(round, steps, Action::Reload)?;
        if has_followed {
            self.add_step(round, steps, Action::GoBack)?;
        }
        if self.searches < MOST_SEARCHES {
            self.search(round, steps)?;
        }
        Ok(())
    }

    fn search(&mut self, round: &mut Round, steps: &mut Vec<Step>) -> Result<()> {
        let Some(word) = round.tabs[0].word_to_search(self.browser)? else { return Ok(()) };
        // The first click may be on a button, which only brings up the box.
        for _ in 0..2 {
            let controls = round.tabs[0].controls(self.browser)?;
            let Some(control) = action::search_control(controls) else { break };
            let is_box = control.kind == ControlKind::SearchBox;
            if self.add_step(round, steps, Action::OpenSearch(control))? && is_box {
                self.searches += 1;
                self.add_step(round, steps, Action::Type(word))?;
                self.add_step(round, steps, Action::PressEnter)?;
                break;
            }
        }
        Ok(())
    }

    /// Says whether the action was possible in the original.
    fn add_step(
        &mut self,
        round: &mut Round,
        steps: &mut Vec<Step>,
        action: Action,
    ) -> Result<bool> {
        if !steps.is_empty() && round.tabs.iter().any(|tab| tab.is_dead) {
            return Ok(false);
        }
        let mut step = Step { action, readings: Readings::default(), verdict: Verdict::Same };
        let was_possible = self.take_readings(round, &mut step, Duration::ZERO)?;
        steps.extend(was_possible.then_some(step));
        Ok(was_possible)
    }

    /// Judges the last of `steps`, with as many more rounds as that takes.
    fn judge(&mut self, page: &str, steps: &mut [Step]) -> Result<Verdict> {
        let Some((step, earlier)) = steps.split_last_mut() else { return Ok(Verdict::Same) };
        loop {
            let Readings { originals, converteds } = &step.readings;
            if let Some(reason) = originals.iter().find_map(|it| nothing_to_compare(self.sides, it))
            {
                return Ok(Verdict::Unjudged(reason));
            }
            let kinds = Vec::from_iter(step.readings.differences().into_iter().map(|it| it.kind));
            let rounds = converteds.len();
            let is_blind = |readings: &[Reading]| {
                readings
                    .iter()
                    .all(|reading| reading.has_unreadable_frame || reading.screen.is_none())
            };
            if kinds.is_empty() && !is_blind(originals) && !is_blind(converteds) {
                return Ok(Verdict::Same);
            }
            if kinds.is_empty() && rounds >= ROUNDS_FOR_HANG {
                return Ok(Verdict::Unjudged("the browser could not read all of the page".into()));
            }
            if let Some(reason) = excuse(&step.readings).filter(|_| rounds >= ROUNDS_FOR_HANG) {
                return Ok(Verdict::Unjudged(reason.into()));
            }
            if let Some(address) = self.withheld.as_ref().filter(|_| rounds >= ROUNDS_FOR_HANG) {
                let reason =
                    format!("the single file holds {address}, which is blocked for the original");
                return Ok(Verdict::Unjudged(reason));
            }
            if rounds >= self.rounds_needed(&kinds) {
                return Ok(Verdict::Different);
            }

            let mut round = self.begin_round(page, LATER_QUIET)?;
            for step in earlier.iter() {
                self.act(&mut round, &step.action)?;
            }
            let catch_up = if rounds == 1 { LONGEST_CATCH_UP } else { Duration::ZERO };
            let was_possible = self.take_readings(&mut round, step, catch_up)?;
            self.end_round(round)?;
            if !was_possible {
                let reason = "the original does not offer this step on every visit";
                return Ok(Verdict::Unjudged(reason.into()));
            }
        }
    }

    fn rounds_needed(&self, kinds: &[Kind]) -> usize {
        let is_plain_fault = kinds.contains(&Kind::Error) || kinds.contains(&Kind::Request);
        if kinds.contains(&Kind::Hang) {
            ROUNDS_FOR_HANG
        } else if is_plain_fault || self.problems >= PROBLEMS_OF_BROKEN_SITE {
            ROUNDS_FOR_PLAIN_FAULT
        } else {
            ROUNDS
        }
    }

    /// Acts on both sides, and waits for both to settle. Gives `None` if the action was not possible
    /// in the original, and otherwise whether it was possible in the converted page.
    fn act(&mut self, round: &mut Round, action: &Action) -> Result<Option<bool>> {
        let [original, converted] = &mut round.tabs;
        if !action.perform(self.browser, original, &round.addresses[0])? {
            return Ok(None);
        }
        let was_possible = action.perform(self.browser, converted, &round.addresses[1])?;
        tab::settle(self.browser, &mut round.tabs, round.quiet)?;
        Ok(Some(was_possible))
    }

    /// Acts, and adds this round's readings to the step. Says whether the action was possible in the
    /// original. While the sides differ, they are read again for up to `catch_up`.
    fn take_readings(
        &mut self,
        round: &mut Round,
        step: &mut Step,
        catch_up: Duration,
    ) -> Result<bool> {
        let Some(was_possible) = self.act(round, &step.action)? else { return Ok(false) };
        let deadline = Instant::now() + catch_up;
        loop {
            step.readings.originals.push(self.read(&mut round.tabs[0])?);
            let mut converted = self.read(&mut round.tabs[1])?;
            if !was_possible {
                converted.add(Kind::Control, "", &step.action.describe_failure());
            }
            step.readings.converteds.push(converted);
            if step.readings.differences().is_empty() || round.tabs.iter().any(|tab| tab.is_dead) {
                return Ok(true);
            }
            if Instant::now() >= deadline {
                // With a reading of the original on either side of the converted page's reading,
                // whatever moves by itself shows as a change in the original.
                step.readings.originals.push(self.read(&mut round.tabs[0])?);
                return Ok(true);
            }
            // A page that was only half done must not count as something that the original shows.
            step.readings.originals.pop();
            step.readings.converteds.pop();
            self.browser.wait(CATCH_UP_PAUSE)?;
        }
    }

    fn read(&mut self, tab: &mut Tab) -> Result<Reading> {
        let reading = Reading::take(self.browser, tab)?;
        let outside = outside_addresses(tab.side, &reading.events);
        if let Some(file) = &self.sides.single_file
            && std::ptr::eq(tab.side, &self.sides.original)
            && let Some(address) = outside.iter().find(|address| file.answers_for(address))
        {
            self.withheld = Some(address.clone());
        }
        self.outside.extend(outside);
        Ok(reading)
    }

    fn begin_round(&mut self, page: &str, quiet: Duration) -> Result<Round<'a>> {
        let original = Tab::open(self.browser, &self.sides.original, self.timeout)?;
        let converted = Tab::open(self.browser, &self.sides.converted, self.timeout)?;
        Ok(Round { tabs: [original, converted], addresses: self.sides.addresses_of(page), quiet })
    }

    fn end_round(&mut self, round: Round) -> Result<()> {
        round.tabs.into_iter().try_for_each(|tab| tab.close(self.browser))
    }
}

pub(super) fn outside_addresses(side: &Side, events: &super::browser::Events) -> Vec<String> {
    let addresses = events.requests.iter().map(|request| request.url.clone());
    addresses.filter(|address| side.place_of(address) == Place::Outside).collect()
}

/// Why the original gives nothing that the converted page could be held to.
fn nothing_to_compare(sides: &Sides, original: &Reading) -> Option<String> {
    if original.is_dead {
        return Some("the original itself hangs or crashes".into());
    }
    match &original.unreachable {
        Some(address) if sides.original.place_of(address) == Place::Outside => {
            Some(format!("the original leads to another site, {address}"))
        }
        None if !original.is_missing_page => None,
        _ => Some("the original has no page at this address".into()),
    }
}

/// Why a difference may not be the converted page's fault.
fn excuse(readings: &Readings) -> Option<&'static str> {
    if readings.originals.iter().chain(&readings.converteds).any(|it| it.is_unsettled) {
        Some("the page was still loading when time ran out; try a longer --timeout")
    } else if readings.originals.iter().any(|reading| reading.has_missing_frame) {
        Some("the original has a frame whose page is missing, and each host shows that differently")
    } else {
        None
    }
}
