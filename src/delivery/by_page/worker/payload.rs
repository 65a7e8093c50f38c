//! A payload for the worker: `$sxhc("STREAM","w3 LENGTH HASH HASH")`, and for a long page then
//! `$sxhc("STREAM")`.
//!
//! A payload names the shared file and the template that it was coded against, so a worker from an
//! earlier deploy can read it as well as a new worker can.

use std::path::Path;

use super::tag::at_root;
use crate::delivery::by_page::names::{FileRole, VERSION, payload_name};
use crate::delivery::by_page::parts::Streams;
use crate::delivery::by_page::scripts::{self, CALL};
use crate::delivery::by_page::stub::NamedFile;
use crate::page::escape_name;
use crate::payload::Damage;

/// Writes a payload. `length` is the page's length in bytes, and `shared` holds the names of the
/// files that `streams` were coded against.
///
/// The version stands where a shell's payload has its key, so that a payload of one delivery is
/// never mistaken for a payload of the other.
pub(super) fn write(streams: &Streams, length: usize, shared: &[&str]) -> String {
    let hashes: Vec<_> = shared.iter().filter_map(|name| FileRole::Shared.hash_in(name)).collect();
    let words = format!("\"w{VERSION} {length} {}\"", hashes.join(" "));
    match &streams.first {
        Some(first) => format!("{}{CALL}{}\")", scripts::call(first, &words), streams.last),
        None => scripts::call(&streams.last, &words),
    }
}

/// Returns a payload's streams, and the shared files that must be decoded before them. `root` is
/// the site's root, as the page spells it.
pub(in crate::delivery) fn read<'a>(
    script: &'a [u8],
    root: &str,
) -> Result<(Vec<&'a [u8]>, Vec<NamedFile>), Damage> {
    let first = scripts::stream(script)?;
    let (words, second) = after_first_stream(script, first).ok_or(Damage::Garbled)?;
    let mut words = words.split(' ');
    let (version, lengths) = match words.next() {
        Some("w2") => (2, 0),
        Some("w3") => (3, 1),
        _ => return Err(Damage::Foreign),
    };
    let mut files = Vec::new();
    for hash in words.skip(lengths) {
        let name = FileRole::Shared.name_with(hash, version).ok_or(Damage::Garbled)?;
        files.push(at_root(root, &name));
    }
    Ok((std::iter::once(first).chain(second.map(str::as_bytes)).collect(), files))
}

/// The first call's second argument, and the stream of the second call if the payload has two
/// calls.
fn after_first_stream<'a>(script: &'a [u8], stream: &[u8]) -> Option<(&'a str, Option<&'a str>)> {
    let rest = script.strip_prefix(CALL.as_bytes())?.strip_prefix(stream)?;
    let rest = str::from_utf8(rest).ok()?.trim_end().strip_prefix("\",\"")?.strip_suffix("\")")?;
    match rest.split_once("\")") {
        Some((words, second_call)) => Some((words, Some(second_call.strip_prefix(CALL)?))),
        None => Some((rest, None)),
    }
}

/// The payload of the page at `path`.
pub(in crate::delivery) fn file_of(path: &Path) -> NamedFile {
    let name = payload_name(path);
    NamedFile { url: escape_name(name.as_ref()), name }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_payload_names_its_shared_files_and_nothing_else() {
        let streams = Streams { first: Some("abc".into()), last: "def".into() };
        let script = write(&streams, 9, &["sxhc3-aaaaaaaa.js", "sxhc3-bbbbbbbb.js"]);
        let (streams, files) = read(script.as_bytes(), "../").unwrap();
        assert_eq!(streams, [b"abc", b"def"]);
        let urls: Vec<_> = files.iter().map(|file| &file.url).collect();
        assert_eq!(urls, ["../sxhc3-aaaaaaaa.js", "../sxhc3-bbbbbbbb.js"]);

        let damage = |arguments| read(scripts::call("abc", arguments).as_bytes(), "").err();
        assert_eq!(damage("\"w2 ../../aa\""), Some(Damage::Garbled));
        assert_eq!(damage("\"w4 aaaaaaaa\""), Some(Damage::Foreign));
        assert_eq!(damage("\"abcdef\""), Some(Damage::Foreign));
    }
}
