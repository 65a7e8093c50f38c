//! Recognises error and offline pages, which hosts or service workers send at addresses other than
//! the page's own.

/// The names of error pages that hosts look for in the root, in a folder of errors, and in the
/// folder of each language.
const COMMON: [&str; 4] = ["403", "404", "500", "50x"];

/// Names that mean an error page only at the root. In a deeper folder, they more often belong to
/// ordinary pages.
#[rustfmt::skip]
const AT_ROOT: [&str; 14] = [
    "200", "400", "401", "405", "410", "429", "502", "503", "504", "error", "offline", "not_found",
    "not-found", "notfound",
];

/// Whether a page is an error page, judged by its path alone. `path` has forward slashes.
pub(crate) fn is_error_page(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    let (folder, name) = folder_and_name(&path);
    if folder.is_empty() {
        return COMMON.contains(&name) || AT_ROOT.contains(&name);
    }
    // Cloudflare Pages answers with the nearest file of this name, in any folder.
    if path.ends_with("/404.html") {
        return true;
    }
    let parent = folder.rsplit('/').next().unwrap_or(folder);
    COMMON.contains(&name) && (parent.contains("error") || is_language(parent))
}

/// The page's folder, if the page is named by a number that is no error status, such as
/// `issues/17.html`. Such a folder holds a numbered series, in which `404` is only the next number
/// and not an error page.
pub(crate) fn numbered_series(path: &str) -> Option<&str> {
    let (folder, name) = folder_and_name(path);
    let number: u32 = name.parse().ok()?;
    (!folder.is_empty() && !(400..600).contains(&number)).then_some(folder)
}

/// The page's folder and its name. For both `a/b.html` and `a/b/index.html`, these are `a` and `b`.
pub(crate) fn folder_and_name(path: &str) -> (&str, &str) {
    let stem = path.rsplit_once('.').map_or(path, |(stem, _)| stem);
    let stem = stem.strip_suffix("/index").unwrap_or(stem);
    stem.rsplit_once('/').unwrap_or(("", stem))
}

/// Whether `folder` is named like a language, such as `fr`, `pt-br` or `zh_hans`.
fn is_language(folder: &str) -> bool {
    let (language, region) = folder.split_once(['-', '_']).unwrap_or((folder, ""));
    language.len() == 2 && language.bytes().all(|it| it.is_ascii_alphabetic()) && region.len() <= 4
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn error_pages_are_known_by_name_and_place() {
        for path in [
            "404.html",
            "docs/v2/404.html",
            "fr/404.HTML",
            "pt-BR/404/index.html",
            "errors/500.html",
            "404/index.html",
            "410.htm",
            "offline.html",
        ] {
            assert!(is_error_page(path), "{path}");
        }
        for path in [
            "page/404/index.html",
            "posts/500/index.html",
            "issues/403.html",
            "api/error.html",
            "4040.html",
            "457.html",
        ] {
            assert!(!is_error_page(path), "{path}");
        }
    }
}
