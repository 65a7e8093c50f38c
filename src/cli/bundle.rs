//! The `bundle` command. It is `build --delivery bundle --current auto`, so it shares the flags,
//! the settings and the summary of `build`.

use clap::Command;
use sxhc::Error;

use super::build::{self, BuildArgs};

/// The flags of `build` that choose or tune another way. Keys and variables for them are ignored.
const FOR_OTHER_WAYS: [&str; 8] =
    ["goal", "delivery", "codec", "visit", "payload", "fallback", "all", "no-convert"];

/// This command's own help for the flags whose help in `build` would not fit bundles.
const OWN_HELP: [(&str, &str); 8] = [
    (
        "current",
        "The version to leave unpacked; auto finds the current one; may be repeated [default: auto]",
    ),
    ("entry_pages", "What stays at each packed page's address [default: all]"),
    ("in_place", "Bundle the site in its own folder"),
    ("dry_run", "Write nothing, and say what the result would be"),
    ("host", "Your host, so that sxhc follows its rules for addresses, headers and limits"),
    (
        "model",
        "Keep a copy of the bundles in this file, so that the next build compresses only what is new",
    ),
    ("include", "Pack only the files that match; may be repeated"),
    ("exclude", "Keep the files that match on the host as they are; may be repeated"),
];

pub fn is_for_other_ways(flag: &str) -> bool {
    FOR_OTHER_WAYS.contains(&flag)
}

/// Fits the flags of `build` to this command.
pub fn describe(command: Command) -> Command {
    command.mut_args(|flag| {
        let id = flag.get_id().as_str();
        match OWN_HELP.iter().find(|(own, _)| *own == id) {
            Some(&(_, help)) => flag.help(help),
            None if flag.get_long().is_some_and(is_for_other_ways) => flag.hide(true),
            None => flag,
        }
    })
}

pub fn run(mut args: BuildArgs) -> super::Outcome {
    if args.delivery.is_some() {
        return Err(Error::Usage(
            "sxhc bundle takes no --delivery; use sxhc build for that".into(),
        ));
    }
    args.choose_bundles();
    build::run(args)
}
