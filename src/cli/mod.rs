//! The command line: reads arguments, calls the library and prints what came of it.

mod archive;
mod build;
mod bundle;
mod command_line;
mod config;
mod help;
mod manual;
mod out_of_memory;
mod problem;
mod restore;
mod serve;
mod single_file;
mod summary;
mod values;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};

type Outcome = Result<ExitCode, sxhc::Error>;

/// Makes a static site smaller, on any host.
#[derive(Parser)]
#[command(name = "sxhc", bin_name = "sxhc", version, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Lighter visits: send what a site's pages share only once
    Build(Box<build::BuildArgs>),
    /// A smaller folder: pack old versions, and keep the current one plain
    Bundle(Box<build::BuildArgs>),
    /// One file: put a whole site into one HTML page
    SingleFile(single_file::SingleFileArgs),
    /// Give back the original site, byte for byte
    Restore(restore::RestoreArgs),
    /// Check a built site, a single file, an archive or a deployed site
    Verify(verify::VerifyArgs),
    /// Preview a folder on this computer, as a host would serve it
    Serve {
        #[command(flatten)]
        args: serve::ServeArgs,
        #[command(flatten)]
        config: config::ConfigArgs,
    },
    /// Store a folder or file in a lossless archive
    Pack(archive::PackArgs),
    /// Take files out of an archive
    Unpack(archive::UnpackArgs),
    /// List the files of an archive
    List(archive::ListArgs),
    /// Print a script that completes sxhc's commands in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

fn command() -> clap::Command {
    help::laid_out(Arguments::command().mut_subcommand("bundle", bundle::describe))
}

/// Parses the arguments twice. The first pass finds the command and its flags. The second pass also
/// has the flags that the settings file and the variables add.
fn parse() -> Result<Command, sxhc::Error> {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    if let Some((name, given)) = command().get_matches_from(&words).subcommand() {
        let after_name = words.iter().skip(1).take_while(|word| *word != name).count() + 2;
        let at = after_name.min(words.len());
        words.splice(at..at, config::flags(&command(), name, given)?);
    }
    let arguments = Arguments::from_arg_matches(&command().get_matches_from(words));
    Ok(arguments.unwrap_or_else(|error| error.exit()).command)
}

/// Starts the thread pool now. If the pool started by itself on first use, it would panic when the
/// system refuses a thread.
fn start_threads() -> Result<(), sxhc::Error> {
    rayon::ThreadPoolBuilder::new().build_global().map_err(|error| sxhc::Error::Io {
        action: "start the threads of",
        path: "sxhc".into(),
        source: std::io::Error::other(format!("{error}; try RAYON_NUM_THREADS=1")),
    })
}

pub fn run() -> ExitCode {
    let ready = parse().and_then(|chosen| start_threads().map(|()| chosen));
    let outcome = ready.and_then(|chosen| match chosen {
        Command::Build(args) => build::run(*args),
        Command::Bundle(args) => bundle::run(*args),
        Command::SingleFile(args) => single_file::run(args),
        Command::Restore(args) => restore::restore(args),
        Command::Verify(args) => verify::run(args),
        Command::Serve { args, .. } => serve::run(args),
        Command::Pack(args) => archive::pack(args),
        Command::Unpack(args) => archive::unpack(args),
        Command::List(args) => archive::list(args),
        Command::Completions { shell } => help::completions(shell, command()),
        Command::Man => manual::run(command()),
    });
    outcome.unwrap_or_else(|error| {
        let mut message = error.to_string();
        if let Some(plugin) = build::Plugin::calling() {
            message = plugin.respell(&message);
        }
        warn(&format!("error: {}", printable(&message)));
        ExitCode::from(if matches!(error, sxhc::Error::Usage(_)) { 2 } else { 1 })
    })
}

/// Runs `work` with a bar that shows its progress. The bar hides itself where stderr is no terminal.
fn with_progress_bar<T>(
    is_quiet: bool,
    work: impl FnOnce(&(dyn Fn(sxhc::Progress) + Sync)) -> T,
) -> T {
    let bar = if is_quiet { ProgressBar::hidden() } else { ProgressBar::new(0) };
    if let Ok(style) = ProgressStyle::with_template("{msg:20} {wide_bar} {pos}/{len}") {
        bar.set_style(style);
    }
    let result = work(&|progress| {
        if !bar.is_hidden() {
            bar.update(|state| {
                state.set_len(progress.total as u64);
                state.set_pos(progress.done as u64);
            });
            bar.set_message(progress.stage);
        }
    });
    bar.finish_and_clear();
    result
}

/// Writes a result to stdout. It is not a failure if the reader, such as `head`, has closed the
/// pipe.
fn print(text: &str) {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            warn(&format!("error: cannot write the result: {error}"));
            std::process::exit(1);
        }
        _ => {}
    }
}

/// Writes a line to stderr. Unlike `eprintln!`, it does not panic when stderr is closed.
fn warn(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Text from a user's files, with the characters that could steer a terminal spelled out.
fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

fn pages(count: usize) -> String {
    format!("{} page{}", sxhc::units::count(count), if count == 1 { "" } else { "s" })
}

fn files(number: usize) -> String {
    format!("{} file{}", sxhc::units::count(number), if number == 1 { "" } else { "s" })
}
