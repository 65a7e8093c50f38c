//! Adds up, for each reason, the files that stay as they are and the bytes that they take.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{KeptFile, PageReport, ReasonCount, Report};
use crate::page::can_allow;
use crate::units::{bytes, percent};

/// A reason that is only a guess, and that `--allow` can overrule, gets advice if the files that it
/// keeps unchanged make up at least this share of the built folder.
const COSTLY_SHARE: f64 = 0.1;

/// Counts the plain `pages` and the other `files` by their reasons. The reason that keeps the most
/// bytes comes first.
pub(super) fn tally(pages: &[PageReport], files: &[KeptFile]) -> Vec<ReasonCount> {
    let of_pages = pages.iter().filter_map(|page| {
        let size = page.stored_bytes.unwrap_or(page.page_bytes as u64);
        Some((page.reason_code?, page.reason?, &page.path, &page.detail, size, true))
    });
    let of_files =
        files.iter().map(|it| (it.reason_code, it.reason, &it.path, &it.detail, it.bytes, false));
    let mut counts = BTreeMap::new();
    for (code, reason, path, detail, size, is_page) in of_pages.chain(of_files) {
        let count = counts.entry(code).or_insert_with(|| ReasonCount {
            code,
            reason,
            pages: 0,
            other_files: 0,
            bytes: 0,
            example: path.clone(),
            detail: detail.clone(),
            can_allow: can_allow(code),
        });
        count.pages += usize::from(is_page);
        count.other_files += usize::from(!is_page);
        count.bytes += size;
    }
    let mut counts = Vec::from_iter(counts.into_values());
    counts.sort_by_key(|count| Reverse(count.bytes));
    counts
}

/// Advice to use `--allow`, for each guessed reason that keeps a large part of the built folder
/// unchanged.
pub(super) fn costly_guesses(report: &Report) -> Vec<String> {
    let share = |count: &ReasonCount| count.bytes as f64 / report.folder.stored_bytes as f64;
    let is_costly = |count: &&ReasonCount| count.can_allow && share(count) >= COSTLY_SHARE;
    let advise = |count: &ReasonCount| {
        format!(
            "A guess keeps {} of files unchanged, which is {} of the built folder. If the guess is wrong for files such as {}, give --allow {}.",
            bytes(count.bytes as f64),
            percent(share(count)),
            count.example,
            count.code
        )
    };
    // A trial does not measure the folder, so it has no size of which to take a share.
    let kept = report.kept.iter().filter(|_| report.folder.stored_bytes > 0);
    kept.filter(is_costly).map(advise).collect()
}
