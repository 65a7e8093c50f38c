//! What is kept of a file in order to find its copies and relatives, without keeping its bytes.

use std::io;

use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::Xxh3Default;

use super::fingerprints::{Density, Fingerprints, Sampler};

/// A file's identity and its fingerprints. Two profiles can be compared only if they were made at
/// the same density.
pub struct Profile {
    pub size: u64,
    /// A hash of all bytes. Files with the same size and digest count as identical.
    pub digest: u128,
    pub prints: Fingerprints,
}

impl Profile {
    pub fn of(bytes: &[u8], density: Density) -> Self {
        let mut writer = ProfileWriter::new(density);
        writer.add(bytes);
        writer.finish()
    }
}

/// Makes the profile of a file that is too large to hold in memory: `io::copy` the file into it.
pub struct ProfileWriter {
    size: u64,
    hasher: Xxh3Default,
    sampler: Sampler,
}

impl ProfileWriter {
    pub fn new(density: Density) -> Self {
        Self { size: 0, hasher: Xxh3Default::new(), sampler: Sampler::new(density) }
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.size += bytes.len() as u64;
        self.hasher.update(bytes);
        self.sampler.add(bytes);
    }

    pub fn finish(self) -> Profile {
        Profile { size: self.size, digest: self.hasher.digest128(), prints: self.sampler.finish() }
    }
}

impl io::Write for ProfileWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// For each file, the first file with the same bytes. That is the file itself unless it is a copy.
pub fn find_identical<'a>(files: impl IntoIterator<Item = &'a Profile>) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    let first_of =
        |(index, file): (usize, &Profile)| *firsts.entry((file.size, file.digest)).or_insert(index);
    files.into_iter().enumerate().map(first_of).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::template::prose;

    #[test]
    fn a_profile_does_not_depend_on_how_the_file_was_read() {
        let text = prose(1, 3000);
        let mut writer = ProfileWriter::new(Density::FULL);
        text.as_bytes().chunks(7).for_each(|chunk| writer.add(chunk));
        let (pieces, whole) = (writer.finish(), Profile::of(text.as_bytes(), Density::FULL));
        assert_eq!(pieces.prints.values(), whole.prints.values());
        assert_eq!(find_identical([&pieces, &whole]), [0, 0]);
    }

    #[test]
    fn a_copy_points_at_the_first_of_its_kind() {
        let files = ["a", "b", "", "b", "a", ""];
        let files = files.map(|text| Profile::of(text.as_bytes(), Density::FULL));
        assert_eq!(find_identical(&files), [0, 1, 2, 1, 0, 2]);
    }
}
