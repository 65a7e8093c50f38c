//! What the browser's events say about one context: its frames, its requests and its errors.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::text;

/// A page that asks for one address more often than this is polling, and is not waited for.
const MOST_AWAITED_REPEATS: usize = 3;
/// A page that logs or fails in an endless loop must not fill the memory.
const MOST_MESSAGES: usize = 200;
const MOST_REQUESTS: usize = 20_000;
/// A `data:` address holds a whole file.
const LONGEST_ADDRESS: usize = 2000;

/// The main script context of a frame.
#[derive(Clone)]
pub struct Frame {
    pub session: String,
    pub id: String,
    pub context: u64,
}

#[derive(Clone)]
pub struct Request {
    pub url: String,
    /// The browser's word for what the file is used as, such as `Document` or `Script`.
    pub kind: String,
    /// The address of the script or page that made the request.
    pub made_by: Option<String>,
    pub only_asks_for_headers: bool,
    /// Why the request failed, such as `status 404`. A request that is still open or was cancelled
    /// has not failed.
    pub failure: Option<String>,
    pub has_succeeded: bool,
}

/// What has happened since the visitor's last action.
#[derive(Clone, Default)]
pub struct Events {
    pub requests: Vec<Request>,
    /// Each uncaught error, with the address of its script.
    pub errors: BTreeSet<(String, String)>,
    /// The errors that the page or the browser wrote to the console.
    pub console: BTreeSet<String>,
}

struct OpenRequest {
    /// Its place in [`Events::requests`].
    index: usize,
    frame: String,
    loader: String,
    is_awaited: bool,
}

#[derive(Default)]
pub struct Activity {
    /// The sessions of the tab and then of its pop-ups.
    pub windows: Vec<String>,
    pub workers: Vec<String>,
    pub frames: Vec<Frame>,
    pub events: Events,
    pub has_crashed: bool,
    open_requests: HashMap<String, OpenRequest>,
    repeats: HashMap<String, usize>,
    last_progress: Option<Instant>,
    has_new_progress: bool,
}

impl Activity {
    /// Call this before each action of the visitor.
    pub fn begin_step(&mut self) {
        self.events = Events::default();
        self.open_requests.clear();
        self.repeats.clear();
        self.note_progress();
    }

    /// Whether there was any progress since the last call.
    pub fn take_progress(&mut self) -> bool {
        std::mem::take(&mut self.has_new_progress)
    }

    fn note_progress(&mut self) {
        self.has_new_progress = true;
        self.last_progress = Some(Instant::now());
    }

    /// The time since the last action of the visitor, new document or news of a request.
    pub fn time_without_progress(&self) -> Duration {
        self.last_progress.map_or(Duration::MAX, |time| time.elapsed())
    }

    pub fn awaits_request(&self) -> bool {
        self.open_requests.values().any(|request| request.is_awaited)
    }

    pub(super) fn forget_session(&mut self, session: &str) {
        self.windows.retain(|window| window != session);
        self.workers.retain(|worker| worker != session);
        self.frames.retain(|frame| frame.session != session);
    }

    pub(super) fn record(&mut self, session: &str, method: &str, event: &Value) {
        match method {
            "Runtime.executionContextCreated" => self.add_frame(session, &event["context"]),
            "Runtime.executionContextDestroyed" => self.frames.retain(|frame| {
                frame.session != session || event["executionContextId"] != frame.context
            }),
            "Runtime.executionContextsCleared" => self.frames.retain(|it| it.session != session),
            "Runtime.exceptionThrown" => self.add_error(&event["exceptionDetails"]),
            "Runtime.consoleAPICalled" if event["type"] == "error" => {
                let arguments = event["args"].as_array().into_iter().flatten();
                self.add_console_line(&Vec::from_iter(arguments.map(describe)).join(" "));
            }
            // A failed request is reported with more detail from the network's events.
            "Log.entryAdded" if event["entry"]["source"] == "network" => {}
            "Log.entryAdded" if event["entry"]["level"] == "error" => {
                self.add_console_line(&text(&event["entry"]["text"]));
            }
            "Inspector.targetCrashed" => self.has_crashed = true,
            "Page.frameNavigated" => self.replace_document(&event["frame"]),
            "Page.frameDetached" => self.open_requests.retain(|_, it| event["frameId"] != it.frame),
            "Network.requestWillBeSent" => self.add_request(event, &event["request"]["url"]),
            "Network.webSocketCreated" => {
                self.add_request(event, &event["url"]);
                self.open_requests.remove(&text(&event["requestId"]));
            }
            "Network.responseReceived" | "Network.loadingFinished" | "Network.loadingFailed" => {
                self.update_request(method, event);
            }
            _ => {}
        }
    }

