//! Codes a file as its difference from another file, which is called the reference.
//!
//! Each step inserts some new text and then copies a passage of the reference. The text that is
//! left after the last step ends the file. A copy's start is given relative to where it would be if
//! the new text had only replaced as much old text, so changing `1.4` to `1.5` gives the offset 0.

use sxhc_common::damage::Damage;

use super::container::{Item, LARGEST_FILE};
use super::numbers::{self, Numbers};

/// A copy with this length takes all the rest of the reference.
const TO_THE_END: usize = 0;

/// Places in the reference are looked up by a key, which is the text of this length that starts at
/// the place.
const KEY_BYTES: usize = 8;
/// How many places with the right key are tried on each side of the place where a copy is expected.
const NEIGHBOURS: usize = 8;
/// A copy of at least this length is taken at once, without looking ahead for a better copy.
const LONG_COPY: usize = 256;
/// Before a short copy is taken, this many later places in the file are tried for a better copy.
const LOOK_AHEAD: usize = 4;

// Estimates of what text, steps and offsets cost after Deflate, in bits.
const TEXT_BYTE_BITS: usize = 3;
const STEP_BITS: usize = 16;
const BITS_AN_OFFSET_BIT: usize = 2;

pub(super) fn apply(reference: &[u8], steps: &[u8], text: &[u8]) -> Result<Vec<u8>, Damage> {
    let (mut steps, mut text) = (Numbers(steps), Numbers(text));
    let mut file = Vec::new();
    let mut copied_to = 0;
    while !steps.0.is_empty() {
        let inserted = text.bytes(steps.number()?)?;
        let start = steps.near(copied_to + inserted.len())?;
        copied_to = match steps.number()? {
            TO_THE_END => reference.len(),
            length => start.saturating_add(length),
        };
        let copied = reference.get(start..copied_to).ok_or(Damage::Garbled)?;
        if file.len() + inserted.len() + copied.len() + text.0.len() > LARGEST_FILE {
            return Err(Damage::TooLarge);
        }
        file.extend_from_slice(inserted);
        file.extend_from_slice(copied);
    }
    file.extend_from_slice(text.0);
    Ok(file)
}

/// A reference, ready for any number of files to be compared with it.
pub(super) struct Differ<'a> {
    reference: &'a [u8],
    hash_bits: u32,
    /// All places, sorted by the hash of their key and then by place.
    places: Vec<u32>,
    /// For each hash, where its range in `places` starts. One more entry ends the last range.
    starts: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Passage {
    /// Where the passage starts in the file. `from` is where it starts in the reference.
    at: usize,
    from: usize,
    length: usize,
    /// The bits saved over inserting the same text.
    saving: usize,
}

/// How far the file has been written, and where the last copy ended in the reference.
#[derive(Clone, Copy, Default)]
struct Written {
    file: usize,
    reference: usize,
}

impl Written {
    fn expected_source(self, at: usize) -> usize {
        self.reference + (at - self.file)
    }
}

