//! The text of a settings file, and the places in it that messages point to.
//!
//! Throughout these modules, a *place* is the text that tells the user where a rule stands, such as
//! `_headers:12` or `vercel.json, rule /docs/(.*)`.

use serde::de::DeserializeOwned;

pub(crate) struct SettingsFile {
    /// The file's path from the site's folder, such as `../netlify.toml`.
    pub(super) name: String,
    pub(super) text: String,
    /// The offset of each line end, so that the line of a rule is found without counting.
    line_ends: Vec<usize>,
}

/// The error says why a settings file cannot be read. It begins with the file's name and the line.
pub(super) type SettingsResult<T> = Result<T, String>;

impl SettingsFile {
    pub(super) fn new(name: String, bytes: &[u8]) -> Self {
        // The text is read as UTF-8, unless a byte order mark says that it is UTF-16.
        let text = encoding_rs::UTF_8.decode(bytes).0;
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        Self { name, text, line_ends }
    }

    /// The folder that holds a file of the site, with a slash at each end.
    pub(super) fn folder(&self) -> String {
        match self.name.rsplit_once('/') {
            Some((folder, _)) if !self.is_outside() => format!("/{folder}/"),
            _ => "/".to_owned(),
        }
    }

    pub(super) fn is_outside(&self) -> bool {
        self.name.starts_with("../")
    }

    /// The lines that are neither empty nor comments, trimmed, each with its place.
    pub(super) fn lines(&self) -> impl Iterator<Item = (String, &str)> {
        let numbered = (1..).zip(self.text.lines().map(str::trim));
        let spoken = numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        spoken.map(|(number, line)| (self.line(number), line))
    }

    pub(super) fn line(&self, number: usize) -> String {
        format!("{}:{number}", self.name)
    }

    pub(super) fn line_at(&self, offset: usize) -> String {
        self.line(1 + self.line_ends.partition_point(|&end| end < offset))
    }

    /// The place of the rule for `path`, in a format whose parser gives no line numbers.
    pub(super) fn rule(&self, path: &str) -> String {
        format!("{}, rule {path}", self.name)
    }

    /// For settings that may be written as TOML or as JSON.
    pub(super) fn by_extension<T: DeserializeOwned>(&self) -> SettingsResult<T> {
        if self.name.ends_with(".toml") { self.toml() } else { self.json() }
    }

    pub(super) fn json<T: DeserializeOwned>(&self) -> SettingsResult<T> {
        serde_json::from_slice(&without_comments(&self.text)).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            format!("{}: {cause}", self.line(error.line()))
        })
    }

    pub(super) fn toml<T: DeserializeOwned>(&self) -> SettingsResult<T> {
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            format!("{}: {}", self.line_at(offset), error.message())
        })
    }
}

/// Turns lenient JSON into strict JSON. Firebase, Azure and Wrangler allow comments, and Wrangler
/// also allows a comma after the last item. Line ends are kept, so that errors name the right line.
fn without_comments(json: &str) -> Vec<u8> {
    let mut kept = Vec::new();
    let mut rest = json.as_bytes();
    let mut is_in_string = false;
    while let Some(&first) = rest.first() {
        let comment_length = match rest {
            _ if is_in_string => None,
            [b'/', b'/', ..] => Some(memchr::memchr(b'\n', rest).unwrap_or(rest.len())),
            [b'/', b'*', text @ ..] => {
                Some(memchr::memmem::find(text, b"*/").map_or(rest.len(), |end| end + 4))
            }
            _ => None,
        };
        if let Some(length) = comment_length {
            kept.extend(rest[..length].iter().filter(|&&byte| byte == b'\n'));
            rest = &rest[length..];
            continue;
        }
        if !is_in_string && matches!(first, b'}' | b']') {
            blank_trailing_comma(&mut kept);
        }
        let length = if is_in_string && first == b'\\' { rest.len().min(2) } else { 1 };
        is_in_string ^= first == b'"';
        kept.extend(&rest[..length]);
        rest = &rest[length..];
    }
    kept
}

fn blank_trailing_comma(json: &mut [u8]) {
    let mut marks = json.iter_mut().rev().filter(|byte| !byte.is_ascii_whitespace());
    if let (Some(last @ b','), Some(before)) = (marks.next(), marks.next())
        && !matches!(before, b'[' | b'{')
    {
        *last = b' ';
    }
}
