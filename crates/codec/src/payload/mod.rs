//! The codecs that browsers decode. They work on bytes and know nothing of files or flags.

pub mod classic;
#[cfg(test)]
pub mod samples;
pub mod site;

pub use sxhc_common::damage::Damage;

/// No decoder produces more bytes than this, so a forged payload cannot exhaust memory.
pub const LARGEST_BODY: usize = 32 << 20;
/// An upper bound on the size of a page that a build converts, of a shell, and of any file that a
/// build adds.
pub const LARGEST_READ: u64 = 4 * LARGEST_BODY as u64;

/// The chance that `visit` pages drawn at random include one from the given share of a site.
pub fn chance_of_meeting(share: f64, visit: usize) -> f64 {
    // The power is computed by squaring, because `powi` may round differently from one platform to
    // the next.
    let (mut missed, mut factor) = (1.0, 1.0 - share);
    for bit in 0..usize::BITS - visit.leading_zeros() {
        if visit >> bit & 1 == 1 {
            missed *= factor;
        }
        factor *= factor;
    }
    1.0 - missed
}
