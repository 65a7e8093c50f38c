//! Visits a page on both sides at once, and repeats the visit for as long as a difference stands.
//!
//! Each step is chosen from what the original offers. While a step differs, the visit starts another
//! round: it opens fresh contexts, and replays the steps up to that one.

use std::collections::{BTreeSet, HashSet};
use std::time::{Duration, Instant};

use super::action::{self, Action};
use super::browser::{Browser, Events};
use super::compare::Readings;
use super::reading::Reading;
use super::report::DifferenceKind as Kind;
use super::search_word;
use super::sides::{Place, Side, Sides};
use super::tab::{self, ControlKind, Tab};
use crate::error::Result;

/// For how many pulses a page must be still before it is read, in the first round and in the later ones.
pub(super) const FIRST_QUIET: u32 = 3;
const LATER_QUIET: u32 = 7;

/// In the second round, two pages that have settled and still differ get this long to catch up.
const LONGEST_CATCH_UP: Duration = Duration::from_secs(4);
const CATCH_UP_PAUSE: Duration = Duration::from_secs(1);

/// A page that shows one of two quotations at random passes for broken if the original always shows
/// the one and the converted page the other. In six rounds, that happens once in 1,000 times.
const ROUNDS: usize = 6;
/// Errors and failed requests are rarely random, so they need fewer rounds.
const ROUNDS_FOR_PLAIN_FAULT: usize = 3;
/// A page that hangs gets no more rounds than these, because each takes the whole time-out.
const FEWEST_ROUNDS: usize = 2;
/// Once the check has found this many problems, the site has failed anyway, so further differences
/// get fewer rounds.
const PROBLEMS_OF_BROKEN_SITE: usize = 3;

/// Reloading and going back double the time of a visit, and depend more on a layout's scripts than
/// on the page. So only the first pages get these steps, and the sample begins with the most varied.
const VISITS_WITH_HISTORY: usize = 8;
/// A search is slow, and is much the same on every page. The second search starts from another
/// folder than the first, which tests the relative addresses.
const MOST_SEARCHES: usize = 2;
const WORD_OF_EMPTY_PAGE: &str = "index";
/// A link may turn out to be covered by something else.
const LINKS_TRIED: usize = 3;

const STILL_LOADING: &str = "the page was still loading when time ran out; try a longer --timeout";

pub(super) enum Verdict {
    Same,
    Different,
    /// The step could not be judged, for the reason given.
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
    visits: usize,
    searches: usize,
    problems: usize,
    /// An outside address that the original asked for in this visit, and that the single file holds.
    withheld: Option<String>,
    /// The addresses on other hosts that the pages of either side asked for.
    pub(super) outside: BTreeSet<String>,
}

struct Visit<'a, 'p> {
    page: &'p str,
    round: Round<'a>,
    steps: Vec<Step>,
    /// Set once a further step would tell nothing.
    is_over: bool,
}

/// The two tabs of one round, the original's first.
struct Round<'a> {
    tabs: [Tab<'a>; 2],
    addresses: [String; 2],
    quiet: u32,
}

impl<'a> Visitor<'a> {
    pub(super) fn new(browser: &'a mut Browser, sides: &'a Sides, timeout: Duration) -> Self {
        let (followed, outside) = Default::default();
        Self {
            browser,
            sides,
            timeout,
            followed,
            visits: 0,
            searches: 0,
            problems: 0,
            withheld: None,
            outside,
        }
    }

    /// Opens `page`, follows a link, reloads, goes back, and searches. The steps end early with the
    /// first that differs.
    pub(super) fn visit(&mut self, page: &str) -> Result<Vec<Step>> {
        self.withheld = None;
        let round = self.begin_round(page, FIRST_QUIET)?;
        let mut visit = Visit { page, round, steps: Vec::new(), is_over: false };
        self.add_step(&mut visit, Action::Open)?;
        let has_followed = self.follow_link(&mut visit)?;
        if self.visits < VISITS_WITH_HISTORY {
            self.add_step(&mut visit, Action::Reload)?;
            if has_followed {
                self.add_step(&mut visit, Action::GoBack)?;
            }
        }
        self.visits += 1;
        if self.searches < MOST_SEARCHES && !visit.is_over {
            self.search(&mut visit)?;
        }
        self.end_round(&visit.round)?;
        Ok(visit.steps)
    }

