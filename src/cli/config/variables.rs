//! Reads the `SXHC_*` variables.

use std::env;
use std::ffi::OsString;

use sxhc::Error;

use super::{Layer, Setting, nearest};
use crate::cli::{printable, warn};

const PREFIX: &str = "SXHC_";
/// How similar an unknown `SXHC_*` variable must be to a setting's name to get a warning. Users'
/// scripts may have variables of their own with our prefix. A lower value would catch more typing
/// mistakes, but would also warn about more of those variables.
const LIKELY_SLIP: f64 = 0.9;

fn name_of(key: &str) -> String {
    format!("{PREFIX}{}", key.to_uppercase().replace('-', "_"))
}

/// An empty variable counts as unset: CI services pass a missing value that way.
pub(super) fn get(key: &str) -> Option<OsString> {
    env::var_os(name_of(key)).filter(|value| !value.is_empty())
}

pub(super) fn read<'a>(settings: &[Setting<'a>]) -> Result<Layer<'a>, Error> {
    warn_of_slips(settings);
    let mut layer = Layer::new();
    for setting in settings {
        let Some(value) = get(setting.key) else { continue };
        let values = match value.to_str().map(str::trim) {
            Some(text) if setting.is_list() && setting.is_switch() => {
                split(text).map(|it| switch(it).into()).collect()
            }
            Some(text) if setting.is_list() => split(text).map(OsString::from).collect(),
            Some(text) if setting.is_switch() => vec![switch(text).into()],
            Some(text) if !setting.is_path() => vec![text.into()],
            _ => vec![value],
        };
        let checked = values.iter().try_for_each(|value| setting.check(value));
        checked.map_err(|cause| Error::Usage(format!("{} {cause}", name_of(setting.key))))?;
        layer.insert(setting.key, values);
    }
    Ok(layer)
}

fn switch(text: &str) -> &str {
    match text.to_lowercase().as_str() {
        "1" | "true" | "yes" | "on" => "true",
        "0" | "false" | "no" | "off" => "false",
        _ => text,
    }
}

/// Splits at line ends, and at commas outside a glob's braces and brackets.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let items = list.lines().flat_map(|line| {
        let mut depth = 0_usize;
        line.split(move |letter| {
            match letter {
                '{' | '[' => depth += 1,
                '}' | ']' => depth = depth.saturating_sub(1),
                _ => {}
            }
            letter == ',' && depth == 0
        })
    });
    items.map(str::trim).filter(|item| !item.is_empty())
}

fn warn_of_slips(settings: &[Setting]) {
    for (name, _) in env::vars_os() {
        let Some(rest) = name.to_str().and_then(|name| name.strip_prefix(PREFIX)) else { continue };
        let known = settings.iter().map(|setting| setting.key).chain(["config"]);
        if let Some((key, likeness)) = nearest(&rest.replace('_', "-"), known)
            && (LIKELY_SLIP..1.0).contains(&likeness)
        {
            let (slip, meant) = (printable(rest), name_of(key));
            warn(&format!("warning: {PREFIX}{slip} is not a setting; did you mean {meant}?"));
        }
    }
}
