//! Spells the commands that a summary suggests, so that they can be pasted into a shell.

use std::path::Path;

use clap::parser::ValueSource;

use super::printable;

/// The whole `command` for `site`. The result goes to `out`, or into the site itself if there is no
/// `out`.
pub fn spell(command: &str, site: &Path, out: Option<&Path>, flags: Vec<String>) -> String {
    let destination = out.map_or("--in-place".into(), |out| format!("-o {}", quoted_path(out)));
    [vec![format!("sxhc {command}"), quoted_path(site), destination], flags].concat().join(" ")
}

/// The flags on this run's command line whose long names are `wanted`.
pub fn given_flags(wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let root = super::command();
    let matches = root.clone().get_matches();
    let Some((name, given)) = matches.subcommand() else { return Vec::new() };
    let mut flags = Vec::new();
    for flag in root.find_subcommand(name).into_iter().flat_map(clap::Command::get_arguments) {
        let (id, Some(name)) = (flag.get_id().as_str(), flag.get_long()) else { continue };
        if !wanted(name) || given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let takes_no_word = flag.is_require_equals_set() || !flag.get_action().takes_values();
        for value in given.get_raw(id).into_iter().flatten() {
            let value = value.to_string_lossy();
            flags.push(match takes_no_word {
                true if value == "true" => format!("--{name}"),
                false if !value.starts_with('-') => format!("--{name} {}", quoted(&value)),
                _ => format!("--{name}={}", quoted(&value)),
            });
        }
    }
    flags
}

/// Whether a flag says where the result goes. A suggested command spells out its destination
/// itself, so these flags are not copied into it.
pub fn is_destination(flag: &str) -> bool {
    matches!(flag, "out" | "in-place" | "dry-run")
}

pub fn quoted_path(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') { quoted(&format!("./{text}")) } else { quoted(&text) }
}

/// `text` as one word of a shell's command.
fn quoted(text: &str) -> String {
    let text = printable(text);
    if !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_./:".contains(c)) {
        return text;
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
