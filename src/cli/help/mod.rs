//! The examples of `--help` and the manual page, and shell completions.

mod flags;

use std::process::ExitCode;

use clap::Command;

/// What each example does, and its command line.
type Examples = &'static [(&'static str, &'static str)];

pub const SETTINGS: &str = "You can also set the options of build and bundle in sxhc.toml (base-url = \"/repo/\") or in environment variables (SXHC_BASE_URL=/repo/). Variables overrule the file, and flags overrule both.";

pub fn examples(command: &str) -> Examples {
    match command {
        "sxhc" => &[
            ("Which job suits this site?", "sxhc build public --dry-run"),
            (
                "Lighter visits: 19% fewer bytes on Python's manual",
                "sxhc build public -o dist --delivery worker",
            ),
            (
                "A smaller folder: 221 MB to 23.7 MB on CMSIS-DSP's manuals",
                "sxhc bundle public -o dist",
            ),
            (
                "One file: 67 MB to 9.0 MB on Python's manual",
                "sxhc single-file public -o site.html",
            ),
        ],
        "build" => &[
            ("Get advice, and see what would be saved", "sxhc build public --dry-run"),
            ("Keep pages whole for search engines", "sxhc build public -o dist --delivery worker"),
            ("For GitHub Pages", "sxhc build public --in-place --minify --base-url /repo/"),
            ("For Netlify", "sxhc build public -o dist --host netlify"),
            (
                "For a folder that opens from disk",
                "sxhc build public -o dist --goal storage --host file",
            ),
        ],
        "bundle" => &[
            ("Pack the old versions of a manual", "sxhc bundle public -o dist"),
            ("Say which version stays plain", "sxhc bundle public -o dist --current 2.0"),
            (
                "After adding or deleting a version in the built folder",
                "sxhc bundle dist --in-place",
            ),
        ],
        "single-file" => &[
            ("A manual to mail", "sxhc single-file public -o manual.html"),
            (
                "Name the first page",
                "sxhc single-file target/doc -o api.html --start app/index.html",
            ),
        ],
        "restore" => &[
            ("Write the original pages to another folder", "sxhc restore dist -o original"),
            ("Undo a build in place", "sxhc restore public --in-place"),
        ],
        "verify" => &[
            ("Check a built site before it is deployed", "sxhc verify dist"),
            ("Compare it with the original in a browser", "sxhc verify dist --browser"),
            ("Check it after the deploy", "sxhc verify https://example.org/repo/"),
            ("Check an archive", "sxhc verify site.sxa"),
        ],
        "serve" => &[
            ("Preview a built site", "sxhc serve dist"),
            ("As Cloudflare Pages would serve it", "sxhc serve dist --host cloudflare"),
        ],
        "pack" => &[
            ("Store a site", "sxhc pack public -o site.sxa"),
            ("Take longer, for a smaller archive", "sxhc pack public -o site.sxa --backend paq"),
        ],
        "unpack" => &[
            ("Take everything out", "sxhc unpack site.sxa -o public"),
            ("Take one page out", "sxhc unpack site.sxa guide/index.html -o public"),
        ],
        "list" => &[("Show each file and its size", "sxhc list site.sxa")],
        "completions" => &[("For bash", "sxhc completions bash > sxhc.bash")],
        "man" => &[("Write the page, to read with man -l", "sxhc man > sxhc.1")],
        _ => &[],
    }
}

/// The number of a command's examples that `-h` shows.
const EXAMPLES_IN_SHORT_HELP: usize = 2;

/// Sorts the flags of `command` and of its subcommands, and adds their examples.
pub fn laid_out(command: Command) -> Command {
    let name = command.get_name();
    let all = examples(name);
    let text = |examples: Examples| {
        let lines = examples.iter().map(|(purpose, line)| format!("\n  # {purpose}\n  {line}"));
        format!("Examples:{}", String::from_iter(lines))
    };
    // The examples of sxhc itself are its three jobs, and belong together.
    let most = if name == "sxhc" { all.len() } else { EXAMPLES_IN_SHORT_HELP };
    let short = text(&all[..all.len().min(most)]);
    let long = match name {
        "build" | "bundle" => format!("{SETTINGS}\n\n{}", text(all)),
        _ => text(all),
    };
    flags::sorted(command).after_help(short).after_long_help(long).mut_subcommands(laid_out)
}

pub fn completions(shell: clap_complete::Shell, mut command: Command) -> super::Outcome {
    // The generator panics on a closed pipe, so it writes to a buffer and not to stdout.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "sxhc", &mut script);
    super::print(&String::from_utf8_lossy(&script));
    Ok(ExitCode::SUCCESS)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_command_has_examples_that_parse() {
        let root = crate::cli::command();
        for command in root.get_subcommands().chain([&root]) {
            let examples = super::examples(command.get_name());
            assert!(!examples.is_empty(), "{}", command.get_name());
            for (_, line) in examples {
                let words = line.split(' ').take_while(|word| *word != ">");
                assert!(root.clone().try_get_matches_from(words).is_ok(), "{line}");
            }
        }
    }
}
