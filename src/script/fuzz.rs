//! The entry point of the script reader's fuzz target.

use super::{ScriptCache, ScriptType, parses};

/// Checks that any bytes can be read as a script, an import map and an attribute. If they do not
/// parse, the summary must be the cautious one, which assumes that the script reads pages.
pub fn script(data: &[u8]) {
    let cache = ScriptCache::default();
    let script = cache.read(data);
    assert_eq!(script.parsed(), parses(data));
    assert!(script.parsed() || script.signs.reads_pages());
    cache.read_element(ScriptType::ImportMap, data);
    cache.read_attribute(b"@click", data);
}
