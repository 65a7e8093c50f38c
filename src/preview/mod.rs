//! A folder on disk as its host would serve it, for the preview server. Not part of the API.

#[cfg(feature = "cli")]
pub mod server;

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use percent_encoding::{CONTROLS, percent_decode_str, utf8_percent_encode};
use walkdir::WalkDir;

use crate::delivery;
use crate::folder::siblings;
pub use crate::host::answer::Sending;
use crate::host::answer::{HasFile, HostAnswer, Routing};
use crate::host::presets;
use crate::host::settings::{HostSettings, VercelAddresses};
use crate::page::BaseUrl;
use crate::paths::is_page;
use crate::payload::LARGEST_READ;
use crate::{Error, Host, Precompress};

/// The search for a built page stops after this many pages, and the site is then taken to be plain.
const MOST_PAGES_READ: usize = 5000;

/// A folder that is served as `host` would serve it.
pub struct Preview {
    root: PathBuf,
    host: Host,
    base_path: String,
    vercel: VercelAddresses,
}

/// What the server is to send.
pub enum PreviewAnswer {
    /// Send the file with this status.
    File(u16, PathBuf),
    /// Send a redirect with this status and this `Location`.
    Redirect(u16, String),
    /// Send status 404. The site has no error page for this address.
    NotFound,
}

impl Preview {
    /// Without a `base_url`, the site lies where its shells expect it.
    ///
    /// # Errors
    ///
    /// If `base_url` is neither a URL nor a path.
    pub fn new(root: &Path, host: Host, base_url: Option<&str>) -> Result<Self, Error> {
        let base_path = match base_url {
            Some(url) => BaseUrl::parse(url).map_err(Error::Usage)?.path().to_owned(),
            None => built_for(root).unwrap_or_else(|| "/".to_owned()),
        };
        let vercel = HostSettings::of_built(root, host).vercel_addresses();
        Ok(Self { root: root.to_owned(), host, base_path, vercel })
    }

    /// The URL path of the home page, percent-encoded and with a slash at each end.
    pub fn base_path(&self) -> &str {
        &self.base_path
    }

    /// How the host sends its files.
    pub fn sending(&self) -> Sending {
        Sending::of(self.host)
    }

    /// Whether the host leaves out names that begin with `_` or `.`.
    pub fn hides_underscores(&self) -> bool {
        self.routing().hides_underscores
    }

    /// The answer to a request for `target`, a percent-encoded path with its query.
    pub fn answer(&self, target: &str) -> PreviewAnswer {
        let (url_path, query) = split_query(target);
        let routing = self.routing();
        let has_file: HasFile = &|path| self.on_disk(path).is_some();
        let find = |url_path: &str| routing.answer(&self.base_path, url_path, has_file);
        let (status, found) =
            match self.settings().and_then(|it| it.redirect_at(&self.in_site(url_path))) {
                Some((status @ 300..400, to)) => {
                    let query = if to.contains('?') { "" } else { query };
                    let to = utf8_percent_encode(&to, CONTROLS).to_string();
                    return PreviewAnswer::Redirect(status, to + query);
                }
                Some((status, to)) => (status, find(split_query(&to).0)),
                None => (200, find(url_path)),
            };
        let (status, path) = match found {
            HostAnswer::File(path) => (status, path),
            HostAnswer::ErrorPage(path) => (404, path),
            HostAnswer::NotFound => return PreviewAnswer::NotFound,
            HostAnswer::Redirect(to) => {
                return PreviewAnswer::Redirect(routing.redirect_status, to + query);
            }
        };
        self.on_disk(&path).map_or(PreviewAnswer::NotFound, |it| PreviewAnswer::File(status, it))
    }

    /// The headers that the host's settings ask for at `target`.
    pub fn headers(&self, target: &str) -> Vec<(String, String)> {
        let path = self.in_site(split_query(target).0);
        let headers = self.settings().map(|it| it.headers_at(&path)).unwrap_or_default();
        headers.into_iter().map(|header| (header.name, header.value)).collect()
    }

