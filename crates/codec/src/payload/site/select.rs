//! Picks the text that is worth sharing.
//!
//! A *piece* is a single token, or a *run* of a fixed number of consecutive tokens. Shared tokens
//! make up the vocabulary, and overlapping runs join into the text of the site's layout.
//!
//! Sending a piece in a shared file costs about as much as sending it in one page, and makes it
//! nearly free in every page. So sharing a piece pays when a visit is expected to meet that piece
//! more than once.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Token, tokens};

/// A token, or a run, is shared if a visit is expected to meet it on at least this many pages. Both
/// limits are above 1, because a page still pays a little for each use of shared text. The limit
/// for a run is higher, because its words are in the vocabulary anyway, so sharing it saves less.
const TOKEN_MEETINGS: f64 = 1.5;
const RUN_MEETINGS: f64 = 1.7;
/// Text that is on at least this share of the pages is shared however short the visit is. The
/// visit's first page would almost surely have to carry that text anyway.
const NEARLY_ALL: f64 = 0.8;
/// The most pieces in a shared file. This bounds the time that a browser spends decoding the file,
/// at the cost of larger pages on huge sites.
const MOST_PIECES: usize = 150_000;

/// The longest gap, in tokens, that is filled between two passages of shared text.
///
/// Each run is taken only at its first occurrence. A layout repeats itself, for example in the
/// markup around each menu item, so taking only new runs would leave gaps in it. Filling a gap
/// costs the shared file one copy step, and saves a step on every page.
const LONGEST_BRIDGE: usize = 200;

/// A page has about one distinct piece for this many bytes. The estimate only sizes a hash set.
const BYTES_A_PIECE: usize = 6;

/// A hash that identifies a token or a run. Its lowest bit is set for a run.
pub(super) type Piece = u64;

fn token_piece(token: &Token) -> Piece {
    token.key() & !1
}

fn is_run(piece: Piece) -> bool {
    piece & 1 == 1
}

/// The number of tokens in a run. Short runs would let common phrases into the shared file,
/// although the coder learns those cheaply anyway. The longer the visit, the more such phrases
/// would qualify, so a long visit gets longer runs.
#[derive(Clone, Copy)]
pub(super) struct RunLength(usize);

impl RunLength {
    const LONG: usize = 16;

    pub(super) fn for_visit(visit: usize) -> Self {
        Self(if visit < 50 { 8 } else { Self::LONG })
    }

    /// Yields each token of `text`, with the token's piece and the piece of the run that ends at
    /// the token.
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

/// The number of pages on which each piece occurs. Pieces that occur on only one page are left out.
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

    /// The pieces that are worth sharing, if a visitor who downloads the shared file reads
    /// `pages_read` of these pages.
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
            // Pieces with the same count are dropped together. Keeping only some of them would
            // leave random holes in a layout's text, which would then be worth little.
            let (_, &mut (cut, _), _) = ranked.select_nth_unstable_by(MOST_PIECES, |a, b| b.cmp(a));
            ranked.retain(|&(rank, _)| rank > cut);
        }
        ranked.into_iter().map(|(_, piece)| piece).collect()
    }

    /// The `wanted` pieces of `text`, commonest first. Equally common pieces stay in the text's
    /// order, so that truncating the list keeps whole passages.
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

/// Builds a text that contains every `wanted` piece. The runs come first, in the order of the
/// pages. The wanted tokens that no run contains follow, sorted.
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
        // This often ends the loop early. The pieces that pay in a short visit are so common that a
        // few pages contain all of them.
        if missing.is_empty() {
            break;
        }
        let mut skipped = Vec::new();
        // How many tokens in a row, up to the current token, each end a wanted run. The shared text
        // already has the earlier of those runs, so a gap over them is cheap to fill.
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
