//! The `build` command.

mod args;
mod device;
mod plugin;
mod reasons;
mod row;
mod suggestion;
mod summary;
mod ways;

use std::path::Path;
use std::process::ExitCode;

use sxhc::{Destination, Error, Options, Report};

pub use args::BuildArgs;
pub use plugin::Plugin;

const REPORT_TITLE: &str = "<title>sxhc report";

pub fn run(args: BuildArgs) -> super::Outcome {
    if args.quiet && args.verbose {
        return Err(Error::Usage("--quiet cannot be used with --verbose".into()));
    }
    // The reports' names are checked first, so that a wrong name does not cost a whole build.
    args.report.iter().try_for_each(|path| is_html(path).and_then(|_| check_place(path, &args)))?;

    let mut report = super::with_progress_bar(args.quiet, |progress| {
        sxhc::build_with_progress(&args.site, &args.destination(), &args.options(), progress)
    })?;
    if let Some(plugin) = Plugin::calling() {
        plugin.adapt(&mut report, &args.options());
    }

    if !args.quiet {
        report
            .warnings
            .iter()
            .for_each(|warning| super::warn(&format!("warning: {}", super::printable(warning))));
    }
    if args.json {
        super::print(&super::json(&report));
    } else if !args.quiet {
        let asks_for_advice = !args.names_a_way() && !report.ways.is_empty();
        let summarise = if asks_for_advice { ways::summary } else { summary::summary };
        super::print(&summarise(&report, &args).to_string());
    }
    args.report.iter().try_for_each(|path| write_report(&report, path))?;
    Ok(ExitCode::SUCCESS)
}

fn is_html(report: &Path) -> Result<bool, Error> {
    match report.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("html" | "htm") => Ok(true),
        Some("json") => Ok(false),
        _ => Err(Error::Usage(format!("--report {} must end in .html or .json", report.display()))),
    }
}

/// Refuses a report that would replace the model, the archive, or a file of the site or of the
/// output. A report may replace any other file that the user names.
fn check_place(report: &Path, args: &BuildArgs) -> Result<(), Error> {
    let Options { model, archive, .. } = args.options();
    let whole = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    if [model, archive].iter().flatten().any(|file| whole(file) == whole(report)) {
        let name = report.display();
        return Err(Error::Usage(format!(
            "--report {name} would replace the model or the archive"
        )));
    }
    let place = report
        .parent()
        .map(|folder| Path::new(".").join(folder))
        .and_then(|folder| folder.canonicalize().ok());
    let place = place.zip(report.file_name()).map(|(folder, name)| folder.join(name));
    let out = if let Destination::Folder(out) = args.destination() { Some(out) } else { None };
    let within = |root: &Path| {
        Some(place.as_ref()?.strip_prefix(root.canonicalize().ok()?).ok()?.to_owned())
    };
    let Some(path) = within(&args.site)
        .or_else(|| within(out.as_ref()?))
        .or_else(|| Some(report.strip_prefix(out.as_ref()?).ok()?.to_owned()))
    else {
        return Ok(());
    };
    let is_report =
        |text: String| text.contains(REPORT_TITLE) || text.contains("\"break_even_pages\"");
    let is_users = |file: &Path| {
        file.is_symlink() || file.exists() && !std::fs::read_to_string(file).is_ok_and(is_report)
    };
    if is_users(report) || is_users(&args.site.join(path)) {
        let cause = "the report would replace a file of the site; choose another name".into();
        return Err(Error::Refused { path: report.to_owned(), cause });
    }
    Ok(())
}

fn write_report(report: &Report, path: &Path) -> Result<(), Error> {
    let text = if is_html(path)? { report.to_html()? } else { super::json(report) };
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let written = folder.and_then(|()| std::fs::write(path, text));
    written.map_err(|source| Error::Io { action: "write", path: path.to_owned(), source })
}
