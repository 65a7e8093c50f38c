//! The `man` command: one page for all commands, from the declarations that `--help` shows.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::help;

const EXIT_STATUS: &str = "0 on success, even if some pages stay plain; 1 on failure; 2 if an argument or a setting is wrong.";

pub fn run(command: Command) -> super::Outcome {
    let page = render(command.disable_help_subcommand(true));
    let failure = |source| sxhc::Error::Io { action: "write", path: "sxhc.1".into(), source };
    super::print(&String::from_utf8_lossy(&page.map_err(failure)?));
    Ok(ExitCode::SUCCESS)
}

fn render(mut root: Command) -> io::Result<Vec<u8>> {
    root.build();
    let mut page = Vec::new();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    examples("SH", root.get_name()).to_writer(&mut page)?;
    for command in root.get_subcommands() {
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        section(&format!("SXHC {}", command.get_name().to_uppercase()), &about, &mut page)?;
        let (man, mut parts) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut parts)?;
        man.render_options_section(&mut parts)?;
        page.write_all(String::from_utf8_lossy(&parts).replace("\n.SH ", "\n.SS ").as_bytes())?;
        examples("SS", command.get_name()).to_writer(&mut page)?;
    }
    section("CONFIGURATION", help::SETTINGS, &mut page)?;
    section("EXIT STATUS", EXIT_STATUS, &mut page)?;
    Ok(page)
}

fn section(title: &str, text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    Roff::new().control("SH", [title]).text([roman(text)]).to_writer(page)
}

fn examples(heading: &str, command: &str) -> Roff {
    let mut roff = Roff::new();
    roff.control(heading, ["EXAMPLES"]);
    for (purpose, line) in help::examples(command) {
        roff.control("TP", []).text([roman(format!("{purpose}:"))]).text([roman(*line)]);
    }
    roff
}
