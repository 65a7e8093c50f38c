//! Settings from `sxhc.toml` and from `SXHC_*` variables.
//!
//! Both are turned into the flags that they stand for, so a setting is declared once, as a flag of
//! `build` or `single-file`, and is read by that flag's parser wherever it comes from.

mod file;
mod variables;

use std::collections::BTreeMap;
use std::error::Error as _;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use sxhc::Error;

/// The arguments that only the command line can give. No file or variable may decide which folder
/// is read or overwritten, or what a plugin prefers.
const ONLY_ARGUMENTS: [&str; 7] =
    ["site", "site-path", "out", "in-place", "dry-run", "config", "default-goal"];

/// The settings that `single-file` takes from a file or a variable. `include`, `exclude` and
/// `minify` are not among them: they are written to choose what a build converts, and here they
/// would change what the single file holds. Nor is `max-size`, which is written for a folder.
const OF_SINGLE_FILE: [&str; 5] = ["start", "not-found", "embed-outside", "base-url", "threads"];

/// The values of each setting that one source gives, by key.
type Layer<'a> = BTreeMap<&'a str, Vec<OsString>>;

#[derive(clap::Args)]
pub struct ConfigArgs {
    /// Read settings from this file [default: sxhc.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// The flags that the file and the variables add to the command `name`, which was `given` others.
pub fn flags(root: &Command, name: &str, given: &ArgMatches) -> Result<Vec<OsString>, Error> {
    let command = root.find_subcommand(name).filter(|command| find(command, "config").is_some());
    let (Some(command), Some(build)) = (command, root.find_subcommand("build")) else {
        return Ok(Vec::new());
    };
    if name == "verify" && !given.get_flag("browser") {
        return Ok(Vec::new());
    }
    let single_file =
        root.find_subcommand("single-file").into_iter().flat_map(Command::get_arguments);
    let its_own =
        single_file.filter(|flag| flag.get_long().is_some_and(|key| find(build, key).is_none()));
    let settings: Vec<_> = build.get_arguments().chain(its_own).filter_map(Setting::of).collect();
    let file =
        given.get_one("config").cloned().or_else(|| variables::get("config").map(PathBuf::from));
    let mut merged = file::read(file.as_deref(), &settings)?;
    let variables = variables::read(&settings)?;
    drop_overruled(&mut merged, |key| variables.get(key).is_some_and(|value| value == &["true"]));
    merged.extend(variables);
    // `verify` takes only these two settings. It has a `--report` and a `--json` too, but the keys
    // of those names are meant for a build.
    merged.retain(|key, _| name != "verify" || ["host", "base-url"].contains(key));
    merged.retain(|key, _| name != "single-file" || OF_SINGLE_FILE.contains(key));

    // A command hides the flags that do not apply to it, and ignores their keys.
    let id = |key: &str| {
        find(command, key).filter(|flag| !flag.is_hide_set()).map(|flag| flag.get_id().as_str())
    };
    let is_given = |id| given.value_source(id) == Some(ValueSource::CommandLine);
    drop_overruled(&mut merged, |key| id(key).is_some_and(|id| given.get_flag(id)));
    merged.retain(|key, _| id(key).is_some_and(|id| !is_given(id)));
    let spelled = merged.iter().flat_map(|(key, values)| values.iter().map(|one| flag(key, one)));
    Ok(spelled.collect())
}

/// `quiet` from a stronger source turns off `verbose` from a weaker one, and the other way round.
fn drop_overruled(weaker: &mut Layer, is_on: impl Fn(&str) -> bool) {
    for (key, opposite) in [("quiet", "verbose"), ("verbose", "quiet")] {
        if is_on(key) {
            weaker.remove(opposite);
        }
    }
}

fn find<'a>(command: &'a Command, key: &str) -> Option<&'a Arg> {
    command.get_arguments().find(|flag| flag.get_long() == Some(key))
}

/// With `=`, a value that begins with a dash stays a value.
fn flag(key: &str, value: &OsStr) -> OsString {
    let mut flag = OsString::from(format!("--{key}="));
    flag.push(value);
    flag
}

/// The known name that `unknown` is most like, and how alike they are, from 0 to 1.
fn nearest<'a>(unknown: &str, known: impl Iterator<Item = &'a str>) -> Option<(&'a str, f64)> {
    // Comparing is quadratic, and no setting has a long name.
    let unknown: String = unknown.to_lowercase().chars().take(64).collect();
    known.map(|key| (key, strsim::jaro_winkler(&unknown, key))).max_by(|a, b| a.1.total_cmp(&b.1))
}

/// A flag of `build` that a key or a variable can stand for.
struct Setting<'a> {
    key: &'a str,
    flag: &'a Arg,
}

impl<'a> Setting<'a> {
    fn of(flag: &'a Arg) -> Option<Self> {
        flag.get_long().filter(|key| !ONLY_ARGUMENTS.contains(key)).map(|key| Self { key, flag })
    }

    fn is_list(&self) -> bool {
        matches!(self.flag.get_action(), ArgAction::Append)
    }

    fn is_switch(&self) -> bool {
        self.flag.is_require_equals_set()
    }

    fn is_path(&self) -> bool {
        self.flag.get_value_parser().type_id() == std::any::TypeId::of::<PathBuf>()
    }

    /// Parses a value now, while the error can still say which file or variable the value came
    /// from.
    fn check(&self, value: &OsStr) -> Result<(), String> {
        let parser = self.flag.get_value_parser();
        let trial = Arg::new("value").long("value").value_parser(parser.clone());
        let trial = Command::new("").arg(trial.value_delimiter(self.flag.get_value_delimiter()));
        let Err(error) = trial.try_get_matches_from([OsString::new(), flag("value", value)]) else {
            return Ok(());
        };
        let choices = parser.possible_values().into_iter().flatten();
        let choices: Vec<_> = choices.map(|choice| choice.get_name().to_owned()).collect();
        let cause = match error.source() {
            _ if !choices.is_empty() => format!("expected one of {}", choices.join(", ")),
            Some(cause) => cause.to_string(),
            None => error.kind().to_string(),
        };
        Err(format!("cannot be {value:?}: {cause}"))
    }
}
