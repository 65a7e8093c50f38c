//! On Unix, the browser is driven through a pair of pipes.
//!
//! Pipes open no port that another user could connect to, and the browser exits by itself when they
//! close, even if sxhc was killed. Each message is JSON, and ends with a zero byte.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use super::process::Channel;

/// The browser reads descriptor 3 and writes to descriptor 4. Without `unsafe`, Rust can give a
/// child only its standard streams, so a shell renumbers them. The program and its arguments are
/// passed as the shell's own arguments, so the shell does not interpret them.
const RENUMBER_STREAMS: &str = r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >&2"#;

pub(super) fn command(program: &Path) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", RENUMBER_STREAMS]).arg(program).arg("--remote-debugging-pipe");
    // In its own process group, the browser does not get the terminal's Ctrl-C, and can be killed
    // together with its helper processes.
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).process_group(0);
    command
}

pub(super) fn connect(browser: &mut Child, _profile: &Path) -> io::Result<Channel> {
    let pipes = browser.stdin.take().zip(browser.stdout.take());
    let (mut commands, messages) = pipes.ok_or(io::ErrorKind::BrokenPipe)?;
    Ok(Channel {
        send: Box::new(move |text| commands.write_all((text + "\0").as_bytes())),
        messages: Box::new(BufReader::new(messages).split(0).map_while(io::Result::ok)),
    })
}

/// The command that ends the browser with all its helper processes.
pub(super) fn kill_command(browser: &Child) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &format!("kill -s KILL -- -{}", browser.id())]);
    command
}