    /// Says whether there was a link to follow.
    fn follow_link(&mut self, visit: &mut Visit<'a, '_>) -> Result<bool> {
        let opened = visit.steps.first().and_then(|step| step.readings.originals.last());
        let Some(opened) = opened.filter(|_| !visit.is_over) else { return Ok(false) };
        let controls = visit.round.tabs[0].controls(self.browser)?;
        let links = action::links_to_follow(controls, self.sides, &opened.address, &self.followed);
        for link in links.into_iter().take(LINKS_TRIED) {
            if let Action::Follow(_, target) = &link {
                self.followed.insert(target.clone());
            }
            if self.add_step(visit, link)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn search(&mut self, visit: &mut Visit<'a, '_>) -> Result<()> {
        let words = visit.round.tabs[0].words_to_search(self.browser)?;
        // The first click may be on a button, which only brings up the box.
        for _ in 0..2 {
            let controls = visit.round.tabs[0].controls(self.browser)?;
            let Some(control) = action::search_control(controls) else { break };
            let is_box = control.kind == ControlKind::SearchBox;
            if self.add_step(visit, Action::OpenSearch(control))? && is_box {
                self.searches += 1;
                let word =
                    search_word::rarest(words, &self.sides.original_folder, &self.sides.pages);
                self.add_step(visit, Action::Type(word.unwrap_or(WORD_OF_EMPTY_PAGE.into())))?;
                self.add_step(visit, Action::PressEnter)?;
                break;
            }
        }
        Ok(())
    }

    /// Takes one more step, and judges it with as many rounds as that needs. Says whether the action
    /// was possible in the original.
    fn add_step(&mut self, visit: &mut Visit<'a, '_>, action: Action) -> Result<bool> {
        let mut readings = Readings::default();
        if visit.is_over || !self.take_readings(&mut visit.round, &action, &mut readings)? {
            return Ok(false);
        }
        let verdict = loop {
            if let Some(verdict) = self.verdict(&readings) {
                break verdict;
            }
            self.end_round(&visit.round)?;
            visit.round = self.begin_round(visit.page, LATER_QUIET)?;
            for step in &visit.steps {
                self.act(&mut visit.round, &step.action)?;
            }
            if !self.take_readings(&mut visit.round, &action, &mut readings)? {
                visit.is_over = true;
                break Verdict::Unjudged(
                    "the original does not offer this step on every visit".into(),
                );
            }
        };
        let differs = matches!(verdict, Verdict::Different);
        self.problems += usize::from(differs);
        visit.is_over |=
            differs || visit.round.tabs.iter().any(|tab| tab.is_dead || tab.is_unsettled);
        visit.steps.push(Step { action, readings, verdict });
        Ok(true)
    }

    /// Gives `None` while another round is needed.
    fn verdict(&self, readings: &Readings) -> Option<Verdict> {
        let Readings { originals, converteds } = readings;
        if let Some(reason) = originals.iter().find_map(|it| nothing_to_compare(self.sides, it)) {
            return Some(Verdict::Unjudged(reason));
        }
        let kinds = Vec::from_iter(readings.differences().into_iter().map(|it| it.kind));
        let is_blind = |readings: &[Reading]| {
            readings.iter().all(|reading| reading.has_unreadable_frame || reading.screen.is_none())
        };
        let excuse = if !kinds.is_empty() {
            self.excuse(readings)
        } else if is_blind(originals) || is_blind(converteds) {
            Some("the browser could not read all of the page".into())
        } else {
            return Some(Verdict::Same);
        };
        let rounds = converteds.len();
        match excuse {
            // Another round would only take the whole time-out again.
            _ if originals.iter().any(|it| it.is_unsettled) => {
                Some(Verdict::Unjudged(STILL_LOADING.into()))
            }
            Some(reason) => (rounds >= FEWEST_ROUNDS).then_some(Verdict::Unjudged(reason)),
            None => (rounds >= self.rounds_needed(&kinds)).then_some(Verdict::Different),
        }
    }

    /// Why a difference may not be the converted page's fault.
    fn excuse(&self, readings: &Readings) -> Option<String> {
        if readings.converteds.iter().all(|reading| reading.is_unsettled) {
            Some(STILL_LOADING.into())
        } else if readings.originals.iter().any(|reading| reading.has_missing_frame) {
            Some("the original has a frame whose page is missing, and each host shows that differently".into())
        } else {
            let address = self.withheld.as_ref()?;
            Some(format!("the single file holds {address}, which is blocked for the original"))
        }
    }

    fn rounds_needed(&self, kinds: &[Kind]) -> usize {
        let is_plain_fault = kinds.contains(&Kind::Error) || kinds.contains(&Kind::Request);
        if kinds.contains(&Kind::Hang) {
            FEWEST_ROUNDS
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

    /// Acts, and adds this round's readings. Says whether the action was possible in the original.
    fn take_readings(
        &mut self,
        round: &mut Round,
        action: &Action,
        readings: &mut Readings,
    ) -> Result<bool> {
        let Some(was_possible) = self.act(round, action)? else { return Ok(false) };
        let is_first_round = readings.converteds.is_empty();
        let is_second_round = readings.converteds.len() == 1;
        if is_second_round {
            // The first round is hasty. If it caught the original half loaded, that reading would
            // excuse a converted page that never gets further.
            readings.originals.clear();
        }
        let deadline =
            Instant::now() + if is_second_round { LONGEST_CATCH_UP } else { Duration::ZERO };
        loop {
            readings.originals.push(self.read(&mut round.tabs[0])?);
            let mut converted = self.read(&mut round.tabs[1])?;
            if !was_possible {
                converted.add(Kind::Control, "", &action.describe_failure());
            }
            readings.converteds.push(converted);
            let is_any_dead = round.tabs.iter().any(|tab| tab.is_dead);
            if is_first_round || is_any_dead || readings.differences().is_empty() {
                return Ok(true);
            }
            if Instant::now() >= deadline {
                // With a reading of the original on either side of the converted page's reading,
                // whatever moves by itself shows as a change in the original.
                readings.originals.push(self.read(&mut round.tabs[0])?);
                return Ok(true);
            }
            // A page that was only half done must not count as something that the original shows.
            readings.originals.pop();
            readings.converteds.pop();
            self.browser.wait(CATCH_UP_PAUSE)?;
            tab::settle(self.browser, &mut round.tabs, round.quiet)?;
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

    fn begin_round(&mut self, page: &str, quiet: u32) -> Result<Round<'a>> {
        let original = Tab::open(self.browser, &self.sides.original, self.timeout)?;
        let converted = Tab::open(self.browser, &self.sides.converted, self.timeout)?;
        Ok(Round { tabs: [original, converted], addresses: self.sides.addresses_of(page), quiet })
    }

    fn end_round(&mut self, round: &Round) -> Result<()> {
        round.tabs.iter().try_for_each(|tab| tab.close(self.browser))
    }
}

pub(super) fn outside_addresses(side: &Side, events: &Events) -> Vec<String> {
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
