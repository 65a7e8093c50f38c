//! One tab in a fresh context: what a visitor can do in the tab, and the wait for its page to
//! settle. During that wait, the check takes a pulse at short intervals. A pulse asks every frame
//! and worker whether anything is loading, is scheduled or has changed.

use std::time::{Duration, Instant};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::browser::{Answer, Browser, Events, Frame, call_expression, text};
use super::screen::{self, Screen};
use super::sides::Side;
use crate::error::Result;

const PULSE_SCRIPT: &str = include_str!("../../js-stub/check/pulse.js");
const PAGE_SCRIPT: &str = include_str!("../../js-stub/check/page.js");

const PULSE_INTERVAL: Duration = Duration::from_millis(60);
/// A page or worker that takes this long to answer a pulse was busy in the meantime.
const SLOW_PULSE: Duration = Duration::from_millis(150);
/// If timers and changes go on for this many pulses after the last request, we take them for a
/// clock or an animation. Waits are counted in pulses, because a busy machine slows pulses and
/// pages alike.
const MOST_RESTLESS_PULSES: u32 = 45;
/// A request, a document or a worker that shows no progress for this long is not waited for.
const LONGEST_SILENCE: Duration = Duration::from_secs(10);

/// A link, a search box or a button. `js-stub/check/types.d.ts` describes its fields.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Control {
    pub(super) kind: ControlKind,
    pub(super) label: String,
    nth: usize,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ControlKind {
    Link,
    SearchBox,
    SearchButton,
}

#[derive(Deserialize)]
pub(super) struct FoundControl {
    pub(super) control: Control,
    /// Where a link leads.
    pub(super) address: String,
    /// Whether a click reaches the control without scrolling.
    pub(super) is_in_reach: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Point {
    x: f64,
    y: f64,
}

/// What one frame shows.
#[derive(Default, Deserialize)]
pub(super) struct FrameContent {
    pub(super) title: String,
    pub(super) address: String,
    pub(super) encoding: String,
    pub(super) notice: String,
    pub(super) text: String,
    pub(super) images: Vec<Image>,
    pub(super) fonts: Vec<String>,
    /// The address that the frame could not load. The frame then shows the browser's error page.
    pub(super) unreachable: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Image {
    /// The image's size and `alt` text, which stay the same even if its address changes.
    pub(super) looks: String,
    pub(super) address: String,
}

#[derive(Deserialize)]
struct Pulse {
    is_loading: bool,
    is_waiting: bool,
    state: String,
}

pub(super) struct Tab<'a> {
    pub(super) side: &'a Side,
    context: String,
    session: String,
    /// The longest wait for the page to answer, or to settle.
    timeout: Duration,
    /// Set once the page has hung or crashed. Nothing more is asked of it then.
    pub(super) is_dead: bool,
    /// Whether the page was still loading new files when the last wait for it ran out.
    pub(super) is_unsettled: bool,
    last_states: Vec<String>,
    /// The pulses since the page last loaded anything, and since it last did anything at all.
    pulses_without_progress: u32,
    still_pulses: u32,
}

impl<'a> Tab<'a> {
    pub(super) fn open(browser: &mut Browser, side: &'a Side, timeout: Duration) -> Result<Self> {
        let (context, session) = browser.open_context(side.proxy.address())?;
        let (width, height) = (screen::WIDTH, screen::HEIGHT);
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        browser.post(Some(&session), "Emulation.setDeviceMetricsOverride", size)?;
        let mut tab = Self {
            side,
            context,
            session,
            timeout,
            is_dead: false,
            is_unsettled: false,
            last_states: Vec::new(),
            pulses_without_progress: 0,
            still_pulses: 0,
        };
        tab.ask(browser, "Emulation.setFocusEmulationEnabled", json!({ "enabled": true }))?;
        Ok(tab)
    }

    pub(super) fn close(&self, browser: &mut Browser) -> Result<()> {
        browser.close_context(&self.context)
    }

    pub(super) fn begin_step(&self, browser: &mut Browser) {
        browser.activity(&self.context).begin_step();
    }

    pub(super) fn events(&self, browser: &mut Browser) -> Events {
        browser.activity(&self.context).events.clone()
    }

    pub(super) fn go_to(&mut self, browser: &mut Browser, address: &str) -> Result<()> {
        browser.post(Some(&self.session), "Page.navigate", json!({ "url": address })).map(drop)
    }

    pub(super) fn reload(&mut self, browser: &mut Browser) -> Result<()> {
        browser.post(Some(&self.session), "Page.reload", json!({})).map(drop)
    }

