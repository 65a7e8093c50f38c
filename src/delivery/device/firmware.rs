//! The files that a device's firmware must find uncompressed.

use std::path::Path;

use crate::paths::has_extension;
use crate::text::{after_each, is_one_of, line_of};

/// ESPAsyncWebServer reads no longer name.
const LONGEST_NAME: usize = 32;
/// Manuals write these as `%PATH%`, and mean the reader's computer.
const WINDOWS_VARIABLES: [&str; 11] = [
    "APPDATA",
    "HOMEDRIVE",
    "HOMEPATH",
    "LOCALAPPDATA",
    "PATH",
    "PATHEXT",
    "PROGRAMDATA",
    "PROGRAMFILES",
    "SYSTEMROOT",
    "USERPROFILE",
    "WINDIR",
];
/// What a server runs, fills in or takes its settings from.
const PROCESSED: [&str; 12] =
    ["asp", "cgi", "conf", "ini", "lua", "php", "py", "sh", "shtm", "shtml", "ssi", "tpl"];
/// Players ask for parts of these, which a server cannot cut from a compressed file.
const PLAYED: [&str; 9] = ["flac", "m4a", "mov", "mp3", "mp4", "ogg", "opus", "wav", "webm"];

/// Whether its name shows that the server does more with the file than send it whole.
pub(super) fn is_named_as_needed_plain(path: &Path) -> bool {
    let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    is_hidden
        || path.starts_with("cgi-bin")
        || has_extension(path, &PROCESSED)
        || has_extension(path, &PLAYED)
}

/// Describes the first thing in `text` that firmware would fill in: `%NAME%` as ESPAsyncWebServer
/// has it, or `<!--#name-->` as lwIP does.
pub(super) fn first_placeholder(text: &[u8]) -> Option<String> {
    let in_percents = after_each(text, "%").find_map(|(at, rest)| {
        let (name, after) = split_name(rest);
        let is_placeholder = is_between_percents(&text[..at], name, after.strip_prefix(b"%")?);
        is_placeholder.then(|| (at, format!("%{}%", name.escape_ascii())))
    });
    let in_comment = after_each(text, "<!--#").find_map(|(at, rest)| {
        let (name, after) = split_name(rest.trim_ascii_start());
        let is_editors = is_one_of(name, &["region", "endregion"]);
        let is_tag = !name.is_empty() && after.trim_ascii_start().starts_with(b"-->");
        (is_tag && !is_editors).then(|| (at, format!("<!--#{}-->", name.escape_ascii())))
    });
    let (at, spelling) = in_percents.into_iter().chain(in_comment).min()?;
    Some(format!("the placeholder {spelling} on line {}", line_of(text, at)))
}

fn split_name(text: &[u8]) -> (&[u8], &[u8]) {
    let is_of_name = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
    text.split_at(text.iter().take(LONGEST_NAME).take_while(is_of_name).count())
}

/// Tells a placeholder from the other uses of two percent signs.
fn is_between_percents(before: &[u8], name: &[u8], after: &[u8]) -> bool {
    let [b'A'..=b'Z' | b'a'..=b'z', .., b'A'..=b'Z' | b'a'..=b'z' | b'0'..=b'9'] = name else {
        return false;
    };
    let starts_as_hex =
        |text: &[u8]| text.get(..2).is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit));
    // As in `caf%C3%A9`, and in its last escape before the next: `%C3%A9t%C3%A9`.
    let is_url_escape = starts_as_hex(name) && starts_as_hex(after);
    // As in the format `%dT%H`, or the remainder `a%bc%d`.
    let touches_a_word =
        before.last().into_iter().chain(after.first()).any(u8::is_ascii_alphanumeric);
    let is_code = touches_a_word && name.iter().any(u8::is_ascii_lowercase);
    !is_url_escape && !is_code && !is_one_of(name, &WINDOWS_VARIABLES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_are_told_from_lookalikes() {
        for text in
            ["v%FW_VERSION%", "%TEMP%C", "'%ssid%'", "<b>%IP%</b>", "<!--#t1 -->", "5%% %ADC%"]
        {
            assert!(first_placeholder(text.as_bytes()).is_some(), "{text}");
        }
        for text in
            ["%C3%A9T%C3%A9", "%Y-%m-%dT%H_%M", "a%bc%d", "%APPDATA%", "<!--#region-->", "%"]
        {
            assert_eq!(first_placeholder(text.as_bytes()), None, "{text}");
        }
        assert_eq!(
            first_placeholder(b"\n<!--#a-->%BC%").unwrap(),
            "the placeholder <!--#a--> on line 2"
        );
    }
}
