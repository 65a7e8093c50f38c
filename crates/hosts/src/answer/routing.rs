//! The addresses at which each host serves a file.

use serde::Serialize;

use crate::Host;
use crate::settings::VercelAddresses;

/// The files that stand for their folder, in the order in which they are tried.
const INDEX_PAGES: &[&str] = &["index.html", "index.htm"];

/// What a host does with one spelling of a page's address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Treatment {
    Serve,
    /// The host redirects to the bare spelling (`/a`) if it serves the page there, and otherwise to
    /// the spelling with a slash (`/a/`).
    Redirect,
    NotFound,
}

/// What a host does with each spelling of the address of `a.html`, or of `a/index.html`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PerSpelling {
    /// `/a`.
    pub bare: Treatment,
    /// `/a/`.
    pub with_slash: Treatment,
    /// `/a.html`, or `/a/index.html`.
    pub file_name: Treatment,
}

/// What a host sends when no file has the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum WhenMissing {
    /// A message of the host's own.
    Message,
    /// `404.html` at the site's root.
    RootErrorPage,
    /// The nearest `404.html` above the address. A site that has none gets its home page instead,
    /// with status 200.
    NearestErrorPageOrHome,
}

/// Everything that decides which file a host sends for an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Routing {
    /// For a file such as `a.html`.
    pub page: PerSpelling,
    /// For a file such as `a/index.html`.
    pub index: PerSpelling,
    pub index_pages: &'static [&'static str],
    pub redirect_status: u16,
    pub when_missing: WhenMissing,
    /// Files at the root that the host reads and does not serve.
    pub settings_files: &'static [&'static str],
    /// Whether the host leaves out files and folders whose names begin with `_` or `.`, as Jekyll
    /// does.
    pub hides_underscores: bool,
}

impl PerSpelling {
    const fn new(bare: Treatment, with_slash: Treatment, file_name: Treatment) -> Self {
        Self { bare, with_slash, file_name }
    }
}

impl Routing {
    /// The routing of `host`. `vercel` matters only on Vercel. `has_nojekyll` says that the site
    /// has a `.nojekyll` file at its root, and matters only on GitHub Pages.
    pub fn of(host: Host, vercel: VercelAddresses, has_nojekyll: bool) -> Self {
        use Treatment::{NotFound, Redirect, Serve};
        let only_by_file_name = PerSpelling::new(NotFound, NotFound, Serve);
        let usual = Self {
            page: PerSpelling::new(Serve, NotFound, Serve),
            index: PerSpelling::new(Redirect, Serve, Serve),
            index_pages: INDEX_PAGES,
            redirect_status: 302,
            when_missing: WhenMissing::RootErrorPage,
            settings_files: &[],
            hides_underscores: false,
        };
        let with_settings_files =
            Self { redirect_status: 308, settings_files: &["_headers", "_redirects"], ..usual };
        match host {
            Host::None | Host::Gzip | Host::Brotli | Host::GitlabPages => usual,
            Host::GithubPages => {
                Self { redirect_status: 301, hides_underscores: !has_nojekyll, ..usual }
            }
            Host::Cloudflare => Self {
                page: PerSpelling::new(Serve, Redirect, Redirect),
                index: PerSpelling::new(Redirect, Serve, Redirect),
                when_missing: WhenMissing::NearestErrorPageOrHome,
                ..with_settings_files
            },
            Host::Netlify => {
                // This is how Netlify answers with Pretty URLs turned off. That is the harder case,
                // because a page must then work at every spelling of its address.
                let everywhere = PerSpelling::new(Serve, Serve, Serve);
                Self { page: everywhere, index: everywhere, ..with_settings_files }
            }
            Host::Vercel => {
                let redirect_if = |condition| if condition { Redirect } else { Serve };
                let index = PerSpelling {
                    bare: redirect_if(vercel.trailing_slash == Some(true)),
                    with_slash: redirect_if(vercel.trailing_slash == Some(false)),
                    file_name: redirect_if(vercel.clean_urls),
                };
                let page = if vercel.clean_urls { index } else { only_by_file_name };
                Self { page, index, redirect_status: 308, ..usual }
            }
            Host::S3 | Host::File | Host::Device => {
                Self { page: only_by_file_name, when_missing: WhenMissing::Message, ..usual }
            }
        }
    }
}
