//! A small synchronous client for the Chrome DevTools Protocol.
//!
//! The check needs about twenty of the protocol's commands, so it sends them as plain JSON. The
//! crates that drive a browser generate types for the whole protocol, which every user who compiles
//! sxhc would have to wait for.

mod activity;
mod find;
mod process;
#[cfg_attr(unix, path = "pipe.rs")]
#[cfg_attr(not(unix), path = "socket.rs")]
mod transport;

use std::collections::HashMap;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{io, thread};

use serde_json::{Value, json};

pub(super) use self::activity::{Activity, Events, Frame, Request};
pub(super) use self::find::find_program;
use self::process::{Channel, PROXY_EVERYTHING, Process, START_TIMEOUT};
use super::scratch::stop_if_interrupted;
use crate::error::{Error, Result};

const WATCH_SCRIPT: &str = include_str!("../../../js-stub/check/watch.js");

/// The longest time between two looks at whether the user has pressed Ctrl-C.
const INTERRUPT_POLL: Duration = Duration::from_millis(50);

/// An expression that calls the default export of a script in `js-stub/check/`. The export must be
/// the script's last statement, and `arguments` is a JSON array.
pub(super) fn call_expression(script: &str, arguments: &Value) -> String {
    let body = script.replacen("export default", "return", 1);
    format!("(() => {{ 'use strict'; {body}\n}})()(...{arguments})")
}

/// What became of a command.
pub(super) enum Answer {
    Result(Value),
    /// The browser refused the command, for example because the frame that it names has gone.
    Refused(String),
    TimedOut,
}

pub(super) struct Browser {
    /// The browser's name and version, such as `Chrome/140.0.7339.80`.
    pub(super) name: String,
    program: PathBuf,
    send: Box<dyn FnMut(String) -> io::Result<()>>,
    messages: Receiver<Value>,
    last_id: u64,
    /// What happens in each open context, by the context's id. A context is like a private window:
    /// it has its own cache, storage, service workers and proxy.
    contexts: HashMap<String, Activity>,
    /// The context of each session. Every window and every worker has a session.
    context_of_session: HashMap<String, String>,
    /// This field comes last, so that the connection is closed before the process is waited for.
    process: Process,
}

impl Browser {
    pub(super) fn start(program: &Path, scratch: &Path, proxy: SocketAddr) -> Result<Self> {
        let cannot_start = || Error::io("start the browser", program);
        let mut process = Process::start(program, scratch, proxy).map_err(cannot_start())?;
        let Channel { send, messages } = process.connect().map_err(cannot_start())?;
        let (sender, receiver) = mpsc::channel();
        let forward = move || messages.map(parse).try_for_each(|message| sender.send(message));
        thread::Builder::new().spawn(forward).map_err(cannot_start())?;
        let mut browser = Self {
            name: String::new(),
            program: program.to_owned(),
            send,
            messages: receiver,
            last_id: 0,
            contexts: HashMap::new(),
            context_of_session: HashMap::new(),
            process,
        };
        browser.name = text(&browser.demand("Browser.getVersion", json!({}))?["product"]);
        browser.demand("Target.setAutoAttach", auto_attach("page"))?;
        Ok(browser)
    }

    /// Opens a blank tab in a fresh context, whose requests all go to `proxy`. Gives the ids of the
    /// context and of the tab's session.
    pub(super) fn open_context(&mut self, proxy: SocketAddr) -> Result<(String, String)> {
        let settings =
            json!({ "proxyServer": proxy.to_string(), "proxyBypassList": PROXY_EVERYTHING });
        let made = self.demand("Target.createBrowserContext", settings)?;
        let context = text(&made["browserContextId"]);
        self.contexts.insert(context.clone(), Activity::default());
        let no_downloads = json!({ "behavior": "deny", "browserContextId": context });
        self.demand("Browser.setDownloadBehavior", no_downloads)?;
        let blank = json!({ "url": "about:blank", "browserContextId": context });
        self.demand("Target.createTarget", blank)?;
        let deadline = Instant::now() + START_TIMEOUT;
        while Instant::now() < deadline {
            if let Some(session) = self.activity(&context).windows.first().cloned() {
                return Ok((context, session));
            }
            self.receive(INTERRUPT_POLL)?;
        }
        Err(self.failure("it did not open a tab"))
    }

    /// Closes every window of the context, also one whose page hangs.
    pub(super) fn close_context(&mut self, context: &str) -> Result<()> {
        self.contexts.remove(context);
        self.context_of_session.retain(|_, its_context| its_context != context);
        self.post(None, "Target.disposeBrowserContext", json!({ "browserContextId": context }))?;
        Ok(())
    }

    pub(super) fn activity(&mut self, context: &str) -> &mut Activity {
        self.contexts.entry(context.to_owned()).or_default()
    }

    /// Sends a command without waiting for its answer, and gives the command's id.
    pub(super) fn post(
        &mut self,
        session: Option<&str>,
        method: &str,
        params: Value,
    ) -> Result<u64> {
        self.last_id += 1;
        let mut command = json!({ "id": self.last_id, "method": method, "params": params });
        if let Some(session) = session {
            command["sessionId"] = session.into();
        }
        match (self.send)(command.to_string()) {
            Ok(()) => Ok(self.last_id),
            Err(_) => Err(self.ended()),
        }
    }

