//! The addresses by which a host's rules may know a file of the site.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

/// The characters that browsers escape in a path. We add `%`, because we start from file names, in
/// which `%` is an ordinary character.
const ESCAPED: &AsciiSet =
    &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'<').add(b'>').add(b'?').add(b'`');

/// The percent-encoded paths by which one file is asked for.
pub(super) struct RequestPaths {
    /// The paths at which the host is sure to answer with the file.
    pub(super) served: Vec<String>,
    /// Further paths at which the host may answer with the file.
    pub(super) others: Vec<String>,
}

impl RequestPaths {
    pub(super) fn only(path: String) -> Self {
        Self { served: vec![path], others: Vec::new() }
    }
}

/// The spellings of a page's address that a host tries its rules on.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum UrlStyle {
    /// `/a.html` and `/dir/index.html`: a server finds the file first, however it was asked for.
    OnDisk,
    /// `/a.html`, `/dir/` and `/dir/index.html`.
    #[default]
    WithExtension,
    /// `/a` and `/dir/`.
    Clean,
    /// `/a.html`, `/a`, `/dir/`, `/dir/index.html` and `/dir`.
    Both,
}

/// The ways to spell a page's path, each with a leading slash and not yet escaped.
pub(crate) struct Spellings {
    /// `/a.html` or `/dir/index.html`.
    pub(super) file: String,
    /// `/a` or `/dir/`.
    pub(super) clean: String,
    /// `/a/` or `/dir`.
    pub(super) other_slash: String,
}

impl Spellings {
    /// `page` is the page's path in the site, with forward slashes.
    pub(super) fn of(page: &str) -> Self {
        let file = format!("/{page}");
        let folder = file.strip_suffix("/index.html").or(file.strip_suffix("/index.htm"));
        let stem = file.strip_suffix(".html").unwrap_or(&file);
        let (clean, other_slash) = match folder {
            Some("") => ("/".to_owned(), "/".to_owned()),
            Some(folder) => (format!("{folder}/"), folder.to_owned()),
            None => (stem.to_owned(), format!("{stem}/")),
        };
        Self { file, clean, other_slash }
    }

    pub(super) fn all(&self) -> [&str; 3] {
        [&self.file, &self.clean, &self.other_slash]
    }

    /// The spelling that equals `path`, if there is one. `/dir/index` counts too, because a rule
    /// that strips `.html` leads there.
    pub(super) fn spelling(&self, path: &str) -> Option<&str> {
        self.all().into_iter().chain(self.file.strip_suffix(".html")).find(|&own| own == path)
    }

    /// The spellings at which a host of this `style` sends the file.
    pub(super) fn served(&self, style: UrlStyle) -> Vec<&str> {
        let Self { file, clean, other_slash } = self;
        let is_index = clean.ends_with('/');
        let mut served: Vec<&str> = match style {
            UrlStyle::Both if is_index => vec![file, clean, other_slash],
            UrlStyle::Both => vec![file, clean],
            UrlStyle::WithExtension if is_index => vec![file, clean],
            UrlStyle::WithExtension | UrlStyle::OnDisk => vec![file],
            UrlStyle::Clean => vec![clean],
        };
        served.dedup();
        served
    }

    /// The spellings by which visitors ask for the file. These can be more than [`Self::served`]
    /// gives: a server such as Apache picks headers by the file's name alone, but tries its
    /// redirects on `/dir/` too.
    pub(super) fn requested(&self, style: UrlStyle) -> Vec<&str> {
        self.served(if style == UrlStyle::OnDisk { UrlStyle::WithExtension } else { style })
    }
}

pub(super) fn escaped(prefix: &str, path: &str) -> String {
    utf8_percent_encode(prefix, ESCAPED).chain(utf8_percent_encode(path, ESCAPED)).collect()
}

/// The path in a rule's `address`, without the scheme and the host name that may come before it.
pub(super) fn path_of(address: &str) -> &str {
    match address.split_once("://") {
        Some((_, rest)) => rest.find('/').map_or("/", |slash| &rest[slash..]),
        None => address,
    }
}
