//! The files that a device's firmware must find uncompressed.

use std::cell::LazyCell;
use std::ops::Range;
use std::path::Path;

use crate::page::Reason;
use crate::paths::has_extension;
use crate::text::{after_each, is_one_of, line_of, tag_starts};

/// The longest name of a placeholder that ESPAsyncWebServer reads.
const LONGEST_NAME: usize = 32;
/// Manuals mention Windows variables, as in `%PATH%`, and these are not placeholders.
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
/// The types that Arduino's `WebServer` knows, on both the ESP32 and the ESP8266. It sends any other
/// `.gz` without `Content-Encoding`, so that the browser gets the raw compressed bytes.
#[rustfmt::skip]
const KNOWN_TYPES: &[&str] = &[
    "html", "htm", "css", "txt", "js", "json", "png", "gif", "jpg", "ico", "svg", "ttf", "otf", "woff",
    "woff2", "eot", "sfnt", "xml", "pdf", "zip", "appcache",
];
/// The endings of files that a server runs, fills in or takes its settings from.
const PROCESSED: [&str; 12] =
    ["asp", "cgi", "conf", "ini", "lua", "php", "py", "sh", "shtm", "shtml", "ssi", "tpl"];
/// The endings of audio and video files. Players ask for ranges of these files, and a server cannot
/// cut a range from a compressed file.
const PLAYED: [&str; 9] = ["flac", "m4a", "mov", "mp3", "mp4", "ogg", "opus", "wav", "webm"];
/// The elements in which manuals show code.
const SAMPLES: [&str; 5] = ["pre", "code", "samp", "kbd", "tt"];

/// Why the name of the file at `path` shows that the server does more than send the file whole.
pub(super) fn reason_by_name(path: &Path) -> Option<Reason> {
    if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
        Some(Reason::Hidden)
    } else if path.starts_with("cgi-bin") || has_extension(path, &PROCESSED) {
        Some(Reason::RunByHost)
    } else {
        has_extension(path, &PLAYED).then_some(Reason::Played)
    }
}

/// The server compares endings exactly, so `.HTML` is not a known type.
pub(super) fn has_known_type(path: &Path) -> bool {
    path.extension().is_some_and(|ending| KNOWN_TYPES.iter().any(|known| ending == *known))
}

/// Describes the first thing in `text` that firmware would fill in: `%NAME%` as ESPAsyncWebServer
/// has it, or `<!--#name-->` as lwIP does.
pub(super) fn first_placeholder(text: &[u8]) -> Option<String> {
    let samples = LazyCell::new(|| code_samples(text));
    let is_template = LazyCell::new(|| survives_template_engine(text));
    let in_percents = after_each(text, "%").find_map(|(at, rest)| {
        let (name, after) = split_name(rest);
        let (before, after) = (&text[..at], after.strip_prefix(b"%")?);
        let is_in_sample = || samples.iter().any(|sample| sample.contains(&at));
        // In a code sample, a name counts only if the file is a valid template and no quote comes
        // before the name. A device may show a value in `<code>`, but only a manual would quote it.
        let is_placeholder = is_between_percents(before, name, after)
            && !is_pattern_in_sql(before)
            && (!is_in_sample() || *is_template && without_quote(before).is_none());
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

/// The places of the elements that show code.
fn code_samples(text: &[u8]) -> Vec<Range<usize>> {
    let mut samples = Vec::new();
    for name in SAMPLES {
        let ends = Vec::from_iter(tag_starts(text, &format!("</{name}")));
        let end_after = |start| ends.get(ends.partition_point(|&end| end < start)).copied();
        samples.extend(
            tag_starts(text, &format!("<{name}")).filter_map(|at| Some(at..end_after(at)?)),
        );
    }
    samples
}

/// Whether `text` would pass undamaged through ESPAsyncWebServer's template engine. That engine
/// takes everything between one percent sign and the next for a name, and replaces it. So a real
/// template doubles its other percent signs, as in `width: 100%%`.
fn survives_template_engine(text: &[u8]) -> bool {
    let parts = Vec::from_iter(text.split(|&byte| byte == b'%'));
    // A last sign without a partner is sent as it is.
    parts[..parts.len() - 1].iter().skip(1).step_by(2).all(|name| split_name(name).1.is_empty())
}

/// Whether the text `before` a percent sign ends as `LIKE '` does.
fn is_pattern_in_sql(before: &[u8]) -> bool {
    let last_word = without_quote(before).and_then(|it| it.trim_ascii_end().last_chunk::<4>());
    last_word.is_some_and(|word| word.eq_ignore_ascii_case(b"like"))
}

/// The `text` without the quotation mark that ends it, in any spelling, if it ends with one.
fn without_quote(text: &[u8]) -> Option<&[u8]> {
    const QUOTES: [&str; 8] =
        ["'", "\"", "&#39;", "&#x27;", "&apos;", "&quot;", "&#34;", "\\u0027"];
    QUOTES.iter().find_map(|quote| text.strip_suffix(quote.as_bytes()))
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
    // Percent signs also enclose text in escaped URLs, as in `caf%C3%A9` and `%C3%A9t%C3%A9`.
    let is_url_escape = starts_as_hex(name) && starts_as_hex(after);
    // They do so in code too, as in the date format `%dT%H` or the remainder `a%bc%d`.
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
        assert!(first_placeholder(b"<td width=100%%><pre>%LOG%</pre>").is_some());
        for sample in [
            "name LIKE '%john%'",
            "<pre><span>&#39;%john%&#39;</span></pre>",
            "<td width=20%><td width=60%><code>cd %JAVA_HOME%</code>",
        ] {
            assert_eq!(first_placeholder(sample.as_bytes()), None, "{sample}");
        }
        assert_eq!(
            first_placeholder(b"\n<!--#a-->%BC%").unwrap(),
            "the placeholder <!--#a--> on line 2"
        );
    }
}
