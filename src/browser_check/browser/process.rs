//! The browser's process: how it is started, and how it is ended with nothing left behind.

use std::io::{self, BufRead, BufReader};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{fs, thread};

use super::transport;

/// A browser's first start on a busy CI machine can be very slow.
pub(super) const START_TIMEOUT: Duration = Duration::from_secs(90);
/// The time that the browser gets to exit by itself, before it is killed.
const EXIT_TIMEOUT: Duration = Duration::from_secs(5);
/// The browser puts a socket into its temporary folder, and fails if the socket's path is too long.
const LONGEST_TEMPORARY_FOLDER: usize = 50;
const LAST_LINES_KEPT: usize = 3;

/// Without this rule, requests for loopback addresses would bypass the proxy.
pub(super) const PROXY_EVERYTHING: &str = "<-loopback>";

const FLAGS: &[&str] = &[
    "--headless=new",
    "--no-startup-window",
    // The browser itself stays off the network, and leaves the user's settings and keys alone.
    "--no-first-run",
    "--no-default-browser-check",
    "--disable-background-networking",
    "--disable-breakpad",
    "--disable-component-extensions-with-background-pages",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-extensions",
    "--disable-sync",
    "--password-store=basic",
    "--use-mock-keychain",
    "--mute-audio",
    // These close the ways around a proxy: looking up names, and UDP.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-quic",
    "--webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
    // Two tabs are open at once, and both must run as if they were in front.
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
    "--disable-hang-monitor",
    "--disable-popup-blocking",
    // The same page must give the same pixels.
    "--disable-gpu",
    "--disable-partial-raster",
    "--disable-smooth-scrolling",
    "--force-color-profile=srgb",
    "--hide-scrollbars",
    // A container's shared memory is often too small for a browser.
    "--disable-dev-shm-usage",
    // With all frames of a page in one process, one session reads them all. That process is still
    // sandboxed, and the fresh profile holds no other site's data to isolate.
    "--disable-site-isolation-trials",
];

const DISABLED_FEATURES: &[&str] = &[
    // Going back must load the page again, as it does for a visitor whose browser has dropped it.
    "BackForwardCache",
    "IsolateSandboxedIframes",
    "HttpsUpgrades",
    // The remaining features only make each new window or page slower to open.
    "AutofillServerCommunication",
    "InitialWebUI",
    "MediaRouter",
    "OptimizationHints",
    "PaintHolding",
    "PreloadTopChromeWebUI",
    "RenderDocument",
    "SpareRendererForSitePerProcess",
    "Translate",
    "WebUIOmniboxAimPopup",
    "WebUIOmniboxFullPopup",
    "WebUIOmniboxPopup",
    "WebUIReloadButton",
];

/// Both directions of the connection to a browser.
pub(super) struct Channel {
    pub(super) send: Box<dyn FnMut(String) -> io::Result<()>>,
    /// Blocks until the next message, and ends when the browser does.
    pub(super) messages: Box<dyn Iterator<Item = Vec<u8>> + Send>,
}

pub(super) struct Process {
    child: Child,
    profile: PathBuf,
    /// Gets the last lines of the browser's error stream when that stream closes. Every helper
    /// process holds the stream open, so this is also the sign that all of them have exited.
    last_words: Receiver<String>,
}

impl Process {
    /// Everything that the browser writes goes into `scratch`, and every request to `proxy`.
    pub(super) fn start(program: &Path, scratch: &Path, proxy: SocketAddr) -> io::Result<Self> {
        let profile = scratch.join("profile");
        fs::create_dir(&profile)?;
        let mut profile_flag = std::ffi::OsString::from("--user-data-dir=");
        profile_flag.push(&profile);

        let mut command = transport::command(program);
        command.args(FLAGS).arg(profile_flag).args([
            format!("--disable-features={}", DISABLED_FEATURES.join(",")),
            format!("--proxy-server={proxy}"),
            format!("--proxy-bypass-list={PROXY_EVERYTHING}"),
        ]);
        if is_made_by_root(&profile) {
            // The browser refuses to start its sandbox as root.
            command.arg("--no-sandbox");
        }
        command.env("BREAKPAD_DUMP_LOCATION", scratch.join("crashes"));
        if cfg!(target_os = "linux") {
            // Whatever the profile, the browser keeps caches and certificates in the home folder.
            command.env("HOME", scratch);
            for folder in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
                command.env_remove(folder);
            }
        }
        if scratch.as_os_str().len() <= LONGEST_TEMPORARY_FOLDER {
            command.env("TMPDIR", scratch);
        }

        let (sender, last_words) = mpsc::channel();
        let (errors, errors_input) = io::pipe()?;
        thread::Builder::new().spawn(move || sender.send(last_lines(errors)))?;
        Ok(Self { child: command.stderr(errors_input).spawn()?, profile, last_words })
    }

    pub(super) fn connect(&mut self) -> io::Result<Channel> {
        transport::connect(&mut self.child, &self.profile)
    }

    /// Waits a little for the browser to exit, and gives the last lines that it printed.
    pub(super) fn last_words(&self) -> String {
        self.last_words.recv_timeout(EXIT_TIMEOUT).unwrap_or_default()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.last_words();
        // The child has not been waited for yet, so its number cannot belong to another process.
        let mut kill = transport::kill_command(&self.child);
        let _ = kill.stdout(Stdio::null()).stderr(Stdio::null()).status();
        let _ = self.child.kill();
        let _ = self.child.wait();
        self.last_words();
    }
}

fn last_lines(stream: impl io::Read) -> String {
    let mut lines = Vec::new();
    for line in BufReader::new(stream).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line).trim().to_owned();
        // The cause of a crash is followed by a long stack trace, which says nothing to a user.
        if !line.is_empty() && !lines.last().is_some_and(|last: &String| last.contains(":FATAL:")) {
            lines.push(line);
        }
        if lines.len() > LAST_LINES_KEPT {
            lines.remove(0);
        }
    }
    lines.join(" ")
}

#[cfg(unix)]
fn is_made_by_root(folder: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    folder.metadata().is_ok_and(|metadata| metadata.uid() == 0)
}

#[cfg(not(unix))]
fn is_made_by_root(_folder: &Path) -> bool {
    false
}
