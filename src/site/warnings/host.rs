//! What the chosen host would make of a build: options that cannot work there, files that it would
//! leave out, and limits that the site exceeds.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::host::presets::Preset;
use crate::host::settings::HostSettings;
use crate::options::Host;
use crate::paths::slashed;
use crate::report::Report;
use crate::settings::Settings;
use crate::site::plan::{HostUsage, Plan};
use crate::site::whole::Site;
use crate::units::bytes;

/// Refuses what would make every page fail on this host, whatever the delivery.
pub(crate) fn check_settings(settings: &Settings, host: &HostSettings) -> Result<()> {
    if !settings.converts {
        return Ok(());
    }
    if let Some(prefix) = host.site_prefix().filter(|_| settings.assumes_root) {
        return Err(Error::Usage(format!(
            "the host's settings deploy this folder at {prefix}/; give --base-url {prefix}/"
        )));
    }
    if settings.host == Some(Host::File) && settings.base_url.is_some() {
        let cause = "pages on disk must name their files by relative URLs";
        return Err(Error::Usage(format!("--host file takes no --base-url: {cause}")));
    }
    Ok(())
}

pub(in crate::site) fn add(report: &mut Report, site: &Site, plan: &Plan) {
    let settings = site.settings;
    let files: Vec<_> = site.original().listing.files.keys().map(PathBuf::as_path).collect();
    report.warnings.extend(left_out(settings, &files));
    if plan.converts() {
        report.advice.extend(advice(settings));
    }
}

/// Advice about the host, for a build that has converted some pages.
fn advice(settings: &Settings) -> Option<String> {
    if settings.assumes_root {
        let advice = "The pages expect this folder at the root of its domain. If you serve it under a path such as /docs/, give --base-url.";
        return Some(advice.into());
    }
    let lacks_siblings =
        settings.host == Some(Host::GitlabPages) && settings.precompress.is_empty();
    let advice = "GitLab Pages compresses nothing itself, so add --precompress gzip,brotli.";
    lacks_siblings.then(|| advice.into())
}

/// Warnings about files that GitHub Pages would leave out of the deploy. `files` are the paths of
/// the user's files, from the site's root.
fn left_out(settings: &Settings, files: &[&Path]) -> Vec<String> {
    let mut warnings = Vec::new();
    if settings.host != Some(Host::GithubPages) {
        return warnings;
    }
    let has_underscore = |path: &&&Path| begins_with(path, b'_') && path.iter().count() > 1;
    let with_underscore = files.iter().find(has_underscore).or_else(|| {
        // At the root, names that begin with `_` are mostly the settings of Jekyll and of other
        // hosts. So there we warn only about pages.
        files.iter().find(|path| begins_with(path, b'_') && crate::paths::is_page(path))
    });
    if let Some(path) = with_underscore.filter(|_| !files.contains(&Path::new(".nojekyll"))) {
        warnings.push(format!(
            "when it publishes from a branch, GitHub Pages leaves out names that begin with _, \
             such as {}; add an empty .nojekyll file to the site",
            slashed(path)
        ));
    }
    let is_gits = |path: &Path| path.iter().any(|name| name == ".git" || name == ".github");
    let is_build_cache = |path: &Path| path.starts_with(".doctrees");
    let in_dot_folder = files.iter().find(|path| {
        let is_hidden = path.parent().is_some_and(|folder| begins_with(folder, b'.'));
        is_hidden && !is_gits(path) && !is_build_cache(path)
    });
    if let Some(path) = in_dot_folder {
        warnings.push(format!(
            "GitHub's action upload-pages-artifact leaves out folders that begin with a dot, such \
             as the folder of {}, unless include-hidden-files is true",
            slashed(path)
        ));
    }
    warnings
}

/// Whether any folder or file name in `path` begins with `first`.
fn begins_with(path: &Path, first: u8) -> bool {
    path.iter().any(|name| name.as_encoded_bytes().first() == Some(&first))
}

pub(in crate::site) fn fits(settings: &Settings, usage: &HostUsage) -> bool {
    exceeded_limits(settings, usage).is_empty()
        && settings.max_size.is_none_or(|most| usage.bytes <= most)
}

pub(in crate::site) fn exceeded_limits(settings: &Settings, usage: &HostUsage) -> Vec<String> {
    let mut warnings = Vec::new();
    let Some(Preset { name, size_limit, file_limit, file_size_limit, folder_limit, .. }) =
        settings.preset
    else {
        return warnings;
    };
    if let Some(limit) = size_limit.filter(|&limit| usage.bytes > limit) {
        warnings.push(format!(
            "the built site takes {}, and the limit of {name} is {}",
            bytes(usage.bytes as f64),
            bytes(limit as f64)
        ));
    }
    if let Some(limit) = file_limit.filter(|&limit| usage.files > limit) {
        warnings.push(format!(
            "the built site has {} files, and the limit of {name} is {limit}",
            usage.files
        ));
    }
    if let Some((path, size)) = usage.largest_file
        && let Some(limit) = file_size_limit.filter(|&limit| size > limit)
    {
        warnings.push(format!(
            "{} takes {}, and the limit of {name} for one file is {}",
            slashed(path),
            bytes(size as f64),
            bytes(limit as f64)
        ));
    }
    if let Some((folder, files)) = usage.fullest_folder
        && let Some(limit) = folder_limit.filter(|&limit| files > limit)
    {
        warnings.push(format!(
            "the folder /{} has {files} files, and the limit of {name} for one folder is {limit}",
            slashed(folder)
        ));
    }
    warnings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_limit_that_is_passed_gets_a_warning() {
        let warnings = |host, bytes, files| {
            let options = crate::Options { host: Some(host), ..Default::default() };
            exceeded_limits(
                &Settings::new(&options).unwrap(),
                &HostUsage {
                    bytes,
                    files,
                    largest_file: None,
                    fullest_folder: Some((Path::new("a"), files)),
                },
            )
            .join("\n")
        };
        assert_eq!(warnings(Host::GithubPages, 1_000_000_000, 30_000), "");
        assert!(warnings(Host::GithubPages, 1_200_000_000, 1).contains("1.2 GB"));
        assert_eq!(warnings(Host::Cloudflare, 2_000_000_000, 20_000), "");
        assert_eq!(warnings(Host::Netlify, 1, 54_000), "");
        assert!(warnings(Host::Netlify, 1, 54_001).contains("the folder /a has 54001"));
        assert!(warnings(Host::Cloudflare, 1, 20_001).contains("20001 files"));
    }
}
