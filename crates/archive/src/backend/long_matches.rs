//! Long matches for PPM, in the manner of PPMVC.
//!
//! The encoder and the decoder both remember where each context of [`CONTEXT`] bytes last occurred.
//! Where the present context has occurred before (the left match) and the text goes on as it did
//! there for [`SHORTEST`] bytes or more (the right match), a mark and a length replace that text.
//! No distance is needed. Lengths are cut to a multiple of [`STEP`], which makes them cheaper and
//! gives PPM some context again before the text departs from the match.
//!
//! PPMVC codes the length with a model of its own at every left match. Here the mark and the length
//! go through PPM itself, so PPM learns in which contexts a template's matches start and how far
//! they run. The mark is the byte `0xFF`. Where that byte occurs as text after a left match, a
//! length of zero follows it.

use sxhc_common::damage::Damage;

/// The length of a context. A shorter context would find a match sooner, but would more often find
/// a wrong match.
const CONTEXT: usize = 16;
/// The shortest match that is replaced. Replacing shorter matches would save time but cost bytes,
/// because PPM codes their text in fewer bits than a mark and a length take.
const SHORTEST: usize = 192;
const STEP: usize = 4;
const MARK: u8 = 0xFF;

/// Maps the hash of a context to the position just after the context's latest occurrence.
struct ContextPositions {
    latest: Vec<u32>,
    shift: u32,
}

impl ContextPositions {
    fn new(len: usize) -> Self {
        let bits = len.max(1).ilog2().clamp(8, 22);
        Self { latest: vec![0; 1 << bits], shift: 64 - bits }
    }

    /// Records the context that consists of the last bytes of `before`. If that context has
    /// occurred earlier, returns the position just after the earlier occurrence.
    fn swap(&mut self, before: &[u8]) -> Option<usize> {
        let context = before.last_chunk::<CONTEXT>()?;
        let hash = xxhash_rust::xxh3::xxh3_64(context);
        let slot = &mut self.latest[(hash >> self.shift) as usize];
        let earlier = std::mem::replace(slot, before.len() as u32) as usize;
        (before[..earlier].last_chunk() == Some(context)).then_some(earlier)
    }
}

pub(crate) fn encode(data: &[u8]) -> Vec<u8> {
    let mut contexts = ContextPositions::new(data.len());
    let mut out = Vec::with_capacity(data.len());
    let mut at = 0;
    while let Some(&byte) = data.get(at) {
        let earlier = contexts.swap(&data[..at]);
        let agreeing = earlier.map_or(0, |earlier| {
            data[earlier..].iter().zip(&data[at..]).take_while(|(old, new)| old == new).count()
        });
        if agreeing >= SHORTEST {
            let steps = (agreeing - SHORTEST) / STEP;
            out.push(MARK);
            out.extend(std::iter::repeat_n(u8::MAX, (steps + 1) / 255));
            out.push(((steps + 1) % 255) as u8);
            at += SHORTEST + steps * STEP;
        } else {
            out.push(byte);
            if byte == MARK && earlier.is_some() {
                out.push(0);
            }
            at += 1;
        }
    }
    out
}

/// Rebuilds `len` bytes from the coded bytes that `next` yields.
pub(crate) fn decode(
    len: usize,
    mut next: impl FnMut() -> Result<u8, Damage>,
) -> Result<Vec<u8>, Damage> {
    let mut contexts = ContextPositions::new(len);
    let mut out = Vec::new();
    while out.len() < len {
        let earlier = contexts.swap(&out);
        let byte = next()?;
        match earlier.filter(|_| byte == MARK) {
            None => out.push(byte),
            Some(earlier) => match match_len(len - out.len(), &mut next)? {
                0 => out.push(MARK),
                // Byte by byte, since a match may run into its own output.
                matched => (earlier..earlier + matched).for_each(|from| out.push(out[from])),
            },
        }
    }
    Ok(out)
}

fn match_len(room: usize, next: &mut impl FnMut() -> Result<u8, Damage>) -> Result<usize, Damage> {
    let mut count = 0;
    loop {
        let part = next()?;
        count += usize::from(part);
        let matched = count.checked_sub(1).map_or(0, |steps| SHORTEST + steps * STEP);
        if matched > room {
            return Err(Damage::WrongSize);
        }
        if part < u8::MAX {
            return Ok(matched);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(coded: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
        let mut cursor = crate::wire::Cursor(coded);
        decode(len, || cursor.byte())
    }

    #[test]
    fn a_repeat_becomes_a_mark_and_a_length() {
        let once: Vec<u8> = (0..=255).collect();
        let data = once.repeat(40);
        let coded = encode(&data);
        assert!(coded.len() < 400, "{}", coded.len());
        assert_eq!(decoded(&coded, data.len()), Ok(data));
    }

    #[test]
    fn the_mark_is_also_text() {
        let data = [MARK; CONTEXT + SHORTEST - 1];
        assert_eq!(decoded(&encode(&data), data.len()).unwrap(), data);
    }

    #[test]
    fn a_match_past_the_end_is_damage() {
        let coded = encode(&[7; 5000]);
        assert_eq!(decoded(&coded, 900), Err(Damage::WrongSize));
    }
}