    fn add_frame(&mut self, session: &str, context: &Value) {
        if let Some(number) = context["id"].as_u64()
            && context["auxData"]["isDefault"] == true
        {
            let id = text(&context["auxData"]["frameId"]);
            self.frames.retain(|frame| frame.id != id);
            self.frames.push(Frame { session: session.to_owned(), id, context: number });
        }
    }

    /// The browser does not always say that the requests of a frame's last document have ended.
    fn replace_document(&mut self, frame: &Value) {
        let is_top = frame.get("parentId").is_none();
        self.open_requests.retain(|_, request| {
            frame["loaderId"] == request.loader || !(is_top || frame["id"] == request.frame)
        });
        self.count_as_progress(&format!("document {}", text(&frame["url"])));
    }

    fn count_as_progress(&mut self, url: &str) -> bool {
        let address = url.split(['?', '#']).next().unwrap_or(url);
        let repeats = self.repeats.entry(address.to_owned()).or_default();
        *repeats += 1;
        let is_progress = *repeats <= MOST_AWAITED_REPEATS;
        if is_progress {
            self.note_progress();
        }
        is_progress
    }

    fn add_request(&mut self, event: &Value, url: &Value) {
        let id = text(&event["requestId"]);
        if self.events.requests.len() >= MOST_REQUESTS {
            self.open_requests.remove(&id);
            return;
        }
        let url: String = url.as_str().unwrap_or_default().chars().take(LONGEST_ADDRESS).collect();
        let initiator = &event["initiator"];
        let open = OpenRequest {
            index: self.events.requests.len(),
            frame: text(&event["frameId"]),
            loader: text(&event["loaderId"]),
            is_awaited: self.count_as_progress(&url),
        };
        self.open_requests.insert(id, open);
        self.events.requests.push(Request {
            url,
            kind: text(&event["type"]),
            made_by: script_of(&initiator["stack"]).or(initiator["url"].as_str().map(Into::into)),
            only_asks_for_headers: event["request"]["method"] == "HEAD",
            failure: None,
            has_succeeded: false,
        });
    }

    fn update_request(&mut self, method: &str, event: &Value) {
        let id = text(&event["requestId"]);
        let Some(open) = self.open_requests.get(&id) else { return };
        let is_awaited = open.is_awaited;
        let Some(request) = self.events.requests.get_mut(open.index) else { return };
        let mut has_ended = true;
        if method == "Network.responseReceived" {
            let status = event["response"]["status"].as_u64().unwrap_or_default();
            request.has_succeeded = status < 400;
            request.failure = (status >= 400).then(|| format!("status {status}"));
            // The body of a film, or a body that no script reads, may never end.
            has_ended = status >= 400
                || request.only_asks_for_headers
                || matches!(request.kind.as_str(), "Media" | "EventSource" | "Fetch");
        } else if method == "Network.loadingFailed" && event["canceled"] != true {
            let blocked = event["blockedReason"].as_str().map(|why| format!("blocked: {why}"));
            request.has_succeeded = false;
            request.failure = blocked.or(Some(text(&event["errorText"])));
        }
        if has_ended {
            self.open_requests.remove(&id);
        }
        if is_awaited {
            self.note_progress();
        }
    }

    fn add_error(&mut self, details: &Value) {
        let thrown = details.get("exception").map_or_else(|| text(&details["text"]), describe);
        let script = script_of(&details["stackTrace"]).unwrap_or_else(|| text(&details["url"]));
        if self.events.errors.len() < MOST_MESSAGES {
            self.events.errors.insert((first_line(&thrown), first_line(&script)));
        }
    }

    fn add_console_line(&mut self, message: &str) {
        if self.events.console.len() < MOST_MESSAGES {
            self.events.console.insert(first_line(message));
        }
    }
}

/// A JavaScript value as the console would print it.
fn describe(object: &Value) -> String {
    match object.get("description").unwrap_or(&object["value"]) {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

fn first_line(message: &str) -> String {
    message.lines().next().unwrap_or_default().chars().take(LONGEST_ADDRESS).collect()
}

/// The address of the innermost script on a call stack that has an address.
fn script_of(stack: &Value) -> Option<String> {
    let mut addresses = stack["callFrames"].as_array()?.iter().map(|call| text(&call["url"]));
    addresses.find(|address| !address.is_empty())
}
