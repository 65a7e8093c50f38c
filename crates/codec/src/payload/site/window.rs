//! The encoder's view of the history: every earlier place, findable by the tokens around it.
//!
//! Two chains link the places. The first links *twins*: places that have the same token after the
//! same token. Twins give the near, cheap matches. Markup makes that chain very long, so a second
//! chain links the places that agree on several tokens, and reaches the far, long matches in a few
//! steps. Both chains start from hash tables, so they may also link unrelated places.

/// Places tried on each chain. Doubling them saves about 0.2% and takes a tenth longer.
const TWIN_DEPTH: usize = 6;
const LONG_DEPTH: usize = 12;
/// How many tokens two places on the long chain have in common, not counting the token before each
/// place.
const LONG_MATCH: usize = 4;
/// A match of this length ends the search for a longer match.
const ENOUGH: usize = 256;
/// The longest match that one search returns. A longer match is found in parts. Without this limit,
/// periodic text would be compared to its end again and again.
pub(super) const LONGEST_MATCH: usize = 1024;
/// Two large odd numbers, which mix identifiers into hashes.
const HASH_BASE: u32 = 0x85eb_ca6b;
const SCATTER: u32 = 0x9e37_79b1;
/// The sizes of the hash tables, in bits. In a smaller table, a long page would fill the chains
/// with unrelated places.
const HASH_BITS: std::ops::RangeInclusive<u32> = 18..=20;

#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) source: usize,
    pub(super) length: usize,
}

/// Links each place to the latest earlier place with the same hash. The hash covers the token
/// before the place, and the `agreeing` tokens that start at the place.
struct Chain {
    agreeing: usize,
    /// For each hash, the latest place that has it, or 0.
    latest: Vec<u32>,
    /// For each place, the place before it on the chain, or 0.
    earlier: Vec<u32>,
}

/// Yields each place from `start` on with its slot in a hash table of `slots` slots. Places too
/// near the text's end to have `agreeing` tokens are left out. `hashes` holds the hash of each
/// prefix of the history.
fn slots_from(
    start: usize,
    hashes: &[u32],
    agreeing: usize,
    slots: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let shift = HASH_BASE.wrapping_pow(1 + agreeing as u32);
    hashes[start - 1..].windows(2 + agreeing).zip(start..).map(move |(hashes, place)| {
        let hash = hashes[1 + agreeing].wrapping_sub(hashes[0].wrapping_mul(shift));
        (place, ((u64::from(hash) * slots as u64) >> 32) as usize)
    })
}

impl Chain {
    fn new(agreeing: usize, bits: u32) -> Self {
        Self { agreeing, latest: vec![0; 1 << bits], earlier: vec![0] }
    }

    /// Links the places of the history's last text.
    fn link(&mut self, hashes: &[u32]) {
        let start = self.earlier.len();
        self.earlier.resize(hashes.len() - 1, 0);
        for (place, slot) in slots_from(start, hashes, self.agreeing, self.latest.len()) {
            self.earlier[place] = std::mem::replace(&mut self.latest[slot], place as u32);
        }
    }

    /// Undoes the last `link`, which began at `start`.
    fn unlink(&mut self, hashes: &[u32], start: usize) {
        for (place, slot) in slots_from(start, hashes, self.agreeing, self.latest.len()) {
            // Of this text's places in one slot, only the first links to a place before the text.
            // That link is the value that the slot had before the text was added.
            let earlier = self.earlier[place];
            if (earlier as usize) < start {
                self.latest[slot] = earlier;
            }
        }
        self.earlier.truncate(start);
    }
}

pub(super) struct Window {
    pub(super) history: Vec<u32>,
    /// For each place, how many earlier places follow the same token.
    pub(super) ranks: Vec<u32>,
    /// For each token, how many places follow it.
    followers: Vec<u32>,
    /// For each count of tokens from the history's start, their polynomial hash. The hash of any
    /// stretch follows from those at its two ends.
    hashes: Vec<u32>,
    twins: Chain,
    long_twins: Chain,
}

impl Window {
    /// An empty window that suits a shared text of `shared_tokens` tokens.
    pub(super) fn new(shared_tokens: usize) -> Self {
        let bits = (shared_tokens.max(1).ilog2() + 3).clamp(*HASH_BITS.start(), *HASH_BITS.end());
        Self {
            history: vec![0],
            ranks: vec![0],
            followers: Vec::new(),
            hashes: vec![0, 0],
            twins: Chain::new(1, bits),
            long_twins: Chain::new(LONG_MATCH, bits),
        }
    }