impl<'a> Differ<'a> {
    pub(super) fn new(reference: &'a [u8]) -> Self {
        let hash_bits = reference.len().max(1).ilog2().clamp(8, 20);
        let hashes = || reference.array_windows().map(|key| hash(key, hash_bits));
        // A counting sort. Each count becomes the end of its range, and is then counted down.
        let mut starts = vec![0u32; (1 << hash_bits) + 1];
        hashes().for_each(|hash| starts[hash] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut places = vec![0; total as usize];
        for (place, hash) in hashes().enumerate().rev() {
            starts[hash] -= 1;
            places[starts[hash] as usize] = place as u32;
        }
        Self { reference, hash_bits, places, starts }
    }

    pub(super) fn difference(&self, file: &[u8]) -> Item {
        self.difference_within(file, usize::MAX).unwrap_or_else(|| Item::whole(file.to_vec()))
    }

    /// Gives up as soon as the item would take more than `most_bytes`.
    pub(super) fn difference_within(&self, file: &[u8], most_bytes: usize) -> Option<Item> {
        let (mut steps, mut text) = (Vec::new(), Vec::new());
        let mut written = Written::default();
        let room = |steps: &[u8], text: &[u8]| most_bytes.checked_sub(steps.len() + text.len());
        while let Some(copy) = self.next_copy(file, written, room(&steps, &text)?) {
            let end = copy.from + copy.length;
            text.extend_from_slice(&file[written.file..copy.at]);
            numbers::put(&mut steps, copy.at - written.file);
            numbers::put_near(&mut steps, written.expected_source(copy.at), copy.from);
            numbers::put(
                &mut steps,
                if end == self.reference.len() { TO_THE_END } else { copy.length },
            );
            written = Written { file: copy.at + copy.length, reference: end };
        }
        room(&steps, &text)?.checked_sub(file.len() - written.file)?;
        text.extend_from_slice(&file[written.file..]);
        Some(Item::Difference { steps, text })
    }

    /// The next copy that starts after at most `most_inserted` bytes of new text.
    fn next_copy(&self, file: &[u8], written: Written, most_inserted: usize) -> Option<Passage> {
        let found = |at| Some((at, self.best_copy(file, at, written)?));
        let (first, mut best) = (written.file..file.len()).take(most_inserted).find_map(found)?;
        for at in (first + 1..file.len()).take(LOOK_AHEAD) {
            if best.length >= LONG_COPY {
                break;
            }
            if let Some(copy) = self.best_copy(file, at, written)
                && copy.saving > best.saving + TEXT_BYTE_BITS * (at - first)
            {
                best = copy;
            }
        }
        Some(best)
    }

    /// Of the copies that cover the file's byte `at`, the copy that saves most, if any saves at
    /// all.
    fn best_copy(&self, file: &[u8], at: usize, written: Written) -> Option<Passage> {
        let expected = written.expected_source(at);
        let same_key = file[at..].first_chunk().map_or(&[][..], |key| {
            let hash = hash(key, self.hash_bits);
            &self.places[self.starts[hash] as usize..self.starts[hash + 1] as usize]
        });
        let middle = same_key.partition_point(|&place| (place as usize) < expected);
        let nearest = same_key[middle.saturating_sub(NEIGHBOURS)..].iter().take(2 * NEIGHBOURS);
        let sources = nearest.map(|&place| place as usize).chain([expected]);
        let copies = sources.filter_map(|from| self.copy_through(file, at, from, written));
        copies.max_by_key(|copy| copy.saving)
    }

    /// The longest copy that takes the byte `at` of the file from the place `from`.
    fn copy_through(
        &self,
        file: &[u8],
        at: usize,
        from: usize,
        written: Written,
    ) -> Option<Passage> {
        let (before, after) = self.reference.split_at_checked(from)?;
        let forwards = common_length(&file[at..], after);
        if forwards == 0 {
            return None;
        }
        let earlier = file[written.file..at].iter().rev().zip(before.iter().rev());
        let backwards = earlier.take_while(|(ours, theirs)| ours == theirs).count();
        let length = backwards + forwards;
        let offset_bits = (from.abs_diff(written.expected_source(at)) + 1).ilog2() as usize;
        let cost = STEP_BITS + BITS_AN_OFFSET_BIT * offset_bits;
        let saving = (TEXT_BYTE_BITS * length).checked_sub(cost)?;
        Some(Passage { at: at - backwards, from: from - backwards, length, saving })
    }
}

fn hash(key: &[u8; KEY_BYTES], bits: u32) -> usize {
    (u64::from_le_bytes(*key).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - bits)) as usize
}

fn common_length(ours: &[u8], theirs: &[u8]) -> usize {
    let words = ours.as_chunks::<8>().0.iter().zip(theirs.as_chunks::<8>().0);
    let whole = 8 * words.take_while(|(ours, theirs)| ours == theirs).count();
    let rest = ours[whole..].iter().zip(&theirs[whole..]);
    whole + rest.take_while(|(ours, theirs)| ours == theirs).count()
}
