//! Reads `sxhc.toml`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sxhc::Error;
use toml::{Spanned, Value};

use super::{Layer, ONLY_ARGUMENTS, Setting, nearest};

const DEFAULT_NAME: &str = "sxhc.toml";
/// The largest settings file that is read, which has room for thousands of globs. The limit keeps a
/// wrong path to a huge file from filling the memory.
const LARGEST: u64 = 1 << 20;

/// Reads the file that the user `named`, or else the default one if it is there.
pub(super) fn read<'a>(named: Option<&Path>, settings: &[Setting<'a>]) -> Result<Layer<'a>, Error> {
    let path = named.unwrap_or(Path::new(DEFAULT_NAME));
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes)) {
        Err(error) if named.is_none() && error.kind() == io::ErrorKind::NotFound => {}
        Err(error) => return Err(Error::Usage(format!("cannot read {}: {error}", path.display()))),
        Ok(length) if length as u64 > LARGEST => {
            return Err(Error::Usage(format!("{}: settings are limited to 1 MiB", path.display())));
        }
        Ok(_) => {}
    }
    // A byte order mark overrules UTF-8 here, so we also read the UTF-16 that Windows PowerShell
    // writes.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let fault = |at: usize, cause: &str| {
        let line = 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count();
        Error::Usage(format!("{}:{line}: {cause}", path.display()))
    };
    if let Some(at) = text.find(['\u{fffd}', '\0']).filter(|_| is_malformed || text.contains('\0'))
    {
        return Err(fault(at, "this is not UTF-8; save the file as UTF-8"));
    }
    let table: BTreeMap<Spanned<String>, Value> = toml::from_str(&text)
        .map_err(|error| fault(error.span().map_or(0, |span| span.start), error.message()))?;

    let folder = path.parent().unwrap_or(Path::new(""));
    let mut layer = Layer::new();
    for (key, value) in &table {
        let (name, at) = (key.get_ref(), key.span().start);
        let setting = lookup(name, value, settings).map_err(|cause| fault(at, &cause))?;
        let values = values(setting, value, folder);
        let values = values.map_err(|cause| fault(at, &format!("`{name}` {cause}")))?;
        if layer.insert(setting.key, values).is_some() {
            return Err(fault(at, &format!("`{}` is set twice", setting.key)));
        }
    }
    Ok(layer)
}

fn lookup<'s, 'a>(
    name: &str,
    value: &Value,
    settings: &'s [Setting<'a>],
) -> Result<&'s Setting<'a>, String> {
    let key = name.replace('_', "-");
    settings.iter().find(|setting| setting.key == key).ok_or_else(|| {
        if value.is_table() {
            format!("unknown table `[{name}]`; put every key at the top level of the file, outside any table")
        } else if ONLY_ARGUMENTS.contains(&key.as_str()) {
            format!("`{name}` is not a setting; give it on the command line")
        } else {
            let known = nearest(&key, settings.iter().map(|setting| setting.key));
            format!("unknown key `{name}`; did you mean `{}`?", known.unwrap_or_default().0)
        }
    })
}

fn values(setting: &Setting, value: &Value, folder: &Path) -> Result<Vec<OsString>, String> {
    let items = match value {
        Value::Array(items) if setting.is_list() => items,
        one => std::slice::from_ref(one),
    };
    let spell = |item: &Value| {
        let text = match item {
            Value::Boolean(is_on) if setting.is_switch() => is_on.to_string(),
            _ if setting.is_switch() && !setting.is_list() => {
                return Err("takes true or false, without quotes".into());
            }
            Value::String(text) => text.clone(),
            Value::Integer(number) if !setting.is_list() && !setting.is_path() => {
                number.to_string()
            }
            other => return Err(format!("takes no {}", other.type_str())),
        };
        setting.check(text.as_ref())?;
        Ok(if setting.is_path() { folder.join(text).into() } else { text.into() })
    };
    items.iter().map(spell).collect()
}
