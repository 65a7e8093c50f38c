//! Finds the slots whose values echo their neighbours in the document.
//!
//! Grouping by element puts like with like, but it separates a title from the description that
//! repeats it, and that can lose more than it gains. So we follow the document's runs of four
//! bytes, and count those that are new to their slot but stood in another slot a moment ago. Such a
//! run is an *echo*.

use crate::millau::outline::SlotValue;

/// A repeat counts as an echo only within this many bytes. A more distant repeat only shows that
/// the two slots are in the same language.
const NEAR: usize = 8 << 10;
/// A slot is related to others if more than this percentage of its new runs are echoes. Any value
/// from 8 to 15 gives nearly the same sizes.
const ECHO_PERCENT: usize = 10;
/// The hash tables have at most this many index bits. Larger tables would remember more than any
/// back end does.
const MOST_BITS: u32 = 17;

#[derive(Clone, Copy, Default)]
struct LastSeen {
    run: u32,
    slot: u32,
    at: usize,
}

/// Returns, for each slot, whether it echoes other slots or is echoed by them often enough to stay
/// in their container.
pub(crate) fn slots<'a>(
    values: impl Iterator<Item = &'a SlotValue<'a>>,
    slots: usize,
    bytes: usize,
) -> Vec<bool> {
    let bits = (bytes.max(1).ilog2() + 2).min(MOST_BITS);
    let place = |key: u32| (key.wrapping_mul(0x9E37_79B1) >> (32 - bits)) as usize;
    let mut latest = vec![LastSeen::default(); 1 << bits];
    let mut seen_in_slot = vec![0u32; 1 << bits];
    let (mut fresh, mut echoed) = (vec![0usize; slots], vec![0usize; slots]);
    let mut at = 0;
    for &SlotValue { bytes, slot, .. } in values {
        for &run in bytes.array_windows::<4>() {
            let run = u32::from_le_bytes(run);
            let key = run ^ slot.wrapping_mul(0x85EB_CA6B);
            at += 1;
            let before = std::mem::replace(&mut latest[place(run)], LastSeen { run, slot, at });
            if std::mem::replace(&mut seen_in_slot[place(key)], key) == key {
                continue;
            }
            fresh[slot as usize] += 1;
            if before.run == run && before.slot != slot && at - before.at <= NEAR {
                echoed[slot as usize] += 1;
                echoed[before.slot as usize] += 1;
            }
        }
    }
    fresh.iter().zip(echoed).map(|(&fresh, echoed)| echoed * 100 > fresh * ECHO_PERCENT).collect()
}
