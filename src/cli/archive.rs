//! The `pack`, `unpack` and `list` commands, and `verify` for an archive.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use sxhc::archive::{
    self, Backend, Entry, EntryKind, Layout, PackOptions, Packed, Transform, UnpackOptions,
    Unpacked,
};

use super::{Outcome, json, print, printable, warn};

/// The summary names at most this many files that Millau did not code, because a folder of icons
/// can have thousands.
const MOST_FALLBACKS_SHOWN: usize = 10;

#[derive(clap::Args)]
pub struct PackArgs {
    /// The folder or file to store
    path: PathBuf,
    /// The archive to write
    #[arg(short, long, alias = "output", value_name = "FILE")]
    out: PathBuf,
    /// How text is rewritten before it is compressed: with a built-in dictionary (sht), a learned
    /// one (sdht), or as XML (millau); auto takes the smallest
    #[arg(long, value_parser = one_of(Transform::ALL), default_value_t)]
    transform: Transform,
    /// The compressor: deflate is the fastest and paq the smallest
    #[arg(long, value_parser = one_of(Backend::ALL), default_value_t)]
    backend: Backend,
    /// Compress similar files together (solid), each file alone (file), or each page as its
    /// difference from a similar page (template)
    #[arg(long, value_parser = one_of(Layout::ALL), default_value_t)]
    layout: Layout,
    /// A DTD for the XML files; unpacking does not need it
    #[arg(long, value_name = "FILE")]
    dtd: Option<PathBuf>,
    /// Store when each file was last modified, for unpack to restore
    #[arg(long)]
    keep_times: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct UnpackArgs {
    /// The archive
    file: PathBuf,
    /// Files or folders to take out, as `list` names them [default: all]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The folder to write to
    #[arg(short, long, alias = "output", value_name = "OUT")]
    out: PathBuf,
    /// Replace files that exist
    #[arg(long)]
    force: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct ListArgs {
    /// The archive
    file: PathBuf,
    /// Print the entries as JSON
    #[arg(long)]
    json: bool,
}

/// Parses one of `values` by its name, which keeps clap out of the library's API.
fn one_of<T: Copy + Display + Send + Sync>(
    values: &'static [T],
) -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(values.iter().map(|value| &*value.to_string().leak()));
    names.try_map(|name| {
        values.iter().copied().find(|value| value.to_string() == name).ok_or("no such value")
    })
}

pub fn pack(args: PackArgs) -> Outcome {
    let mut options = PackOptions::default();
    options.transform = args.transform;
    options.backend = args.backend;
    options.layout = args.layout;
    options.dtd = args.dtd;
    options.keep_times = args.keep_times;
    let packed = archive::pack(&args.path, &args.out, &options)?;
    for skipped in &packed.skipped {
        warn(&format!("warning: left out {}: {}", shown(&skipped.path), skipped.cause));
    }
    print(&if args.json { json(&packed) } else { pack_summary(&packed) });
    Ok(ExitCode::SUCCESS)
}

fn pack_summary(packed: &Packed) -> String {
    let Packed { original_bytes, archive_bytes, .. } = *packed;
    let mut text =
        format!("Packed {}, {original_bytes} bytes, into {archive_bytes}", files(packed.files));
    if original_bytes > 0 {
        text += &format!(" ({:.1}%)", 100.0 * archive_bytes as f64 / original_bytes as f64);
    }
    for total in &packed.methods {
        let method = match total.transform.as_str() {
            "none" => total.backend.clone(),
            transform => format!("{transform}, {}", total.backend),
        };
        text += &format!("\n  {method}: {} into {}", total.original_bytes, total.payload_bytes);
    }
    if packed.duplicates > 0 {
        text += &format!("\n  identical to another file: {}", files(packed.duplicates));
    }
    for fallback in packed.fallbacks.iter().take(MOST_FALLBACKS_SHOWN) {
        let path = shown(&fallback.path);
        text += &format!("\n  {path} fell back to no transform: {}", fallback.cause);
    }
    if packed.fallbacks.len() > MOST_FALLBACKS_SHOWN {
        let rest = files(packed.fallbacks.len() - MOST_FALLBACKS_SHOWN);
        text += &format!("\n  so did {rest} more, which --json lists");
    }
    text + "\n"
}

pub fn unpack(args: UnpackArgs) -> Outcome {
    let mut options = UnpackOptions::default();
    options.paths = args.paths;
    options.overwrite = args.force;
    let unpacked = archive::unpack(&args.file, &args.out, &options)?;
    Ok(report("Unpacked", &unpacked, &args.file, args.json))
}

pub fn verify(path: &Path, as_json: bool) -> Outcome {
    Ok(report("Verified", &archive::verify(path)?, path, as_json))
}

fn report(verb: &str, result: &Unpacked, archive: &Path, as_json: bool) -> ExitCode {
    for fault in &result.faults {
        warn(&format!("error: {}: {fault}", archive.display()));
    }
    for damaged in &result.damaged {
        warn(&format!("error: {} is damaged: {}", shown(&damaged.path), damaged.cause));
    }
    let whole = format!("{verb} {}, {} bytes", files(result.files), result.bytes);
    print(&match result.damaged.len() {
        _ if as_json => json(result),
        0 => format!("{whole}\n"),
        lost => format!("{whole}; {} damaged\n", files(lost)),
    });
    if result.is_whole() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

pub fn list(args: ListArgs) -> Outcome {
    let entries = archive::list(&args.file)?;
    if args.json {
        print(&json(&serde_json::json!({ "entries": entries })));
    } else {
        print(&entries.iter().map(line).collect::<String>());
    }
    Ok(ExitCode::SUCCESS)
}

fn line(entry: &Entry) -> String {
    let path = shown(&entry.path);
    match &entry.kind {
        EntryKind::File { size, .. } => format!("{size:>12}  {path}\n"),
        EntryKind::Link { target, .. } => format!("{:>12}  {path} -> {}\n", "link", shown(target)),
        _ => format!("{:>12}  {path}/\n", "folder"),
    }
}

fn files(count: usize) -> String {
    format!("{count} file{}", if count == 1 { "" } else { "s" })
}

/// A path from an archive, with escapes for what could steer a terminal or is not UTF-8.
fn shown(path: &Path) -> String {
    let mut text = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        text += &printable(&chunk.valid().replace(std::path::MAIN_SEPARATOR, "/"));
        text += &chunk.invalid().escape_ascii().to_string();
    }
    text
}
