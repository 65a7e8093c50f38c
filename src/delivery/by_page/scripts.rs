//! The scripts that carry the site codec's streams to the browser: each is a call of the loader.

use crate::delivery::seal;
use crate::payload::Damage;

pub(in crate::delivery) const CALL: &str = "$sxhc(\"";
/// Begins each script that has a fixed name, and marks it as ours. The mark has not changed since
/// version 2 of the format.
pub(in crate::delivery) const OUR_SCRIPT: &str = "/*sxhc2*/";

/// The content of a script with a fixed name. Its `code` finds the settings in `SETTINGS`.
pub(in crate::delivery) fn with_settings(
    name: &str,
    code: &str,
    settings: &serde_json::Value,
) -> String {
    seal::script(name, format!("{OUR_SCRIPT}(SETTINGS=>{{{code}}})({settings})"))
}

/// A call of the loader with a stream and further `arguments`.
pub(in crate::delivery) fn call(stream: &str, arguments: &str) -> String {
    format!("{CALL}{stream}\",{arguments})")
}

/// The stream in a script of any version.
pub(crate) fn stream(script: &[u8]) -> Result<&[u8], Damage> {
    let start = memchr::memmem::find(script, CALL.as_bytes()).ok_or(Damage::Foreign)?;
    let rest = &script[start + CALL.len()..];
    Ok(&rest[..memchr::memchr(b'"', rest).ok_or(Damage::Garbled)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_gives_its_stream_back_unless_it_is_foreign_or_cut() {
        let script = format!("loader();{}", call("a'b", "1"));
        assert_eq!(stream(script.as_bytes()), Ok(&b"a'b"[..]));
        assert_eq!(stream(b"<!doctype html>"), Err(Damage::Foreign));
        assert_eq!(stream(b"$sxhc(\"cut"), Err(Damage::Garbled));
    }
}
