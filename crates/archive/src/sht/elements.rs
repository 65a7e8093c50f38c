//! The stack of open elements, from which end tags are predicted.
//!
//! Encoder and decoder both feed it the plain text so far, so they agree whatever that text is. It
//! forgives invalid HTML: an end tag closes the nearest element of its name and all elements inside
//! that one. If no element of that name is open, the end tag is ignored.

use std::collections::VecDeque;
use std::ops::Range;

use super::items::name_at;

/// How many open elements are searched for an end tag's name. It bounds the work for each tag.
const REACH: usize = 16;
/// Beyond this nesting the outermost elements are forgotten.
const DEEPEST: usize = 256;

/// Packs the first eight bytes of a name into a number, ignoring case, so that names compare in one
/// step.
const fn key(name: &[u8]) -> u64 {
    let (mut key, mut at) = (0, 0);
    while at < name.len() && at < 8 {
        (key, at) = (key << 8 | (name[at] | 0x20) as u64, at + 1);
    }
    key
}

macro_rules! keys {
    ($($name:ident)*) => { [$(key(stringify!($name).as_bytes())),*] };
}

/// Elements without an end tag.
const VOID: [u64; 14] = keys!(area base br col embed hr img input link meta param source track wbr);
/// Elements that are closed by the start tag of a sibling with the same name.
const ENDED_BY_SIBLING: [u64; 8] = keys!(dd dt li option p td th tr);

#[derive(Default)]
pub(super) struct OpenElements {
    /// Each name's key and its place in the text, innermost first.
    names: VecDeque<(u64, Range<usize>)>,
    scanned: usize,
}

impl OpenElements {
    /// Reads the tags in the part of `text` that is new since the last call. `text` must end where
    /// an end tag starts.
    pub(super) fn catch_up(&mut self, text: &[u8]) {
        let mut in_start_tag = false;
        for at in memchr::memchr2_iter(b'<', b'>', &text[self.scanned..]) {
            let at = self.scanned + at;
            if text[at] == b'<' {
                in_start_tag = self.read_tag(text, at + 1);
            } else if std::mem::take(&mut in_start_tag) && text[at - 1] == b'/' {
                self.names.pop_front();
            }
        }
        self.scanned = text.len();
    }

    /// Returns whether the tag opens an element.
    fn read_tag(&mut self, text: &[u8], start: usize) -> bool {
        if let Some(rest) = text[start..].strip_prefix(b"/") {
            if let Some(depth) = self.depth_of(text, name_at(rest)) {
                self.pop(depth);
            }
            return false;
        }
        let name = name_at(&text[start..]);
        let key = key(name);
        if name.is_empty() || VOID.contains(&key) {
            return false;
        }
        if self.names.front().is_some_and(|open| open.0 == key) && ENDED_BY_SIBLING.contains(&key) {
            self.names.pop_front();
        }
        self.names.truncate(DEEPEST - 1);
        self.names.push_front((key, start..start + name.len()));
        true
    }

    fn pop(&mut self, depth: usize) {
        for _ in 0..=depth {
            self.names.pop_front();
        }
    }

    /// Closes the element at `depth`, and skips its end tag, which ends at the offset `end` in the
    /// text.
    pub(super) fn close(&mut self, depth: usize, end: usize) {
        self.pop(depth);
        self.scanned = end;
    }

    pub(super) fn depth_of(&self, text: &[u8], name: &[u8]) -> Option<usize> {
        let key = key(name);
        self.names.iter().take(REACH).position(|(open_key, open)| {
            *open_key == key && (name.len() < 8 || text[open.clone()].eq_ignore_ascii_case(name))
        })
    }

    pub(super) fn name(&self, depth: usize) -> Option<Range<usize>> {
        self.names.get(depth).map(|(_, name)| name.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn open(text: &str) -> Vec<&str> {
        let mut elements = OpenElements::default();
        elements.catch_up(text.as_bytes());
        elements.names.into_iter().rev().map(|(_, name)| &text[name]).collect()
    }

    #[test]
    fn invalid_html_leaves_a_sensible_stack() {
        assert_eq!(open("<ul><li>a<br><LI>b<x/></nothing> 1 < 2"), ["ul", "LI"]);
        assert_eq!(open("<body><div><p><b>a</DIV>"), ["body"]);
        assert_eq!(open(&"<i>".repeat(1000)).len(), DEEPEST);
    }
}
