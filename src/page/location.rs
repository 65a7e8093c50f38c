//! Resolves the URLs in pages, scripts and style sheets, as far as one can without knowing where
//! the site is served. A general URL library would need to know that.

use std::path::Path;

use percent_encoding::percent_decode_str;

use crate::paths::slashed;

/// Where a URL leads. Paths are percent-decoded, with `/` between their parts and no `/` in front.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Location {
    /// A path from the site's root.
    Site(String),
    /// A path from the host's root, under which the site may lie at any depth.
    Host(String),
    /// The URL climbs above the site's root. If the site lies at the host's root, the extra `..` do
    /// nothing, and the URL leads to this path.
    Above(String),
    Remote {
        host: String,
        path: String,
    },
    /// The URL has a scheme such as `data:`, or characters that we cannot be sure of.
    Unknown,
}

/// A file of the site that a URL may mean.
#[derive(Clone, Copy)]
pub(crate) struct Candidate<'a> {
    /// The file's path from the site's root.
    pub(crate) path: &'a str,
    /// If the URL starts at the host's root, the folder from which the site must be served for the
    /// URL to mean this file.
    pub(crate) site_root: Option<&'a str>,
}

impl Location {
    pub(crate) fn of_file(path: &Path) -> Self {
        Self::Site(slashed(path))
    }

    /// Where `url` leads from here.
    pub(crate) fn join(&self, url: &str) -> Self {
        self.try_join(url).unwrap_or(Self::Unknown)
    }

    fn try_join(&self, url: &str) -> Option<Self> {
        let url = url.trim_ascii().split(['?', '#']).next()?;
        // A character reference that was not decoded, or a byte of another encoding, could name
        // any file.
        if url.contains(char::REPLACEMENT_CHARACTER) || url.contains('&') && url.contains(';') {
            return None;
        }
        // Browsers also drop tabs and line breaks from a URL, and read a backslash as a slash.
        let url = url.replace(['\t', '\n', '\r'], "").replace('\\', "/");
        let url = percent_decode_str(without_scheme(&url)?).decode_utf8().ok()?;

        if let Some(rest) = url.strip_prefix("//") {
            let (host, path) = rest.split_once('/').unwrap_or((rest, ""));
            return Some(Self::Remote {
                host: host.to_ascii_lowercase(),
                path: follow("", path).0,
            });
        }
        Some(match self {
            Self::Unknown => return None,
            Self::Remote { host, path } => {
                Self::Remote { host: host.clone(), path: follow(path, &url).0 }
            }
            _ if url.starts_with('/') => Self::Host(follow("", &url).0),
            Self::Host(path) => Self::Host(follow(path, &url).0),
            Self::Above(path) => Self::Above(follow(path, &url).0),
            Self::Site(path) => match follow(path, &url) {
                (path, Climb::Inside) => Self::Site(path),
                (path, Climb::Above) => Self::Above(path),
            },
        })
    }

    pub(crate) fn host(&self) -> Option<&str> {
        if let Self::Remote { host, .. } = self { Some(host) } else { None }
    }

    /// If this is an absolute URL on the site's own host, turns it into a path from the host's
    /// root.
    pub(crate) fn on_host(self, own_host: Option<&str>) -> Self {
        match self {
            Self::Remote { host, path } if own_host == Some(&host) => Self::Host(path),
            other => other,
        }
    }

    /// The files of the site that this location may mean, the longest path first. For example,
    /// `/repo/a.js` means `repo/a.js` if the site lies at `/`, and `a.js` if it lies at `/repo/`.
    pub(crate) fn candidates(&self) -> Vec<Candidate<'_>> {
        /// We assume that no site is served from a deeper folder. The limit bounds the cost of a
        /// look-up.
        const DEEPEST_ROOT: usize = 16;
        match self {
            Self::Site(path) | Self::Above(path) => vec![Candidate { path, site_root: None }],
            Self::Host(whole) => {
                let after_slashes = whole.match_indices('/').map(|(at, _)| at + 1);
                let mut candidates = Vec::new();
                for start in std::iter::once(0).chain(after_slashes).take(DEEPEST_ROOT) {
                    let (site_root, path) = whole.split_at(start);
                    candidates.push(Candidate { path, site_root: Some(site_root) });
                }
                candidates
            }
            Self::Remote { .. } | Self::Unknown => Vec::new(),
        }
    }
}

/// The URL without its scheme, or `None` if the scheme has no host, as with `mailto:`.
fn without_scheme(url: &str) -> Option<&str> {
    match url.split_once(':') {
        Some((scheme, rest)) if !scheme.contains('/') => rest.starts_with("//").then_some(rest),
        _ => Some(url),
    }
}

enum Climb {
    Inside,
    Above,
}

/// The path that `url` names in the file `from`, and whether it climbed above the root on the way.
fn follow(from: &str, url: &str) -> (String, Climb) {
    let mut climb = Climb::Inside;
    if url.is_empty() {
        return (from.to_owned(), climb);
    }
    let mut parts: Vec<&str> = from.split('/').collect();
    parts.truncate(if url.starts_with('/') { 0 } else { parts.len() - 1 });
    for part in url.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.is_empty() => climb = Climb::Above,
            ".." => parts.truncate(parts.len() - 1),
            _ => parts.push(part),
        }
    }
    let names_folder = matches!(url.rsplit('/').next(), Some("" | "." | ".."));
    if names_folder {
        parts.push("");
    }
    (parts.join("/"), climb)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn urls_resolve_as_in_a_browser() {
        let page = Location::Site("docs/a.html".into());
        let remote = Location::Remote { host: "example.org".into(), path: "b".into() };
        let cases = [
            (" b%20c.html?x#y", Location::Site("docs/b c.html".into())),
            ("#top", page.clone()),
            ("..\\b/", Location::Site("b/".into())),
            ("../../b", Location::Above("b".into())),
            ("/repo/../b", Location::Host("b".into())),
            ("HTTPS://Example.org/b", remote),
            ("mailto:a@example.org", Location::Unknown),
            ("caf&eacute;.css", Location::Unknown),
        ];
        for (url, location) in cases {
            assert_eq!(page.join(url), location, "{url}");
        }
    }
}
