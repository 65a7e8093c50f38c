//! Sorts each command's flags: `-h` shows the few that most people need, and `--help` shows all of
//! them under headings.

use clap::Command;

/// The flags of `-h`, for the commands that have too many for one screen.
fn most_needed(command: &str) -> Option<&'static [&'static str]> {
    Some(match command {
        "build" => &["out", "in-place", "dry-run", "delivery", "host", "base-url"],
        "bundle" => &["out", "in-place", "dry-run", "current", "entry-pages", "host"],
        "single-file" => &["out", "dry-run", "start", "not-found", "embed-outside", "exclude"],
        _ => return None,
    })
}

/// The headings of `--help`, in order, each with the flags that stand under it.
#[rustfmt::skip]
const HEADINGS: [(&str, &[&str]); 7] = [
    ("Output", &["out", "in-place", "dry-run", "max-size", "precompress", "archive"]),
    ("The way to build", &["delivery", "goal", "current", "entry-pages", "no-convert"]),
    ("The site and its host", &["host", "base-url", "start", "not-found", "embed-outside"]),
    ("Choosing files", &["include", "exclude", "allow", "all"]),
    ("Tuning", &["minify", "model", "visit", "payload", "codec", "prefetch", "fallback", "threads"]),
    ("Reporting", &["report", "json", "quiet", "verbose"]),
    ("Settings", &["config"]),
];

pub(super) fn sorted(command: Command) -> Command {
    let Some(most_needed) = most_needed(command.get_name()) else { return command };
    let ids = |name: &str| {
        let flag = command.get_arguments().find(|flag| flag.get_long() == Some(name));
        flag.map(|flag| flag.get_id().clone())
    };
    let headed =
        HEADINGS.iter().flat_map(|&(heading, names)| names.iter().map(move |it| (heading, it)));
    let headed = Vec::from_iter(headed.filter_map(|(heading, name)| Some((heading, ids(name)?))));

    let mut command = command.mut_args(|flag| {
        let is_rare = flag.get_long().is_some_and(|name| !most_needed.contains(&name));
        flag.hide_short_help(is_rare)
    });
    // clap moves a flag to the end when it is changed, and shows headings in the order of their
    // first flags. So the flags are changed in the order of `HEADINGS`.
    for (order, (heading, id)) in headed.into_iter().enumerate() {
        command = command.mut_arg(id, |flag| flag.help_heading(heading).display_order(order));
    }
    command
}
