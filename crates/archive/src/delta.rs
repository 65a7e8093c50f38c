//! Codes a page as a delta: the runs that it copies from a reference page, and the text between
//! them.
//!
//! The script is the number of copies, then three numbers for each: how many bytes of new text come
//! before the copy, how many bytes of the reference to skip, and the copy's length. The new text
//! follows in one piece, so that a transform can work on it.

use super::wire::{Cursor, put_number};
use sxhc_common::damage::Damage;
use sxhc_common::template::common_runs;

/// The window of the filter in [`common_runs`], in tokens. A smaller window finds more runs and
/// takes longer.
const WINDOW: usize = 7;
/// A shorter copy costs more in the script than its bytes do among the new text.
const SHORTEST_COPY: usize = 64;

pub(super) struct Delta<'a> {
    pub(super) reference: &'a [u8],
    pub(super) script: Vec<u8>,
    pub(super) inserted: Vec<u8>,
}

impl<'a> Delta<'a> {
    /// `None` if there is nothing to copy.
    pub(super) fn new(reference: &'a [u8], page: &[u8]) -> Option<Self> {
        let mut runs = common_runs(reference, page, WINDOW);
        runs.retain(|run| run.len >= SHORTEST_COPY);
        let (mut script, mut inserted) = (Vec::new(), Vec::new());
        put_number(&mut script, runs.len());
        let (mut in_reference, mut in_page) = (0, 0);
        for run in &runs {
            inserted.extend(&page[in_page..run.in_page]);
            for number in [run.in_page - in_page, run.in_reference - in_reference, run.len] {
                put_number(&mut script, number);
            }
            (in_reference, in_page) = (run.in_reference + run.len, run.in_page + run.len);
        }
        inserted.extend(&page[in_page..]);
        (!runs.is_empty()).then_some(Self { reference, script, inserted })
    }
}

/// Rebuilds a page of `len` bytes. `decode_text` gets what follows the script in `stream`, and the
/// length of the new text that it must return.
pub(super) fn apply(
    stream: &[u8],
    reference: &[u8],
    len: usize,
    decode_text: impl FnOnce(&[u8], usize) -> Result<Vec<u8>, Damage>,
) -> Result<Vec<u8>, Damage> {
    let (mut stream, mut unread) = (Cursor(stream), Cursor(reference));
    let mut copies = Vec::new();
    let mut text_len = len;
    for _ in 0..stream.number_up_to(reference.len())? {
        let before = stream.number_up_to(len)?;
        unread.take(stream.number_up_to(reference.len())?)?;
        let copy = unread.take(stream.number_up_to(text_len)?)?;
        text_len -= copy.len();
        copies.push((before, copy));
    }
    let text = decode_text(stream.0, text_len)?;
    let mut text = Cursor(&text);
    let mut page = Vec::new();
    for (before, copy) in copies {
        page.extend(text.take(before)?);
        page.extend(copy);
    }
    page.extend(text.0);
    Ok(page)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::samples::page;

    fn applied(stream: &[u8], reference: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
        apply(stream, reference, len, |text, _| Ok(text.to_vec()))
    }

    #[test]
    fn a_page_keeps_only_what_its_reference_lacks() {
        let (reference, page) = (page(1), page(2));
        let Delta { script, inserted, .. } = Delta::new(&reference, &page).unwrap();
        assert!(inserted.len() < page.len() / 2);
        assert_eq!(applied(&[script, inserted].concat(), &reference, page.len()), Ok(page));
    }

    #[test]
    fn a_script_that_reaches_past_the_reference_page_or_text_is_damage() {
        assert_eq!(applied(&[1, 0, 1, 2], b"abc", 2).unwrap(), b"bc");
        for script in [[1, 0, 2, 2], [1, 0, 0, 3], [1, 1, 0, 1], [2, 0, 0, 1]] {
            assert!(applied(&script, b"abc", 2).is_err(), "{script:?}");
        }
    }
}
