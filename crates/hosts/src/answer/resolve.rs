//! Finds what a host answers for an address.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use super::routing::{PerSpelling, Routing, Treatment, WhenMissing};

const ESCAPED_IN_NAMES: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Says whether the site has a file at a path such as `docs/a.html`. Paths are bytes, since the
/// name of a file need not be UTF-8.
pub type HasFile<'a> = &'a dyn Fn(&[u8]) -> bool;

/// The host's answer to one request. A file is named by its path in the site, in bytes, as for
/// [`HasFile`].
#[derive(Debug, PartialEq, Eq)]
pub enum HostAnswer {
    File(Vec<u8>),
    /// A redirect to this percent-encoded path, which starts at the host's root.
    Redirect(String),
    /// Status 404, with this page.
    ErrorPage(Vec<u8>),
    /// Status 404, with a message of the host's own.
    NotFound,
}

/// The decoded text between two slashes of a URL's path.
type Segment = Vec<u8>;

impl Routing {
    /// The answer for `url_path` from a site that lies at `base_path`. Both are percent-encoded
    /// paths from the host's root, without a query.
    pub fn answer(&self, base_path: &str, url_path: &str, has_file: HasFile) -> HostAnswer {
        let site = RoutedSite { routing: self, base: segments(base_path), has_file };
        let asked = segments(url_path);
        match asked.strip_prefix(site.base.as_slice()) {
            Some(path) if self.may_serve(path) => {
                site.find(path, url_path.ends_with('/')).unwrap_or_else(|| site.missing(path))
            }
            None if asked.is_empty() => HostAnswer::Redirect(base_path.to_owned()),
            _ => site.missing(&[]),
        }
    }

    /// Whether the host may serve `path`. It serves neither its own settings files, nor names that
    /// it hides, nor a path that could lead out of the site.
    fn may_serve(&self, path: &[Segment]) -> bool {
        let is_hidden = |name: &[u8]| self.hides_underscores && matches!(name, [b'_' | b'.', ..]);
        let is_file_name = |name: &[u8]| !matches!(name, b"." | b"..") && !name.contains(&b'/');
        path.iter().all(|name| is_file_name(name) && !is_hidden(name))
            && !self.settings_files.iter().any(|name| path == [name.as_bytes()])
    }
}

/// A site on a host. Its methods take paths from the site's root.
struct RoutedSite<'a> {
    routing: &'a Routing,
    base: Vec<Segment>,
    has_file: HasFile<'a>,
}

impl RoutedSite<'_> {
    fn find(&self, path: &[Segment], has_slash: bool) -> Option<HostAnswer> {
        if path.is_empty() {
            let home = self.index_page(path)?;
            return Some(if has_slash { HostAnswer::File(home) } else { self.redirect(path, "/") });
        }
        let joined = path.join(&b'/');
        if !has_slash && (self.has_file)(&joined) {
            return self.by_file_name(path, joined);
        }
        let answer = |spellings: PerSpelling, file| {
            let treatment = if has_slash { spellings.with_slash } else { spellings.bare };
            self.treat(treatment, spellings, path, file)
        };
        let page = self.existing([&joined, &b".html"[..]].concat());
        let as_page = page.and_then(|file| answer(self.routing.page, file));
        let as_index = self.index_page(path).and_then(|file| answer(self.routing.index, file));
        if has_slash { as_index.or(as_page) } else { as_page.or(as_index) }
    }

    /// The answer for an address that spells out the whole name of `file`, such as `/a.html`.
    fn by_file_name(&self, path: &[Segment], file: Vec<u8>) -> Option<HostAnswer> {
        let Routing { page, index, .. } = *self.routing;
        let (name, folder) = path.split_last()?;
        if name == b"index.html" {
            if folder.is_empty() && index.file_name != Treatment::Serve {
                return Some(self.redirect(folder, "/"));
            }
            return self.treat(index.file_name, index, folder, file);
        }
        let Some(stem) = name.strip_suffix(b".html").filter(|stem| !stem.is_empty()) else {
            return Some(HostAnswer::File(file));
        };
        self.treat(page.file_name, page, &[folder, &[stem.to_vec()]].concat(), file)
    }

    /// `bare` is the page's path without `.html` or `/index.html`.
    fn treat(
        &self,
        treatment: Treatment,
        spellings: PerSpelling,
        bare: &[Segment],
        file: Vec<u8>,
    ) -> Option<HostAnswer> {
        let ending = if spellings.bare == Treatment::Serve { "" } else { "/" };
        match treatment {
            Treatment::Serve => Some(HostAnswer::File(file)),
            Treatment::Redirect => Some(self.redirect(bare, ending)),
            Treatment::NotFound => None,
        }
    }

    fn redirect(&self, path: &[Segment], ending: &str) -> HostAnswer {
        let mut url = String::new();
        for name in self.base.iter().chain(path) {
            url.push('/');
            url.extend(percent_encode(name, ESCAPED_IN_NAMES));
        }
        HostAnswer::Redirect(url + ending)
    }

    fn missing(&self, path: &[Segment]) -> HostAnswer {
        let error_page = |folder| self.file_in(folder, "404.html").map(HostAnswer::ErrorPage);
        let found = match self.routing.when_missing {
            WhenMissing::Message => None,
            WhenMissing::RootErrorPage => error_page(&[]),
            WhenMissing::NearestErrorPageOrHome => {
                let nearest = (0..=path.len()).rev().find_map(|depth| error_page(&path[..depth]));
                nearest.or_else(|| self.index_page(&[]).map(HostAnswer::File))
            }
        };
        found.unwrap_or(HostAnswer::NotFound)
    }

    fn index_page(&self, folder: &[Segment]) -> Option<Vec<u8>> {
        self.routing.index_pages.iter().find_map(|name| self.file_in(folder, name))
    }

    fn file_in(&self, folder: &[Segment], name: &str) -> Option<Vec<u8>> {
        self.existing([folder, &[name.into()]].concat().join(&b'/'))
    }

    fn existing(&self, file: Vec<u8>) -> Option<Vec<u8>> {
        (self.has_file)(&file).then_some(file)
    }
}

fn segments(url_path: &str) -> Vec<Segment> {
    let names = url_path.split('/').filter(|name| !name.is_empty());
    names.map(|name| percent_decode_str(name).collect()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Host;

    #[test]
    fn a_list_of_names_is_enough_to_answer() {
        let files: [&[u8]; 3] = [b"a b.html", b"dir/index.html", b"dir/404.html"];
        let routing = Routing::of(Host::Cloudflare, Default::default(), false);
        let answer = |path| routing.answer("/docs/", path, &|file| files.contains(&file));
        assert_eq!(answer("/docs/a%20b"), HostAnswer::File("a b.html".into()));
        assert_eq!(answer("/docs/a%20b.html"), HostAnswer::Redirect("/docs/a%20b".into()));
        assert_eq!(answer("/docs/dir"), HostAnswer::Redirect("/docs/dir/".into()));
        assert_eq!(answer("/docs/dir/x/y"), HostAnswer::ErrorPage("dir/404.html".into()));
        assert_eq!(answer("/docs/dir%2Findex.html"), HostAnswer::NotFound);
    }
}
