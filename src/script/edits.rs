//! The edits that a single file's runtime makes to a script, in the form in which they are stored.
//!
//! The runtime knows a script by a hash of its text, wherever that text turns up: in a file, in a
//! page, or in markup that another script has fetched. `js-stub/single-file/translate/scripts.js`
//! must compute the same hash.

use super::addresses::Edit;

/// The runtime looks up only scripts that hold one of these words.
const WORDS: [&str; 5] = ["location", "import", "export", "eval", "postMessage"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct TextHash(pub(crate) u32, pub(crate) u32);

#[derive(Debug)]
pub(crate) struct ScriptEdits {
    pub(crate) hash: TextHash,
    /// For each edit: the gap since the last edit and its length, in UTF-16 units, and its kind.
    pub(crate) numbers: Vec<usize>,
}

pub(super) fn may_need_edits(code: &str) -> bool {
    WORDS.iter().any(|word| code.contains(word))
}

impl ScriptEdits {
    /// `None` if an edit would cut a character in two.
    pub(super) fn new(code: &str, edits: &[Edit]) -> Option<Self> {
        let units = |start, end| Some(code.get(start..end)?.encode_utf16().count());
        let mut numbers = Vec::new();
        let mut last_end = 0;
        for &Edit { start, end, kind } in edits {
            numbers.extend([units(last_end, start)?, units(start, end)?, kind as usize]);
            last_end = end;
        }
        Some(Self { hash: TextHash::of(code), numbers })
    }
}

impl TextHash {
    fn of(code: &str) -> Self {
        let start = Self(0x811c_9dc5, code.encode_utf16().count() as u32);
        code.encode_utf16().map(u32::from).fold(start, |Self(first, second), unit| {
            Self(
                (first ^ unit).wrapping_mul(0x0100_0193),
                (second ^ unit).wrapping_mul(0x5bd1_e995) ^ second >> 15,
            )
        })
    }
}
