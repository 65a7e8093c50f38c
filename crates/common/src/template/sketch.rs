//! Min-wise sketches: 100 numbers from which the resemblance of two pages can be read.
//!
//! A page is treated as a set of *shingles*, which are runs of three tokens. Instead of 100 hash
//! functions, one hash picks a bin and each bin keeps its least value (one-permutation hashing).
//! The estimate is the same, at a hundredth of the work.

use xxhash_rust::xxh3::xxh3_64;

use super::tag_tokens;

const VALUES: usize = 100;
/// Two pages count as having the same template if their resemblance is at least this percentage.
const THRESHOLD: u32 = 50;
const EMPTY: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sketch([u32; VALUES]);

impl Sketch {
    pub fn of(page: &[u8]) -> Self {
        let mut least = [EMPTY; VALUES];
        let (mut first, mut second) = (0u64, 0u64);
        for token in tag_tokens(page) {
            let third = xxh3_64(token);
            let shingle = (first.rotate_left(41) ^ second.rotate_left(19) ^ third)
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let bin = ((shingle >> 32) * VALUES as u64) >> 32;
            let slot = &mut least[bin as usize];
            *slot = (*slot).min(shingle as u32);
            (first, second) = (second, third);
        }
        Self(least)
    }

    pub fn values(&self) -> &[u32] {
        &self.0
    }

    pub fn from_values(values: &[u32]) -> Option<Self> {
        values.try_into().ok().map(Self)
    }

    /// The index of the template that this page resembles most, or `None` if it resembles no
    /// template by at least 50%.
    pub fn nearest<'a>(&self, templates: impl Iterator<Item = &'a Self>) -> Option<usize> {
        let (resemblance, index) = templates.map(|other| self.resemblance(other)).zip(0..).max()?;
        (resemblance >= THRESHOLD).then_some(index)
    }

    /// The estimated share of shingles that the pages have in common, 0 to 100.
    pub fn resemblance(&self, other: &Self) -> u32 {
        let (mut equal, mut filled) = (0, 0);
        for (&ours, &theirs) in self.0.iter().zip(&other.0) {
            equal += u32::from(ours == theirs && ours != EMPTY);
            filled += u32::from(ours != EMPTY || theirs != EMPTY);
        }
        (100 * equal).checked_div(filled).unwrap_or(100)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(items: std::ops::Range<u32>) -> Sketch {
        Sketch::of(items.map(|item| format!("<li id={item}>")).collect::<String>().as_bytes())
    }

    #[test]
    fn resemblance_follows_the_share_of_common_shingles() {
        assert_eq!(list(0..900).resemblance(&list(0..900)), 100);
        assert!((35..=65).contains(&list(0..900).resemblance(&list(300..1200))));
        assert_eq!(list(0..900).resemblance(&list(900..1800)), 0);
    }
}