    /// The host's settings files. They are read for each request, so that an edit shows at once.
    /// This is `None` if no particular host was named, since it is then unknown which files count.
    fn settings(&self) -> Option<HostSettings> {
        presets::of(self.host).map(|_| HostSettings::of_built(&self.root, self.host))
    }

    /// The decoded path from the site's root, with a leading slash.
    fn in_site(&self, url_path: &str) -> String {
        let inside = url_path.strip_prefix(&self.base_path).unwrap_or(url_path);
        format!("/{}", percent_decode_str(inside.trim_start_matches('/')).decode_utf8_lossy())
    }

    /// Whether `file` is a regular file inside the site, once links are followed. Every file that
    /// is served must pass this test.
    pub fn contains(&self, file: &Path) -> bool {
        // The root is resolved each time, as a deploy may point a link at a new folder.
        let (Ok(root), Ok(real)) = (self.root.canonicalize(), file.canonicalize()) else {
            return false;
        };
        real.starts_with(root) && real.is_file()
    }

    /// The `.gz` that the host sends for `file`, if the file exists only in that form.
    pub fn lone_gzip(&self, file: &Path) -> Option<PathBuf> {
        let is_missing = self.sending().sends_lone_gzip && file.symlink_metadata().is_err();
        is_missing.then(|| gzip_of(file)).filter(|sibling| self.contains(sibling))
    }

    fn routing(&self) -> Routing {
        Routing::of(self.host, self.vercel, self.root.join(".nojekyll").exists())
    }

    fn on_disk(&self, path: &[u8]) -> Option<PathBuf> {
        let mut file = self.root.clone();
        for name in path.split(|&byte| byte == b'/') {
            file.push(plain_name(name)?);
        }
        (self.contains(&file) || self.lone_gzip(&file).is_some()).then_some(file)
    }
}

fn gzip_of(file: &Path) -> PathBuf {
    siblings::path_for(file, Precompress::Gzip)
}

/// Splits `target` into its path and its query. The query keeps its `?`.
fn split_query(target: &str) -> (&str, &str) {
    target.split_at(target.find('?').unwrap_or(target.len()))
}

/// Refuses a name that would lead to another folder on this platform, such as a Windows drive.
fn plain_name(bytes: &[u8]) -> Option<&OsStr> {
    #[cfg(unix)]
    let name = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let name = OsStr::new(std::str::from_utf8(bytes).ok()?);
    (Path::new(name).components().next() == Some(Component::Normal(name))).then_some(name)
}

/// The base path for which the site was built, read from the first built page. This is `None` if
/// that page's URLs are relative.
fn built_for(root: &Path) -> Option<String> {
    let entries = WalkDir::new(root).sort_by_file_name().into_iter().flatten();
    let holds_page = |path: &Path| is_page(&siblings::stands_for(path).unwrap_or(path.to_owned()));
    let pages = entries.filter(|entry| entry.file_type().is_file() && holds_page(entry.path()));
    for page in pages.take(MOST_PAGES_READ) {
        if page.metadata().is_ok_and(|metadata| metadata.len() <= LARGEST_READ)
            && let Ok(bytes) = std::fs::read(page.path())
            && let Some(url) = delivery::first_named_url(
                &siblings::decompress(page.path(), &bytes).unwrap_or(bytes),
            )
        {
            return path_before_site(root, &url);
        }
    }
    None
}

/// The part of `url` before the site's root. For `/repo/a.js` that is `/repo/`, if `root` holds
/// `a.js`.
fn path_before_site(root: &Path, url: &str) -> Option<String> {
    if !url.starts_with('/') {
        return None;
    }
    for (slash, _) in url.match_indices('/') {
        let (start, rest) = url.split_at(slash + 1);
        let file = root.join(&*percent_decode_str(rest).decode_utf8_lossy());
        if file.is_file() || gzip_of(&file).is_file() {
            return Some(BaseUrl::parse(start).ok()?.path().to_owned());
        }
    }
    None
}
