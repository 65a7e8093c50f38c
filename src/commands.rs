//! The library's entry points. They hand the list of deliveries to the steps in `site/`.

use std::path::Path;

use crate::delivery::packed::single_file::{self, SingleFileOptions, SingleFileReport};
use crate::delivery::{DELIVERERS, FORMATS};
use crate::error::{Error, Result};
use crate::folder::lock::Lock;
use crate::options::{Destination, Options, Progress};
use crate::report::{Check, Report};
use crate::settings::Settings;
use crate::site;
use crate::site::build::Build;
use crate::site::opened::OpenedSite;
use crate::site::original::OriginalSite;
use crate::site::stages::Stages;

/// Converts the site in the folder `site`. A site that is built already is built anew.
///
/// A page that cannot be converted safely, or would not gain, stays plain. That is no error: the
/// report gives the reason.
///
/// # Errors
///
/// If a file cannot be read or written, if a payload of an earlier build is missing, or if writing
/// to `destination` could destroy something.
pub fn build(site: &Path, destination: &Destination, options: &Options) -> Result<Report> {
    build_with_progress(site, destination, options, &|_| {})
}

/// As [`build`], and calls `progress` from any thread as the work goes on.
///
/// # Errors
///
/// As [`build`].
pub fn build_with_progress(
    site: &Path,
    destination: &Destination,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Report> {
    let settings = Settings::new(options)?;
    on_threads(options, || build_with(&settings, Stages(progress)).run(site, destination))
}

/// Runs `work` on as many threads as the `options` ask for.
fn on_threads<T: Send>(options: &Options, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let Some(threads) = options.threads else { return work() };
    // Far more threads than cores only cost memory, and the system may refuse to start them.
    let most = 8 * std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(most)).build();
    pool.map_err(|error| Error::Usage(format!("cannot start {threads} threads: {error}")))?
        .install(work)
}

fn build_with<'a>(settings: &'a Settings, stages: Stages<'a>) -> Build<'a> {
    Build { settings, deliverers: DELIVERERS, formats: &FORMATS, stages }
}

/// Writes the site in the folder `site` as one HTML `file`, which browsers open from disk or a
/// host.
///
/// Hidden files stay out, as do the host's own settings and programs, and the files to which those
/// settings restrict access. The report lists them.
///
/// # Errors
///
/// If a file cannot be read or written, if it is unclear which page to show first, or if the result
/// would be too large for browsers.
pub fn single_file(
    site: &Path,
    file: &Path,
    options: &SingleFileOptions,
) -> Result<SingleFileReport> {
    single_file_with_progress(site, file, options, &|_| {})
}

/// As [`single_file()`], and calls `progress` from any thread as the work goes on.
///
/// # Errors
///
/// As [`single_file()`].
pub fn single_file_with_progress(
    site: &Path,
    file: &Path,
    options: &SingleFileOptions,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<SingleFileReport> {
    let as_build = options.as_build();
    let settings = Settings::new(&as_build)?;
    on_threads(&as_build, || {
        // The site's folder is only read, as in a dry run.
        let opened = OpenedSite::open(site, &FORMATS, &settings, &Destination::DryRun)?;
        let network = options.embed_outside.as_deref().map(|hosts| network(hosts, progress));
        let network = network.transpose()?;
        single_file::make(&opened, file, (options, &settings), network.as_deref(), Stages(progress))
    })
}

/// Makes the client that downloads from other hosts. A build has such a client only if the user
/// asks for `--embed-outside`.
#[cfg_attr(not(feature = "cli"), allow(unused_variables))]
fn network<'a>(
    named_hosts: &[String],
    progress: &'a (dyn Fn(Progress) + Sync),
) -> Result<Box<dyn single_file::Network + 'a>> {
    #[cfg(feature = "cli")]
    return Ok(Box::new(crate::network::Internet::new(named_hosts, progress)?));
    #[cfg(not(feature = "cli"))]
    Err(crate::Error::Usage("`embed_outside` needs sxhc's feature `cli`, which is off".into()))
}

/// Gives back the site that `built`, a folder or a single file, was made from,
/// byte for byte unless it was minified.
///
/// A page whose payload is missing or damaged is named in the result and stays as it is. The other
/// pages are restored, and none of the files that the build added is removed.
///
/// # Errors
///
/// If a file cannot be written, or if `destination` is a folder that is not empty.
pub fn restore(built: &Path, destination: &Destination) -> Result<Check> {
    if built.is_file() {
        return single_file::restore(built, destination);
    }
    let _lock = Lock::take(built, *destination == Destination::InPlace)?;
    site::restore::run(&OriginalSite::open(built, &FORMATS)?, destination)
}

/// Decodes every converted page of `built`, and checks every file that the pages name.
///
/// # Errors
///
/// If the folder cannot be read. Damage is no error: the result lists it.
pub fn verify(built: &Path) -> Result<Check> {
    restore(built, &Destination::DryRun)
}

/// Checks up to `most_pages` pages of a deployed site, beginning at `url`. Not part of the API.
///
/// # Errors
///
/// If `url` is no http(s) URL. A host that does not answer is a problem in the result.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn verify_deployed(
    url: &str,
    most_pages: usize,
    timeout: std::time::Duration,
) -> Result<crate::deployed::DeployedCheck> {
    crate::deployed::check(url, most_pages, timeout, crate::delivery::page_checks)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::MemoryBudgets;

    #[test]
    fn a_site_that_does_not_fit_in_memory_gives_the_same_bytes() {
        let options = Options { minify: true, ..Options::default() };
        let built_with = |kept_bytes| {
            let out = tempfile::tempdir().unwrap();
            let memory = MemoryBudgets { pages: kept_bytes, planned_files: kept_bytes };
            let settings = Settings { memory, ..Settings::new(&options).unwrap() };
            let destination = Destination::Folder(out.path().to_owned());
            let build = build_with(&settings, Stages::SILENT);
            let report = build.run("examples/site".as_ref(), &destination);
            assert!(report.unwrap().totals.converted > 10);
            let entries = walkdir::WalkDir::new(out.path()).sort_by_file_name().into_iter().skip(1);
            let files = entries.map(|entry| entry.unwrap());
            files
                .map(|it| (it.file_name().to_owned(), std::fs::read(it.path()).ok()))
                .collect::<Vec<_>>()
        };
        let in_memory = built_with(usize::MAX);
        assert_eq!(built_with(0), in_memory);
        assert_eq!(built_with(3000), in_memory);
    }
}
