//! The classic codec's part of a stub: two inline scripts, so that a page needs no shared file.

use percent_encoding::{AsciiSet, percent_decode, percent_encode};

use crate::delivery::by_page::markup::ScriptTag;
use crate::delivery::by_page::names::{Added, FileRole};
use crate::delivery::by_page::stub::{Contents, NamedFile};
use crate::page::{Facts, Reason};
use crate::payload::classic;

const LOADER: &str = include_str!("../../../../js-stub/dist/classic-loader.js");
/// This attribute marks both of our scripts. On the last script, its value is the payload's URL.
const ATTRIBUTE: &str = "data-sxhc3";
const ATTRIBUTE_V2: &str = "data-sxhc2";
/// The bytes that are escaped in an inline payload, because they would not survive in an attribute,
/// or could mislead a browser that guesses the page's encoding.
const ESCAPED: &AsciiSet =
    &AsciiSet::EMPTY.add(0).add(b'\r').add(b'\n').add(0x1b).add(b'"').add(b'%').add(b'&').add(b'<');

pub(super) fn check_policy(facts: &Facts, is_inline: bool) -> Result<(), Reason> {
    let allowed = &facts.allowed;
    let can_fetch = allowed.own_requests && allowed.sync_requests || is_inline;
    // Before the page's own scripts run, the loader pauses the parser with a script at a `data:`
    // URL. See `withPauses` in `js-stub/shell/frame.js`.
    let can_pause = allowed.data_scripts || !facts.has_scripts();
    if allowed.inline_scripts && can_fetch && can_pause { Ok(()) } else { Err(Reason::Csp) }
}

/// Compresses `text`, and checks that the payload decodes to `text` again.
pub(super) fn payload(text: &[u8]) -> Result<Added, Reason> {
    let payload = classic::encode(text).ok_or(Reason::NoIdentifiers)?;
    if !classic::decode(&payload).is_ok_and(|decoded| decoded == text) {
        return Err(Reason::FailedCheck);
    }
    Ok(Added::new(FileRole::ClassicPayload, payload))
}

/// The script that opens the stub. `extra` holds attributes that the host needs on our scripts.
pub(super) fn first_tag(extra: &str) -> String {
    const CODE: &str = r#"document.currentScript.remove(),document.write("<noframes>")"#;
    format!("<script{extra} {ATTRIBUTE}>{CODE}</script>")
}

pub(super) fn last_tag(extra: &str, url: &str, payload: &[u8], is_inline: bool) -> String {
    let mut tag = format!("<script{extra} {ATTRIBUTE}=\"{url}\" data-n={}", payload.len());
    if is_inline {
        tag += &format!(" data-p=\"{}\"", percent_encode(payload, ESCAPED));
    }
    format!("{tag}>{LOADER}</script>")
}

pub(super) fn is_first_tag(tag: &ScriptTag) -> bool {
    our_attribute(tag) == Some(b"")
}

fn our_attribute<'a>(tag: &ScriptTag<'a>) -> Option<&'a [u8]> {
    tag.get(ATTRIBUTE).or(tag.get(ATTRIBUTE_V2))
}

/// The payload that a stub's last tag names or holds, or `None` if the tag is not the classic
/// codec's.
pub(super) fn contents(tag: &ScriptTag) -> Option<Contents> {
    let file = NamedFile::from_url(our_attribute(tag)?)?;
    Some(Contents::Classic { file, inline: tag.get("data-p").map(unescape) })
}

pub(super) fn unescape(inline: &[u8]) -> Vec<u8> {
    percent_decode(inline).collect()
}
