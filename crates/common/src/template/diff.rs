//! What two pages have in common, by Myers' diff on tag tokens after a sliding-window filter.
//!
//! Myers' algorithm slows with the number of differences. The filter, from Lei, Sun and Huang's
//! "Template-based Delta Compression of Large Scale Web Pages", first drops every token that is in
//! no window of tokens that both pages hold. That takes linear time and leaves two sequences that
//! are nearly alike. Positions are kept, so the result refers to offsets in the whole pages.

use imara_diff::{Algorithm, Diff, Interner, Token};
use rustc_hash::FxHashSet;

use super::tag_tokens;

/// Only this many tokens of each page are compared, which bounds the time that a diff can take.
const MOST_TOKENS: usize = 50_000;
const FINGERPRINT_BASE: u64 = 0x9E37_79B9_7F4A_7C15;

/// Bytes that both pages hold.
#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub in_reference: usize,
    pub in_page: usize,
    pub len: usize,
}

/// A token's number, and the byte at which it starts.
type Placed = (Token, usize);

/// The common runs, in the order of both pages. A `window` of 0 turns the filter off.
pub fn common_runs(reference: &[u8], page: &[u8], window: usize) -> Vec<Run> {
    let mut interner = Interner::new(1024);
    let [mut old, mut new] = [reference, page].map(|text| {
        let tokens = tag_tokens(text).take(MOST_TOKENS);
        let placed = tokens.scan(0, |end, token| {
            *end += token.len();
            Some((interner.intern(token), *end - token.len()))
        });
        placed.collect::<Vec<Placed>>()
    });
    if window > 0 {
        let (old_prints, new_prints) = (fingerprints(&old, window), fingerprints(&new, window));
        keep_shared(&mut old, &old_prints, &new_prints, window);
        keep_shared(&mut new, &new_prints, &old_prints, window);
    }
    let numbers = |tokens: &[Placed]| tokens.iter().map(|token| token.0).collect::<Vec<_>>();
    let mut diff = Diff::default();
    diff.compute_with(Algorithm::Myers, &numbers(&old), &numbers(&new), interner.num_tokens());
    let kept = old.iter().zip(0..).filter(|&(_, at)| !diff.is_removed(at));
    let matched = new.iter().zip(0..).filter(|&(_, at)| !diff.is_added(at));
    let mut runs: Vec<Run> = Vec::new();
    for ((&(token, in_reference), _), (&(_, in_page), _)) in kept.zip(matched) {
        let len = interner[token].len();
        match runs.last_mut() {
            Some(run)
                if (run.in_reference + run.len, run.in_page + run.len)
                    == (in_reference, in_page) =>
            {
                run.len += len;
            }
            _ => runs.push(Run { in_reference, in_page, len }),
        }
    }
    runs
}

/// A polynomial hash of each window. A collision only lets some tokens through the filter.
fn fingerprints(tokens: &[Placed], window: usize) -> Vec<u64> {
    let add = |hash: u64, token: &Placed| {
        hash.wrapping_add(token.0.0.into()).wrapping_mul(FINGERPRINT_BASE)
    };
    tokens.windows(window).map(|tokens| tokens.iter().fold(1, add)).collect()
}

fn keep_shared(tokens: &mut Vec<Placed>, ours: &[u64], theirs: &[u64], window: usize) {
    let theirs: FxHashSet<_> = theirs.iter().collect();
    let mut ours = ours.iter();
    let mut covered = 0usize;
    tokens.retain(|_| {
        let starts_shared = ours.next().is_some_and(|print| theirs.contains(print));
        covered = if starts_shared { window } else { covered.saturating_sub(1) };
        covered > 0
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_filter_drops_runs_shorter_than_its_window() {
        let (reference, page) = ("<a><b><c>old<p>x<d><e><f>", "new<a><b><c>text<p>y<d><e><f>");
        let common = |window| -> Vec<_> {
            let runs = super::common_runs(reference.as_bytes(), page.as_bytes(), window);
            let texts = runs.iter().map(|run| {
                assert!(reference[run.in_reference..].starts_with(&page[run.in_page..][..run.len]));
                &page[run.in_page..][..run.len]
            });
            texts.collect()
        };
        assert_eq!(common(0), ["<a><b><c>", "<p>", "<d><e><f>"]);
        assert_eq!(common(3), ["<a><b><c>", "<d><e><f>"]);
        assert!(common(4).is_empty());
    }
}