    /// Goes back, unless that would leave the site. Says whether it did.
    pub(super) fn go_back(&mut self, browser: &mut Browser) -> Result<bool> {
        let history = self.ask(browser, "Page.getNavigationHistory", json!({}))?;
        let previous = history["currentIndex"].as_u64().and_then(|index| index.checked_sub(1));
        let entry = previous.map(|index| &history["entries"][index as usize]);
        let Some(entry) = entry.filter(|entry| entry["url"] != "about:blank") else {
            return Ok(false);
        };
        self.ask(browser, "Page.navigateToHistoryEntry", json!({ "entryId": entry["id"] }))?;
        Ok(true)
    }

    /// Clicks with the mouse, as a visitor would. Says whether the page has the control.
    pub(super) fn click(&mut self, browser: &mut Browser, control: &Control) -> Result<bool> {
        for frame in self.frames(browser)? {
            let aim = self.run(browser, &frame, PAGE_SCRIPT, json!(["aimAt", control]))?;
            let Some(Point { x, y }) = aim else { continue };
            let button =
                |kind| json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
            let move_to = |x, y| json!({ "type": "mouseMoved", "x": x, "y": y });
            // The pointer then leaves, so that nothing on the next page happens to lie under it.
            for event in [
                move_to(x, y),
                button("mousePressed"),
                button("mouseReleased"),
                move_to(-1.0, -1.0),
            ] {
                self.ask(browser, "Input.dispatchMouseEvent", event)?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Presses a key for each character. `\r` is Enter.
    pub(super) fn press_keys(&mut self, browser: &mut Browser, keys: &str) -> Result<()> {
        for character in keys.chars() {
            let key = if character == '\r' { "Enter".into() } else { character.to_string() };
            let code = if character.is_ascii() { character.to_ascii_uppercase() as u32 } else { 0 };
            for kind in ["keyDown", "keyUp"] {
                let event = json!({ "type": kind, "key": key, "text": character, "windowsVirtualKeyCode": code });
                self.ask(browser, "Input.dispatchKeyEvent", event)?;
            }
        }
        Ok(())
    }

    pub(super) fn controls(&mut self, browser: &mut Browser) -> Result<Vec<FoundControl>> {
        let mut controls = Vec::new();
        for frame in self.frames(browser)? {
            let found: Option<Vec<_>> =
                self.run(browser, &frame, PAGE_SCRIPT, json!(["listControls"]))?;
            controls.extend(found.unwrap_or_default());
        }
        Ok(controls)
    }

    pub(super) fn words_to_search(&mut self, browser: &mut Browser) -> Result<Vec<String>> {
        let Some(top) = self.frames(browser)?.into_iter().next() else { return Ok(Vec::new()) };
        Ok(self.run(browser, &top, PAGE_SCRIPT, json!(["wordsToSearch"]))?.unwrap_or_default())
    }

    /// The content of the page, then of its frames and pop-ups. `None` stands for a frame that could
    /// not be read.
    pub(super) fn contents(&mut self, browser: &mut Browser) -> Result<Vec<Option<FrameContent>>> {
        let mut contents = Vec::new();
        for (frame, unreachable) in self.frame_tree(browser)? {
            contents.push(match unreachable {
                Some(_) => Some(FrameContent { unreachable, ..FrameContent::default() }),
                None => self.run(browser, &frame, PAGE_SCRIPT, json!(["read"]))?,
            });
        }
        Ok(contents)
    }

    pub(super) fn screenshot(&mut self, browser: &mut Browser) -> Result<Option<Screen>> {
        if self.is_dead {
            return Ok(None);
        }
        let settings = json!({ "optimizeForSpeed": true });
        let id = browser.post(Some(&self.session), "Page.captureScreenshot", settings)?;
        // A page that leaves at this moment never answers, which does not mean that it hangs.
        Ok(match browser.answer(id, self.timeout.min(LONGEST_SILENCE))? {
            Answer::Result(picture) => Some(Screen::new(text(&picture["data"]))),
            Answer::Refused(_) | Answer::TimedOut => None,
        })
    }

    /// Takes the pulse of every frame and worker, and says whether all were still for `quiet` pulses.
    fn has_settled(&mut self, browser: &mut Browser, quiet: u32) -> Result<bool> {
        let activity = browser.activity(&self.context);
        let (frames, workers) = (activity.frames.clone(), activity.workers.clone());
        let began = Instant::now();
        let (mut is_loading, mut is_waiting, mut states) = (false, false, Vec::new());
        for frame in &frames {
            let pulse: Option<Pulse> = self.run(browser, frame, PULSE_SCRIPT, json!([]))?;
            is_loading |= pulse.as_ref().is_some_and(|pulse| pulse.is_loading);
            is_waiting |= pulse.as_ref().is_some_and(|pulse| pulse.is_waiting);
            states.extend(pulse.map(|pulse| pulse.state));
        }
        for worker in &workers {
            // A worker answers only between its tasks, such as after building a search index.
            let id =
                browser.post(Some(worker), "Runtime.evaluate", json!({ "expression": "0" }))?;
            is_loading |= matches!(browser.answer(id, SLOW_PULSE)?, Answer::TimedOut);
        }
        let activity = browser.activity(&self.context);
        let has_progressed = activity.take_progress();
        is_loading |= has_progressed || activity.awaits_request();
        let is_busy = is_waiting || states != self.last_states || began.elapsed() > SLOW_PULSE;
        self.last_states = states;
        self.pulses_without_progress =
            if is_loading { 0 } else { self.pulses_without_progress + 1 };
        self.still_pulses = if is_loading || is_busy { 0 } else { self.still_pulses + 1 };
        Ok(self.is_dead
            || self.still_pulses >= quiet
            || self.pulses_without_progress >= MOST_RESTLESS_PULSES
            || activity.time_without_progress() >= LONGEST_SILENCE)
    }

    fn frames(&mut self, browser: &mut Browser) -> Result<Vec<Frame>> {
        Ok(self.frame_tree(browser)?.into_iter().map(|(frame, _)| frame).collect())
    }

    /// Every frame of the tab and its pop-ups, parents first, with the address that it failed to load.
    fn frame_tree(&mut self, browser: &mut Browser) -> Result<Vec<(Frame, Option<String>)>> {
        let mut frames = Vec::new();
        for session in browser.activity(&self.context).windows.clone() {
            let tree = self.ask_in(browser, &session, "Page.getFrameTree", json!({}))?;
            let mut waiting = Vec::from_iter(tree.get("frameTree"));
            while let Some(node) = waiting.pop() {
                waiting.extend(node["childFrames"].as_array().into_iter().flatten().rev());
                let id = text(&node["frame"]["id"]);
                let known = browser.activity(&self.context).frames.iter().find(|it| it.id == id);
                let context = match known {
                    Some(frame) => Some(frame.context),
                    // A frame that may run no scripts has no script context until we make one.
                    None => {
                        let world = json!({ "frameId": id, "worldName": "sxhc" });
                        let made =
                            self.ask_in(browser, &session, "Page.createIsolatedWorld", world)?;
                        made["executionContextId"].as_u64()
                    }
                };
                let unreachable = node["frame"]["unreachableUrl"].as_str().map(str::to_owned);
                let frame = context.map(|context| Frame { session: session.clone(), id, context });
                frames.extend(frame.map(|frame| (frame, unreachable)));
            }
        }
        Ok(frames)
    }

    /// Gives `None` if the script returns nothing or throws, or if the frame has gone.
    fn run<T: DeserializeOwned>(
        &mut self,
        browser: &mut Browser,
        frame: &Frame,
        script: &str,
        arguments: Value,
    ) -> Result<Option<T>> {
        let expression = call_expression(script, &arguments);
        let params = json!({ "expression": expression, "contextId": frame.context, "returnByValue": true, "silent": true });
        let answer = self.ask_in(browser, &frame.session, "Runtime.evaluate", params)?;
        Ok(T::deserialize(&answer["result"]["value"]).ok())
    }

    fn ask(&mut self, browser: &mut Browser, method: &str, params: Value) -> Result<Value> {
        self.ask_in(browser, &self.session.clone(), method, params)
    }

    /// Gives null if the command is refused, or if the page is dead.
    fn ask_in(
        &mut self,
        browser: &mut Browser,
        session: &str,
        method: &str,
        params: Value,
    ) -> Result<Value> {
        if self.is_dead {
            return Ok(Value::Null);
        }
        let id = browser.post(Some(session), method, params)?;
        let began = Instant::now();
        loop {
            match browser.answer(id, SLOW_PULSE)? {
                Answer::Result(result) => return Ok(result),
                Answer::Refused(_) => return Ok(Value::Null),
                Answer::TimedOut => {}
            }
            let activity = browser.activity(&self.context);
            self.is_dead = activity.has_crashed || began.elapsed() >= self.timeout;
            // A pop-up that has closed leaves its commands unanswered.
            if self.is_dead || !activity.windows.iter().any(|window| window == session) {
                return Ok(Value::Null);
            }
        }
    }
}

/// Waits until no tab has loaded, changed or scheduled anything for `quiet` pulses, or until time
/// runs out.
pub(super) fn settle(browser: &mut Browser, tabs: &mut [Tab], quiet: u32) -> Result<()> {
    let began = Instant::now();
    loop {
        browser.wait(PULSE_INTERVAL)?;
        for tab in tabs.iter_mut() {
            tab.is_unsettled = !tab.has_settled(browser, quiet)?;
        }
        // The time-out may be shorter than the wait after which a restless page counts as settled.
        let is_late = |tab: &Tab| began.elapsed() >= tab.timeout.max(LONGEST_SILENCE);
        if tabs.iter().all(|tab| !tab.is_unsettled || is_late(tab)) {
            return Ok(());
        }
    }
}
