//! Tells from a file's name and bytes which other files it is best stored with.

use super::backend::quick_size;
use super::options::Transform;
use super::{millau, name};

/// The classes are listed in the order in which a solid archive holds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FileClass {
    Page,
    Text,
    Xml,
    Binary,
    Compressed,
}

/// The offset and the bytes of each compressed format's signature. A signature only decides which
/// files are stored together. Whether a file can be compressed further is always found by trial.
const SIGNATURES: [(usize, &[u8]); 17] = [
    (0, b"%PDF-"),
    (0, b"\x1F\x8B\x08"),
    (0, b"PK\x03\x04"),
    (0, b"\xFD7zXZ\0"),
    (0, b"7z\xBC\xAF\x27\x1C"),
    (0, b"\x28\xB5\x2F\xFD"),
    (4, b"1AY&SY"),
    (0, b"\x89PNG"),
    (0, b"\xFF\xD8\xFF"),
    (0, b"GIF87a"),
    (0, b"GIF89a"),
    (8, b"WEBPVP8"),
    (4, b"ftyp"),
    (0, b"\x1A\x45\xDF\xA3"),
    (0, b"OggS\0"),
    (0, b"wOFF"),
    (0, b"wOF2"),
];

pub(super) fn classify(name: &[u8], head: &[u8], transform: Transform) -> FileClass {
    let extension = name::extension(name);
    let is_page = matches!(&extension[..], b"html" | b"htm" | b"shtml");
    let may_be_xml = transform == Transform::Millau || transform == Transform::Auto && !is_page;
    let is_signed = |&(at, signature): &(usize, &[u8])| {
        head.get(at..).is_some_and(|h| h.starts_with(signature))
    };
    if SIGNATURES.iter().any(is_signed) {
        FileClass::Compressed
    } else if may_be_xml && millau::looks_like_xml(&String::from_utf8_lossy(name), head) {
        FileClass::Xml
    } else if memchr::memchr(0, head).is_some() {
        FileClass::Binary
    } else if is_page || extension == b"xhtml" || starts_as_html(head) {
        FileClass::Page
    } else {
        FileClass::Text
    }
}

fn starts_as_html(head: &[u8]) -> bool {
    let start = head.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(head).trim_ascii_start();
    [&b"<!doctype html"[..], b"<html"]
        .iter()
        .any(|tag| start.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag)))
}

/// Fewer bytes are too few to judge, and are quickly compressed anyway.
const SHORTEST_SAMPLE: usize = 256;
const LONGEST_SAMPLE: usize = 16 << 10;

/// Whether a sample from the middle of `bytes` hardly compresses, as in a format without a signature.
pub(super) fn looks_compressed(bytes: &[u8]) -> bool {
    let len = bytes.len().min(LONGEST_SAMPLE);
    let sample = &bytes[(bytes.len() - len) / 2..][..len];
    // Valid text needs no trial. A few invalid bytes are allowed, because the sample may cut a
    // UTF-8 character at each end.
    let is_text = sample.utf8_chunks().nth(4).is_none();
    len >= SHORTEST_SAMPLE && !is_text && quick_size(sample) > len - len / 10
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::noise;

    #[test]
    fn a_sample_shows_whether_bytes_are_compressed() {
        assert!(looks_compressed(&noise(200_000, 1)) && looks_compressed(&noise(500, 1)));
        assert!(!looks_compressed(&[noise(9000, 1), vec![b'a'; 100_000]].concat()));
        assert!(!looks_compressed(&(0..=255).cycle().take(9000).collect::<Vec<u8>>()));
    }

    #[test]
    fn name_and_bytes_decide_the_class() {
        for (name, head, class) in [
            ("A.HTM", &b"<?xml version='1.0'?><html/>"[..], FileClass::Page),
            ("about", b"\n<!DOCTYPE html>", FileClass::Page),
            ("feed.xml", b"<feed/>", FileClass::Xml),
            ("not-really.png", b"a { color: red }", FileClass::Text),
            ("utf16.html", b"\xFF\xFE<\0p\0", FileClass::Binary),
            ("logo", b"\x89PNG\r\n", FileClass::Compressed),
        ] {
            assert_eq!(classify(name.as_bytes(), head, Transform::Auto), class, "{name}");
        }
    }
}
