//! Picks the text that is worth sharing.
//!
//! Sending a piece of text in a shared file costs about what it costs in a page, and makes it
//! nearly free in every page after. So it pays when a visit is expected to meet it more than once.
//! Pieces are single tokens, which make the vocabulary, and runs of tokens, which chain up into
//! template text.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, tokens};

/// How often a visit must be expected to meet a token, or a run. Both are above 1 because shared
/// text still costs something where it is used; a run more so, since its words are known already.
const TOKEN_MEETINGS: f64 = 1.5;
const RUN_MEETINGS: f64 = 1.7;
/// Text on nearly every page is taken however short the visit: its first page would carry it.
const NEARLY_ALL: f64 = 0.8;
/// Bounds the time that a browser spends on a shared file, at the cost of size on huge sites.
const MOST_PIECES: usize = 150_000;

/// A layout repeats itself, so the runs that are new in it leave gaps. Up to so many tokens, a gap
/// is filled: that costs the shared file one copy, and saves every page a step.
const LONGEST_BRIDGE: usize = 200;

/// About how much of a page holds one piece that is new in it.
const BYTES_A_PIECE: usize = 6;

/// Names a token or a run. The lowest bit tells which.
pub(super) type Piece = u64;

fn token_piece(token: &Token) -> Piece {
    token.key() & !1
}

fn is_run(piece: Piece) -> bool {
    piece & 1 == 1
}

/// Tokens in a run. Short runs let in common phrases, which the coder learns cheaply anyway; the
/// longer the visit, the more of them would pass.
#[derive(Clone, Copy)]
pub(super) struct RunLength(usize);

impl RunLength {
    const LONG: usize = 16;

    pub(super) fn for_visit(visit: usize) -> Self {
        Self(if visit < 50 { 8 } else { Self::LONG })
    }

    /// Each token of `text`, with its piece and that of the run which ends in it.
    fn pieces<'a>(
        self,
        text: impl Iterator<Item = Token<'a>>,
    ) -> impl Iterator<Item = (Token<'a>, Piece, Piece)> {
        let mut run = 0u64;
        let mut window = [0; Self::LONG];
        text.enumerate().map(move |(index, token)| {
            let piece = token_piece(&token);
            let leaving = std::mem::replace(&mut window[index & (self.0 - 1)], piece);
            run = run.rotate_left(1) ^ piece ^ leaving.rotate_left(self.0 as u32);
            (token, piece, run | 1)
        })
    }
}

/// On how many pages each piece stands. Pieces of one page alone are left out.
pub(super) struct Spread {
    pages: usize,
    counts: FxHashMap<Piece, u32>,
}

impl Spread {
    pub(super) fn of(bodies: &[&[u8]], length: RunLength) -> Self {
        let distinct = |body: &&[u8]| -> FxHashSet<Piece> {
            let mut pieces = FxHashSet::default();
            pieces.reserve(body.len() / BYTES_A_PIECE);
            for (_, token, run) in length.pieces(tokens(body)) {
                pieces.insert(token);
                pieces.insert(run);
            }
            pieces
        };
        let mut all: Vec<Piece> = bodies.par_iter().flat_map_iter(distinct).collect();
        all.par_sort_unstable();
        let repeated = all.chunk_by(Piece::eq).filter(|same| same.len() > 1);
        let counts = repeated.map(|same| (same[0], same.len() as u32)).collect();
        Self { pages: bodies.len(), counts }
    }

    pub(super) fn count(&self, piece: Piece) -> u32 {
        self.counts.get(&piece).copied().unwrap_or(0)
    }

