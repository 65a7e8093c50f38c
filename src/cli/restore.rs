//! The `restore` command.

use std::path::PathBuf;
use std::process::ExitCode;

use sxhc::{Check, Destination};

use super::problem::describe;
use super::{Outcome, files, pages};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("destination").required(true))]
pub struct RestoreArgs {
    /// The folder of a built site, or a single file
    built: PathBuf,
    /// Write the original site to this new or empty folder
    #[arg(short, long, alias = "output", value_name = "OUT", group = "destination")]
    out: Option<PathBuf>,
    /// Restore the site in its own folder
    #[arg(long, group = "destination")]
    in_place: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn restore(args: RestoreArgs) -> Outcome {
    let check =
        sxhc::restore(&args.built, &args.out.map_or(Destination::InPlace, Destination::Folder))?;
    if args.built.is_file() {
        return Ok(super::single_file::conclude(&check, "Restored", args.json));
    }
    Ok(conclude(&check, "Restored", args.json))
}

/// A sentence such as "Checked 3 converted pages and 1 plain page." `verb` is its first word.
pub fn pages_done(verb: &str, converted: usize, plain: usize) -> String {
    let counted = |number, kind| pages(number).replace(" page", &format!(" {kind} page"));
    match plain {
        0 => format!("{verb} {}.", counted(converted, "converted")),
        _ => format!("{verb} {} and {}.", counted(converted, "converted"), counted(plain, "plain")),
    }
}

/// Prints the result of a restore or of a folder's check. `verb` says which of the two it was.
pub fn conclude(check: &Check, verb: &str, json: bool) -> ExitCode {
    let mut text: String = check.problems.iter().map(describe).collect();
    let broken: usize = check.problems.iter().map(|problem| problem.pages.len()).sum();
    let done = pages_done(verb, check.converted, check.pages.saturating_sub(check.converted));
    text += &match broken {
        0 if check.problems.is_empty() => format!("{done} No problems.\n"),
        0 => format!("{done} The site is not whole.\n"),
        _ => format!(
            "{verb} {} of {}. {} could not be read back.\n",
            check.converted,
            pages(check.pages),
            files(broken)
        ),
    };
    super::print(&if json { super::json(check) } else { text });
    if check.problems.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
