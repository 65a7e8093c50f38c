//! The classic codec's part of a stub: two inline scripts, so that a page needs no shared file.

use percent_encoding::{AsciiSet, percent_decode, percent_encode};

use crate::delivery::by_page::markup::ScriptTag;
use crate::delivery::by_page::names::{Added, FileRole};
use crate::delivery::by_page::stub::{Contents, NamedFile};
use crate::page::{Facts, Reason};
use crate::payload::classic;

const LOADER: &str = include_str!("../../../../js-stub/dist/classic-loader.js");
/// Marks both scripts. On the last one, it names the payload.
const ATTRIBUTE: &str = "data-sxhc3";
const ATTRIBUTE_V2: &str = "data-sxhc2";
/// What an attribute would not keep, or what could disturb a guess at the encoding.
const ESCAPED: &AsciiSet =
    &AsciiSet::EMPTY.add(0).add(b'\r').add(b'\n').add(0x1b).add(b'"').add(b'%').add(b'&').add(b'<');

pub(super) fn check_policy(facts: &Facts, is_inline: bool) -> Result<(), Reason> {
    let allowed = &facts.allowed;
    let can_fetch = allowed.own_requests && allowed.sync_requests || is_inline;
    // The pause before a page's scripts is a script at a data: URL.
    let can_pause = allowed.data_scripts || !facts.has_scripts();
    if allowed.inline_scripts && can_fetch && can_pause { Ok(()) } else { Err(Reason::Csp) }
}

/// Compresses `text`, and proves that the payload gives it back.
pub(super) fn payload(text: &[u8]) -> Result<Added, Reason> {
    let payload = classic::encode(text).ok_or(Reason::NoIdentifiers)?;
    if !classic::decode(&payload).is_ok_and(|decoded| decoded == text) {
        return Err(Reason::FailedCheck);
    }
    Ok(Added::new(FileRole::ClassicPayload, payload))
}

/// `extra` holds attributes that the host needs.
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

/// What the last tag of a stub says, if it is this codec's.
pub(super) fn contents(tag: &ScriptTag) -> Option<Contents> {
    let file = NamedFile::from_url(our_attribute(tag)?)?;
    Some(Contents::Classic { file, inline: tag.get("data-p").map(unescape) })
}

pub(super) fn unescape(inline: &[u8]) -> Vec<u8> {
    percent_decode(inline).collect()
}
