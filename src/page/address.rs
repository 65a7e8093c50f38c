//! The URLs by which a page reaches our files.

use std::path::Path;

use crate::host::{BaseUrl, escape_name};

/// The URLs by which one page names the site's root, its own folder and itself.
pub(crate) struct Addresses {
    pub(crate) root: String,
    pub(crate) folder: String,
    pub(crate) canonical: String,
}

impl Addresses {
    /// The URLs for `page`, which are relative unless there is a `base`. `root` and `folder` use
    /// only the path of the base URL, so that previews and mirrors under other host names keep
    /// working.
    pub(crate) fn of(page: &Path, base: Option<&BaseUrl>) -> Self {
        let folders = || page.parent().into_iter().flatten();
        let name = page
            .file_name()
            .filter(|name| *name != "index.html")
            .map(escape_name)
            .unwrap_or_default();
        match base {
            Some(base) => {
                let (origin, path) = (base.origin(), base.path().to_owned());
                let folder =
                    folders().fold(path.clone(), |url, name| url + &escape_name(name) + "/");
                Self { root: path.clone(), canonical: format!("{origin}{folder}{name}"), folder }
            }
            None => Self {
                root: "../".repeat(folders().count()),
                folder: String::new(),
                canonical: format!("./{name}"),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_base_urls_stay_text() {
        let base = BaseUrl::parse("https://example.org/a \"b\"/%27<c>").unwrap();
        let addresses = Addresses::of(Path::new("50% é/x&y.html"), Some(&base));
        assert_eq!(addresses.root, "/a%20%22b%22/%27%3Cc%3E/");
        assert_eq!(addresses.folder, format!("{}50%25%20%C3%A9/", addresses.root));
        assert_eq!(
            addresses.canonical,
            format!("https://example.org{}x%26y.html", addresses.folder)
        );
    }
}