    /// Waits for the answer to the command with this id, and handles the events that come first.
    pub(super) fn answer(&mut self, id: u64, timeout: Duration) -> Result<Answer> {
        let deadline = Instant::now() + timeout;
        while Instant::now() < deadline {
            let Some(mut message) = self.receive(INTERRUPT_POLL)? else { continue };
            if message["id"] == id {
                return Ok(match message.get("error") {
                    Some(error) => Answer::Refused(text(&error["message"])),
                    None => Answer::Result(message["result"].take()),
                });
            }
        }
        Ok(Answer::TimedOut)
    }

    /// Handles events for the given time.
    pub(super) fn wait(&mut self, time: Duration) -> Result<()> {
        let deadline = Instant::now() + time;
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            self.receive(left.min(INTERRUPT_POLL))?;
        }
        Ok(())
    }

    /// Sends a command to the browser itself and waits for the result. A refusal or a time-out is
    /// an error, because the check cannot go on without the result.
    fn demand(&mut self, method: &str, params: Value) -> Result<Value> {
        let id = self.post(None, method, params)?;
        match self.answer(id, START_TIMEOUT)? {
            Answer::Result(result) => Ok(result),
            Answer::Refused(cause) => Err(self.failure(&format!("it refused {method}: {cause}"))),
            Answer::TimedOut => Err(self.failure(&format!("it did not answer {method}"))),
        }
    }

    /// Handles the next message, if one comes in time, and passes it on.
    fn receive(&mut self, timeout: Duration) -> Result<Option<Value>> {
        stop_if_interrupted()?;
        let message = match self.messages.recv_timeout(timeout) {
            Ok(message) => message,
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Err(RecvTimeoutError::Disconnected) => return Err(self.ended()),
        };
        let (method, params) = (text(&message["method"]), &message["params"]);
        let session = text(&message["sessionId"]);
        match method.as_str() {
            "Target.attachedToTarget" => self.prepare_target(&session, params)?,
            "Target.detachedFromTarget" => {
                let gone = text(&params["sessionId"]);
                if let Some(context) = self.context_of_session.remove(&gone) {
                    self.activity(&context).forget_session(&gone);
                }
            }
            "Page.javascriptDialogOpening" => {
                self.post(
                    Some(&session),
                    "Page.handleJavaScriptDialog",
                    json!({ "accept": true }),
                )?;
            }
            _ => {}
        }
        let context = self.context_of_session.get(&session);
        if let Some(activity) = context.and_then(|context| self.contexts.get_mut(context)) {
            activity.record(&session, &method, params);
        }
        Ok(Some(message))
    }

    /// A new window or worker is paused until we listen to it, so that none of its events is lost.
    fn prepare_target(&mut self, parent_session: &str, attached: &Value) -> Result<()> {
        let (session, target) = (text(&attached["sessionId"]), &attached["targetInfo"]);
        let parents_context = self.context_of_session.get(parent_session).cloned();
        let context = parents_context.unwrap_or_else(|| text(&target["browserContextId"]));
        let mut commands = Vec::new();
        if let Some(activity) = self.contexts.get_mut(&context) {
            commands.extend([
                ("Runtime.enable", json!({})),
                ("Network.enable", json!({ "maxTotalBufferSize": 1, "maxResourceBufferSize": 1 })),
                ("Target.setAutoAttach", auto_attach("worker")),
            ]);
            if target["type"] == "page" {
                activity.windows.push(session.clone());
                let source = call_expression(WATCH_SCRIPT, &json!([]));
                commands.extend([
                    ("Page.enable", json!({})),
                    ("Log.enable", json!({})),
                    ("Page.addScriptToEvaluateOnNewDocument", json!({ "source": source })),
                ]);
            } else {
                activity.workers.push(session.clone());
            }
            self.context_of_session.insert(session.clone(), context);
        }
        commands.push(("Runtime.runIfWaitingForDebugger", json!({})));
        for (method, params) in commands {
            self.post(Some(&session), method, params)?;
        }
        Ok(())
    }

    fn ended(&self) -> Error {
        let last_words = self.process.last_words();
        let mut cause = String::from("it has exited");
        if !last_words.is_empty() {
            cause += &format!(", and printed: {last_words}");
        }
        if last_words.contains("sandbox") {
            cause += " sxhc keeps the browser's sandbox unless it runs as root. In a container, \
                      run sxhc as root, or allow user namespaces.";
        }
        self.failure(&cause)
    }

    fn failure(&self, cause: &str) -> Error {
        Error::io("use the browser", &self.program)(io::Error::other(cause))
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = (self.send)(json!({ "id": 0, "method": "Browser.close" }).to_string());
    }
}

fn auto_attach(kind: &str) -> Value {
    json!({
        "autoAttach": true,
        "waitForDebuggerOnStart": true,
        "flatten": true,
        "filter": [{ "type": kind }],
    })
}

/// A page's strings may hold half of a surrogate pair, which JSON can spell and Rust cannot hold.
/// Such a message is read again with the escapes of all surrogates replaced.
fn parse(mut message: Vec<u8>) -> Value {
    serde_json::from_slice(&message).unwrap_or_else(|_| {
        for at in 0..message.len() {
            if let Some([b'\\', b'u', digits @ ..]) = message.get_mut(at..at + 6)
                && matches!(digits, [b'd', b'8' | b'9' | b'a'..=b'f', ..])
            {
                digits.copy_from_slice(b"fffd");
            }
        }
        serde_json::from_str(&String::from_utf8_lossy(&message)).unwrap_or_default()
    })
}

/// A string in a message, or an empty string where the message has none.
pub(super) fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}
