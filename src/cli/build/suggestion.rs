//! The command that a dry run suggests: the user's own command, perhaps for another way of building.

use std::path::Path;

use sxhc::{Delivery, Way};

use super::args::BuildArgs;
use crate::cli::bundle::is_for_other_ways;
use crate::cli::command_line::{given_flags, is_destination, spell};

/// The user's command without `--dry-run`.
pub(super) fn as_given(args: &BuildArgs) -> String {
    spell(args.command_name(), &args.site, out(args), given_flags(|flag| !is_destination(flag)))
}

/// The command that builds the site in this `way`, with the user's other flags.
pub(super) fn for_way(way: &Way, args: &BuildArgs) -> String {
    let fits_command = |flag: &str| way.delivery != Delivery::Bundle || !is_for_other_ways(flag);
    let mut flags = given_flags(|flag| !is_destination(flag) && fits_command(flag));
    flags.extend(own_flags(way));
    spell(command_name(way), &args.site, out(args), flags)
}

/// The command and the flags that choose this `way`, without any paths.
pub(super) fn short_form(way: &Way) -> String {
    [vec![format!("sxhc {}", command_name(way))], own_flags(way)].concat().join(" ")
}

fn command_name(way: &Way) -> &'static str {
    if way.delivery == Delivery::Bundle { "bundle" } else { "build" }
}

fn own_flags(way: &Way) -> Vec<String> {
    let is_implied = |flag: &str| matches!(flag, "delivery bundle" | "current auto" | "");
    let flags = way.flags.split("--").map(str::trim).filter(|flag| !is_implied(flag));
    flags.map(|flag| format!("--{flag}")).collect()
}

/// Where the build would write, unless it works in place. A dry run may name no folder.
fn out(args: &BuildArgs) -> Option<&Path> {
    (!args.in_place).then(|| args.out.as_deref().unwrap_or("OUT".as_ref()))
}
