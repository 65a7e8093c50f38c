//! The edits that the runtime makes to scripts, kept apart from the site's own bytes.
//!
//! A script is known by a hash of its text, wherever that turns up: in a file, in a page, or in
//! markup that a script has fetched. The twin of `js-stub/single-file/translate/scripts.js`.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::OWN_FOLDER;
use crate::script::{AddressUses, address_uses};

/// A page reads the tables of its scripts whole, so a site with many scripts has many tables.
const SCRIPTS_A_TABLE: usize = 1000;
/// The runtime looks up only scripts that hold one of these.
const WORDS: [&str; 3] = ["location", "import", "export"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hash(u32, u32);

impl Hash {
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

#[derive(Clone, Default)]
pub(super) struct Script {
    /// For each edit: the gap since the last one and its length, in UTF-16 units, and its kind.
    numbers: Vec<usize>,
    pub(super) imports: Vec<String>,
    pub(super) is_unparsed: bool,
}

impl Script {
    fn read(code: &str) -> Self {
        let unparsed = || Self { is_unparsed: true, ..Self::default() };
        address_uses(code).and_then(|uses| Self::with(code, uses)).unwrap_or_else(unparsed)
    }

    fn with(code: &str, AddressUses { edits, imports }: AddressUses) -> Option<Self> {
        let units = |start, end| Some(code.get(start..end)?.encode_utf16().count());
        let mut numbers = Vec::new();
        let mut last_end = 0;
        for edit in edits {
            numbers.extend([
                units(last_end, edit.start)?,
                units(edit.start, edit.end)?,
                edit.kind as usize,
            ]);
            last_end = edit.end;
        }
        Some(Self { numbers, imports, is_unparsed: false })
    }
}

#[derive(Default)]
pub(super) struct Edits(Mutex<BTreeMap<Hash, Script>>);

impl Edits {
    fn scripts(&self) -> MutexGuard<'_, BTreeMap<Hash, Script>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each distinct text is parsed once.
    pub(super) fn add(&self, code: &str) -> Script {
        if !WORDS.iter().any(|word| code.contains(word)) {
            return Script::default();
        }
        // An HTML parser does the same to a script in a page, and it means nothing to JavaScript.
        let code = code.replace("\r\n", "\n").replace('\r', "\n");
        let hash = Hash::of(&code);
        if let Some(known) = self.scripts().get(&hash) {
            return known.clone();
        }
        let script = Script::read(&code);
        self.scripts().insert(hash, script.clone());
        script
    }

    /// The path and the content of each table. There is at least one.
    pub(super) fn tables(&self) -> Vec<(String, Vec<u8>)> {
        let scripts = self.scripts();
        let count = scripts.len() / SCRIPTS_A_TABLE + 1;
        let mut tables = vec![BTreeMap::new(); count];
        for (Hash(first, second), script) in scripts.iter() {
            tables[*second as usize % count]
                .insert(format!("{first}.{}", second >> 16), &script.numbers);
        }
        let file = |(number, table)| {
            (format!("{OWN_FOLDER}/edits/{number}"), serde_json::to_vec(table).unwrap_or_default())
        };
        tables.iter().enumerate().map(file).collect()
    }
}
