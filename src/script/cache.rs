//! Reads each distinct script once, however many pages and files hold it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_128;

use super::edits::may_need_edits;
use super::parse;
use super::summary::{Script, ScriptType};
use crate::text::attribute_text;

/// The summary of one script. It is computed outside the cache's lock, so that a long script holds
/// up only the threads that need that script.
type Entry = Arc<OnceLock<Arc<Script>>>;

/// The summaries of scripts, by the hash of their source. Clones of a cache share their entries.
#[derive(Clone, Default)]
pub(crate) struct ScriptCache {
    entries: Arc<Mutex<FxHashMap<u128, Entry>>>,
    finds_edits: bool,
}

impl ScriptCache {
    /// A cache that also finds the edits that a script needs to run inside a single file. It finds
    /// them only in scripts that are in UTF-8.
    pub(crate) fn with_edits() -> Self {
        Self { finds_edits: true, ..Self::default() }
    }

    pub(crate) fn finds_edits(&self) -> bool {
        self.finds_edits
    }

    pub(crate) fn read(&self, source: &[u8]) -> Arc<Script> {
        let summarise = || match self.finds_edits.then(|| str::from_utf8(source)) {
            Some(Ok(code)) if may_need_edits(code) => parse::summarise_with_edits(code),
            _ => parse::summarise(source),
        };
        Arc::clone(self.entry(xxh3_128(source)).get_or_init(|| Arc::new(summarise())))
    }

    /// Reads the content of a `<script>`. Returns `None` if the content is data and not code.
    pub(crate) fn read_element(&self, kind: ScriptType, content: &[u8]) -> Option<Arc<Script>> {
        match kind {
            ScriptType::Classic | ScriptType::Module => Some(self.read(content)),
            ScriptType::ImportMap => Some(Arc::new(import_map(content))),
            ScriptType::Data => None,
            ScriptType::Other => Some(self.read(content)).filter(|script| script.parsed()),
        }
    }

    /// Reads an event handler, or a directive such as Alpine's `@click`. A directive may have a
    /// syntax of its own, so if it does not parse as JavaScript, we assume that it is not code.
    pub(crate) fn read_attribute(&self, name: &[u8], value: &[u8]) -> Option<Arc<Script>> {
        let code = attribute_text(value);
        if is_handler(name) {
            return Some(self.read(code.as_bytes()));
        }
        let as_expression = self.read(format!("({code}\n)").as_bytes());
        if as_expression.parsed() {
            return Some(as_expression);
        }
        Some(self.read(code.as_bytes())).filter(|script| script.parsed())
    }

    fn entry(&self, hash: u128) -> Entry {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(entries.entry(hash).or_default())
    }
}

/// Whether an attribute of this name is an event handler, such as `onclick`.
pub(crate) fn is_handler(name: &[u8]) -> bool {
    name.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(b"on"))
}

/// An import map counts as a script that imports every URL in the map.
fn import_map(json: &[u8]) -> Script {
    let mut script = Script::default();
    let mut values: Vec<Value> = serde_json::from_slice(json).into_iter().collect();
    while let Some(value) = values.pop() {
        match value {
            Value::Object(entries) => values.extend(entries.into_iter().map(|(_, value)| value)),
            Value::String(url) => script.note_import(&url),
            _ => {}
        }
    }
    script
}