    /// The pieces that pay when each download of their file serves `pages_read` of these pages.
    pub(super) fn paying(&self, pages_read: f64) -> FxHashSet<Piece> {
        let mut ranked = Vec::new();
        for (&piece, &count) in &self.counts {
            let meetings = if is_run(piece) { RUN_MEETINGS } else { TOKEN_MEETINGS };
            let share = f64::from(count) / self.pages as f64;
            if share >= NEARLY_ALL.min(meetings / pages_read) {
                ranked.push((count, piece));
            }
        }
        if ranked.len() > MOST_PIECES {
            // Whole ranks go, since a template with random holes is worth little.
            let (_, &mut (cut, _), _) = ranked.select_nth_unstable_by(MOST_PIECES, |a, b| b.cmp(a));
            ranked.retain(|&(rank, _)| rank > cut);
        }
        ranked.into_iter().map(|(_, piece)| piece).collect()
    }

    /// The pieces `wanted` of `text`, the commonest first. Equals stay in the text's order,
    /// so that a cut through them leaves whole passages.
    pub(super) fn ranked(
        &self,
        text: &[Token],
        wanted: &FxHashSet<Piece>,
        length: RunLength,
    ) -> Vec<Piece> {
        let mut missing = wanted.clone();
        let pieces = length.pieces(text.iter().copied()).flat_map(|(_, token, run)| [token, run]);
        let mut ranked: Vec<_> = pieces.filter(|piece| missing.remove(piece)).collect();
        ranked.sort_by_cached_key(|&piece| std::cmp::Reverse(self.count(piece)));
        ranked
    }
}

/// Text that holds each of `wanted` once: template text in the order of the pages, then the rest
/// of the vocabulary, sorted.
pub(super) fn shared_text<'a>(
    bodies: &[&'a [u8]],
    wanted: &FxHashSet<Piece>,
    length: RunLength,
) -> Vec<Token<'a>> {
    excerpt(bodies.iter().map(|body| tokens(body)), wanted, length)
}

/// As `shared_text`, from texts that are cut into tokens already.
pub(super) fn excerpt<'a>(
    sources: impl Iterator<Item = impl Iterator<Item = Token<'a>>>,
    wanted: &FxHashSet<Piece>,
    length: RunLength,
) -> Vec<Token<'a>> {
    let mut missing = wanted.clone();
    let mut text = Vec::new();
    let mut vocabulary = Vec::new();
    for source in sources {
        // What pays in a short visit is so common that a few pages hold all of it.
        if missing.is_empty() {
            break;
        }
        let mut skipped = Vec::new();
        // How many of the last tokens are in wanted runs, all of which the text has already.
        let mut known = 0;
        for (token, piece, run) in length.pieces(source) {
            if missing.remove(&piece) {
                vocabulary.push(token);
            }
            skipped.push(token);
            if !wanted.contains(&run) {
                known = 0;
                continue;
            }
            known += 1;
            if missing.remove(&run) {
                let is_bridged = known >= skipped.len() && skipped.len() <= LONGEST_BRIDGE;
                let kept = if is_bridged { skipped.len() } else { skipped.len().min(length.0) };
                text.extend_from_slice(&skipped[skipped.len() - kept..]);
                skipped.clear();
            }
        }
    }
    let in_text: FxHashSet<Piece> = text.iter().map(token_piece).collect();
    vocabulary.retain(|token| !in_text.contains(&token_piece(token)));
    vocabulary.sort_unstable();
    text.extend(vocabulary);
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_of_every_page_is_shared_and_text_of_one_is_not() {
        let menu = "<nav><a href=\"home\">Home</a><a href=\"news\">News</a></nav>";
        let pages: Vec<_> = (0..9).map(|number| format!("{menu}<p>only{number}</p>")).collect();
        let bodies: Vec<_> = pages.iter().map(String::as_bytes).collect();
        let length = RunLength::for_visit(10);
        let text = shared_text(&bodies, &Spread::of(&bodies, length).paying(10.0), length);
        let joined: Vec<u8> = text.iter().flat_map(|token| token.bytes).copied().collect();
        assert_eq!(String::from_utf8(joined).unwrap(), format!("{menu}<p></p>"));
    }
}
