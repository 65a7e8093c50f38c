//! What we know of each host that `--host` can name.

use serde::Serialize;

use super::wire::Compression;

const GIGABYTE: u64 = 1_000_000_000;

/// Where the site is served: a known host, or just what the host compresses its answers with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Host {
    /// gzip at level 6.
    Gzip,
    /// Brotli at level 5.
    Brotli,
    /// Files are sent as they are.
    None,
    /// GitHub Pages, which has gzip.
    GithubPages,
    /// GitLab Pages, which sends compressed siblings and compresses nothing itself.
    GitlabPages,
    /// Cloudflare Pages, which has brotli. The base URL defaults to `/`.
    Cloudflare,
    /// Netlify, which has brotli. The base URL defaults to `/`.
    Netlify,
    /// Vercel, which has brotli. The base URL defaults to `/`.
    Vercel,
    /// An S3 bucket, which does not compress.
    S3,
    /// No server: the site is opened from disk.
    File,
    /// A small server that sends `a.html.gz` for `a.html`, so that only the `.gz` is stored. This
    /// host implies the goal of storage.
    Device,
}

pub struct Preset {
    /// What people call the host.
    pub name: &'static str,
    /// What the host compresses with by itself.
    pub compression: Compression,
    /// The size of the largest site that the host accepts, in bytes.
    pub size_limit: Option<u64>,
    /// The most files that the host accepts.
    pub file_limit: Option<usize>,
    /// The size of the largest single file that the host accepts, in bytes.
    pub file_size_limit: Option<u64>,
    /// The most files that the host accepts in one folder.
    pub folder_limit: Option<usize>,
    /// Whether the host names UTF-8 in the `Content-Type` of every page.
    pub sends_utf8: bool,
    /// Whether pages must name our files from the host's root, and not by relative URLs.
    ///
    /// Some hosts serve one page at several depths: at `/a` and `/a/`, or the home page in place of
    /// every missing file. Relative URLs would fail at some of those addresses. On these hosts a
    /// site always lies at the root of its domain, so URLs from the root are safe.
    pub needs_root_urls: bool,
}

const S3: Preset = Preset {
    name: "S3",
    compression: Compression::None,
    size_limit: None,
    file_limit: None,
    file_size_limit: None,
    folder_limit: None,
    sends_utf8: false,
    needs_root_urls: false,
};

const FILE: Preset = Preset { name: "a folder on disk", ..S3 };

const DEVICE: Preset = Preset { name: "a device", compression: Compression::Gzip, ..S3 };

const GITHUB_PAGES: Preset = Preset {
    name: "GitHub Pages",
    compression: Compression::Gzip,
    size_limit: Some(GIGABYTE),
    sends_utf8: true,
    ..S3
};

/// The limits are those of gitlab.com.
const GITLAB_PAGES: Preset = Preset {
    name: "GitLab Pages",
    size_limit: Some(GIGABYTE),
    file_limit: Some(200_000),
    sends_utf8: true,
    ..S3
};

const NETLIFY: Preset = Preset {
    name: "Netlify",
    folder_limit: Some(54_000),
    compression: Compression::Brotli,
    sends_utf8: true,
    needs_root_urls: true,
    ..S3
};

const VERCEL: Preset = Preset { name: "Vercel", folder_limit: None, ..NETLIFY };

/// The limit on files is that of the free plan.
const CLOUDFLARE: Preset = Preset {
    name: "Cloudflare Pages",
    file_limit: Some(20_000),
    file_size_limit: Some(25 << 20),
    ..VERCEL
};

/// The preset of `host`, or `None` if `host` names only a compression, as `gzip` does.
pub fn of(host: Host) -> Option<&'static Preset> {
    match host {
        Host::Gzip | Host::Brotli | Host::None => None,
        Host::GithubPages => Some(&GITHUB_PAGES),
        Host::GitlabPages => Some(&GITLAB_PAGES),
        Host::Cloudflare => Some(&CLOUDFLARE),
        Host::Netlify => Some(&NETLIFY),
        Host::Vercel => Some(&VERCEL),
        Host::S3 => Some(&S3),
        Host::File => Some(&FILE),
        Host::Device => Some(&DEVICE),
    }
}

/// What `host` compresses its answers with by itself.
pub fn compression(host: Host) -> Compression {
    match host {
        Host::Gzip => Compression::Gzip,
        Host::Brotli => Compression::Brotli,
        _ => of(host).map_or(Compression::None, |preset| preset.compression),
    }
}