    /// Adds a text, whose identifiers are all below `vocabulary_size`.
    pub(super) fn add_text(&mut self, text: &[u32], vocabulary_size: usize) {
        let start = self.history.len();
        self.history.extend_from_slice(text);
        self.followers.resize(vocabulary_size, 0);
        let previous_tokens = &self.history[start - 1..self.history.len() - 1];
        self.ranks.extend(previous_tokens.iter().map(|&token| {
            let followers = &mut self.followers[token as usize];
            *followers += 1;
            *followers - 1
        }));
        let mut hash = self.hashes[start];
        self.hashes.extend(text.iter().map(|&token| {
            hash = hash.wrapping_mul(HASH_BASE).wrapping_add(token.wrapping_mul(SCATTER));
            hash
        }));
        self.twins.link(&self.hashes);
        self.long_twins.link(&self.hashes);
    }

    /// Removes the last text, which begins at the place `start`.
    pub(super) fn remove_text(&mut self, start: usize) {
        self.twins.unlink(&self.hashes, start);
        self.long_twins.unlink(&self.hashes, start);
        self.hashes.truncate(start + 1);
        for &token in &self.history[start - 1..self.history.len() - 1] {
            self.followers[token as usize] -= 1;
        }
        self.history.truncate(start);
        self.ranks.truncate(start);
    }

    /// How many tokens agree from the two places on.
    #[inline]
    pub(super) fn match_length(&self, source: usize, at: usize) -> usize {
        let ours = &self.history[at..self.history.len().min(at + LONGEST_MATCH)];
        let theirs = &self.history[source..];
        // Eight tokens are compared without a branch between them, so that the compiler can do it
        // with one vector comparison.
        let mut length = 0;
        for (ours, theirs) in ours.as_chunks::<8>().0.iter().zip(theirs.as_chunks::<8>().0) {
            let differing =
                (0..8).fold(0u32, |bits, at| bits | u32::from(ours[at] != theirs[at]) << at);
            if differing != 0 {
                return length + differing.trailing_zeros() as usize;
            }
            length += 8;
        }
        let rest = ours[length..].iter().zip(&theirs[length..]);
        length + rest.take_while(|(ours, theirs)| ours == theirs).count()
    }

    /// An upper bound on how many places before `at` a copy can start, if it is to include the
    /// token at `at`. A copy needs an earlier occurrence of its tokens. So if a chain has no link
    /// at the place in question, no copy of that length exists.
    #[inline]
    pub(super) fn longest_lead(&self, at: usize) -> usize {
        let is_linked =
            |chain: &Chain, place: usize| chain.earlier.get(place).is_some_and(|&it| it > 0);
        if !is_linked(&self.twins, at) {
            0
        } else if !is_linked(&self.long_twins, at.saturating_sub(LONG_MATCH - 1)) {
            LONG_MATCH - 2
        } else {
            usize::MAX
        }
    }

    /// Twins of the place `at` with their match lengths, each longer than the last.
    pub(super) fn matches(&self, at: usize, found: &mut Vec<Match>) {
        found.clear();
        if at == self.history.len() {
            return;
        }
        self.search(at, &self.twins.earlier, TWIN_DEPTH, LONG_MATCH - 1, found);
        if !found.is_empty() {
            self.search(at, &self.long_twins.earlier, LONG_DEPTH, ENOUGH, found);
        }
    }

    #[inline]
    fn search(
        &self,
        at: usize,
        chain: &[u32],
        depth: usize,
        enough: usize,
        found: &mut Vec<Match>,
    ) {
        let history = &self.history[..];
        let enough = enough.min(history.len() - at);
        let mut longest = found.last().map_or(0, |found| found.length);
        let mut source = at;
        for _ in 0..depth {
            if longest >= enough {
                break;
            }
            source = chain[source] as usize;
            if source == 0 {
                break;
            }
            if history[source + longest] == history[at + longest]
                && history[source - 1] == history[at - 1]
            {
                let length = self.match_length(source, at);
                if length > longest {
                    longest = length;
                    found.push(Match { source, length });
                }
            }
        }
    }
}
