//! Finds the files whose names show that they are fetched by other programs, and not by a page.

use std::path::Path;

use crate::host::answer::Routing;
use crate::page::Reason;
use crate::paths::has_extension;

#[rustfmt::skip]
const FOR_PROGRAMS: &[&str] = &[
    // Other sites' documentation uses these files to link to this site.
    "objects.inv", "element-list", "package-list", "pkgdown.yml", "xrefmap.yml",
    // Version menus read these files, including the menus of other sites.
    "versions.json", "switcher.json",
    // Crawlers fetch these files, and so do browsers without a page asking for them.
    "robots.txt", "ads.txt", "app-ads.txt", "humans.txt", "security.txt", "llms.txt", "llms-full.txt",
    "manifest.json", "feed.json", "favicon.ico",
    // GitHub Pages.
    "cname",
];
const FOR_PROGRAMS_STARTS: &[&str] = &["sitemap", "apple-touch-icon"];
/// Feeds, sitemaps and tag files can have any name, so all XML stays. That costs little, because
/// nearly all other XML is meant for programs too.
const FOR_PROGRAMS_ENDINGS: &[&str] =
    &["xml", "rss", "atom", "rdf", "opml", "ics", "tag", "inv", "webmanifest"];
#[rustfmt::skip]
const DOWNLOADS: &[&str] = &[
    "pdf", "epub", "mobi", "chm", "doc", "docx", "xls", "xlsx", "ppt", "pptx", "odt", "ods", "odp", "ipynb",
    "zip", "tar", "gz", "tgz", "bz2", "xz", "zst", "7z", "rar", "jar", "whl", "deb", "rpm", "apk",
    "exe", "msi", "dmg", "pkg", "iso", "appimage", "sh", "ps1", "asc", "sig", "sha256",
];

/// Why the name alone keeps the file at `path` on the host. `path` uses `/` as its separator.
pub(super) fn reason(path: &str, routing: &Routing) -> Option<Reason> {
    let name = path.rsplit('/').next().unwrap_or(path).to_ascii_lowercase();
    let ends_in = |endings| has_extension(Path::new(&name), endings);
    let any_name_starts_with = |first| path.split('/').any(|name| name.starts_with(first));
    let is_for_programs = FOR_PROGRAMS.contains(&&*name)
        || ends_in(FOR_PROGRAMS_ENDINGS)
        || ends_in(&["txt", "png"])
            && FOR_PROGRAMS_STARTS.iter().any(|start| name.starts_with(start));

    if any_name_starts_with('.') || routing.hides_underscores && any_name_starts_with('_') {
        Some(Reason::Hidden)
    } else if is_for_programs {
        Some(Reason::ForPrograms)
    } else {
        ends_in(DOWNLOADS).then_some(Reason::DownloadType)
    }
}
