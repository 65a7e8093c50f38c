//! On Windows, the browser is driven through a WebSocket on loopback, because handing it a pipe
//! would take `unsafe` code there.

use std::io;
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, iter, thread};

use tungstenite::protocol::{Role, WebSocketConfig};
use tungstenite::{Message, WebSocket};

use super::process::{Channel, START_TIMEOUT};

const PORT_FILE_POLL: Duration = Duration::from_millis(50);

pub(super) fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    // Without the second flag, Edge may start itself anew as a process that is not our child.
    command.args(["--remote-debugging-port=0", "--edge-skip-compat-layer-relaunch"]);
    command.stdin(Stdio::null()).stdout(Stdio::null());
    command
}

pub(super) fn connect(browser: &mut Child, profile: &Path) -> io::Result<Channel> {
    let (port, path) = wait_for_address(browser, profile)?;
    let stream = TcpStream::connect((Ipv4Addr::LOCALHOST, port))?;
    stream.set_nodelay(true)?;
    let mut writer = WebSocket::from_raw_socket(stream.try_clone()?, Role::Client, None);
    // The text of a long page is one message.
    let unlimited = WebSocketConfig::default().max_frame_size(None).max_message_size(None);
    let address = format!("ws://127.0.0.1:{port}{path}");
    let (mut reader, _) = tungstenite::client::client_with_config(address, stream, Some(unlimited))
        .map_err(|error| io::Error::other(error.to_string()))?;
    Ok(Channel {
        send: Box::new(move |text| writer.send(Message::text(text)).map_err(io::Error::other)),
        messages: Box::new(iter::from_fn(move || Some(reader.read().ok()?.into_data().to_vec()))),
    })
}

/// Once it listens, the browser writes its port and a secret path into its profile.
fn wait_for_address(browser: &mut Child, profile: &Path) -> io::Result<(u16, String)> {
    let deadline = Instant::now() + START_TIMEOUT;
    while browser.try_wait()?.is_none() && Instant::now() < deadline {
        let text = fs::read_to_string(profile.join("DevToolsActivePort")).unwrap_or_default();
        if let Some((port, path)) = text.trim().split_once('\n')
            && let Ok(port) = port.trim().parse()
        {
            return Ok((port, path.to_owned()));
        }
        thread::sleep(PORT_FILE_POLL);
    }
    Err(io::Error::other("it opened no port for debugging"))
}

/// The command that ends the browser with all its helper processes.
pub(super) fn kill_command(browser: &Child) -> Command {
    let mut command = Command::new("taskkill");
    command.args(["/T", "/F", "/PID", &browser.id().to_string()]);
    command
}
