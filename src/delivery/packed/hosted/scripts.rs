//! The scripts at the site's root: the start script, the worker, and the reader without a worker.

use serde::Deserialize;
use serde_json::{Value, json};

use super::description::{Description, FOLDER_VERSION, VERSION, first_version};
use super::names::{NO_WORKER, START, WORKER};
use crate::delivery::seal;
use crate::options::Prefetch;
use crate::payload::Damage;

const START_CODE: &str = include_str!("../../../../js-stub/dist/bundle-start.js");
const WORKER_CODE: &str = include_str!("../../../../js-stub/dist/bundle-worker.js");
const NO_WORKER_CODE: &str = include_str!("../../../../js-stub/dist/bundle-no-worker.js");
const PAGE_CODE: &str = include_str!("../../../../js-stub/dist/bundle-page.js");

/// Begins each script, and marks it as ours.
const MARK: &str = "/*sxhcb*/";

pub(super) fn is_ours(script: &[u8]) -> bool {
    script.starts_with(MARK.as_bytes())
}

/// Writes the start script. The description has the second line to itself, so that a program can
/// read the description without running the script.
pub(super) fn start(description: &Description) -> String {
    seal::script(
        START,
        format!("{MARK}(SITE=>{{{START_CODE}}})(\n{}\n)", in_ascii(&json!(description))),
    )
}

pub(super) fn worker(prefetch: Prefetch) -> String {
    let settings = json!({ "hover": prefetch == Prefetch::Hover });
    let page_script = match prefetch {
        Prefetch::None => String::new(),
        _ => format!("(SETTINGS=>{{{PAGE_CODE}}})({settings})"),
    };
    seal::script(
        WORKER,
        format!("{MARK}(PAGE_SCRIPT=>{{{WORKER_CODE}}})({})", Value::from(page_script)),
    )
}

pub(super) fn no_worker() -> String {
    seal::script(NO_WORKER, format!("{MARK}{NO_WORKER_CODE}"))
}

/// JSON that means the same in every encoding, and cannot end a `<script>`.
fn in_ascii(value: &Value) -> String {
    let escape = |unit: u16| match u8::try_from(unit) {
        Ok(byte) if byte.is_ascii() && byte != b'<' => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    };
    value.to_string().encode_utf16().map(escape).collect()
}

pub(super) fn description_in(start_script: &[u8]) -> Result<Description, Damage> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Versioned {
        version: u8,
        #[serde(default = "first_version")]
        folder_version: u8,
    }
    let line = start_script.split(|&byte| byte == b'\n').nth(1).ok_or(Damage::Garbled)?;
    match serde_json::from_slice(line).map_err(|_| Damage::Garbled)? {
        Versioned { version, .. } if version > VERSION => Err(Damage::Newer(version)),
        Versioned { folder_version, .. } if folder_version > FOLDER_VERSION => {
            Err(Damage::Newer(folder_version))
        }
        _ => serde_json::from_slice(line).map_err(|_| Damage::Garbled),
    }
}
