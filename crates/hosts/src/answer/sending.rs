//! How each host sends a file: its type, its compression, and how long it may be cached.

use std::path::Path;

use mime_guess::mime;

use crate::Host;
use crate::presets;

/// How one host sends files.
#[derive(Clone, Copy)]
pub struct Sending {
    /// The encodings with which the host compresses by itself, as `Content-Encoding` names them.
    encodings: &'static [&'static str],
    /// The encodings for which the host sends a compressed sibling, such as `a.html.gz` in place of
    /// `a.html`.
    sibling_encodings: &'static [&'static str],
    /// Whether the host sends `a.html.gz` even if there is no `a.html`.
    pub sends_lone_gzip: bool,
    cache_control: Option<&'static str>,
    sends_nosniff: bool,
    sends_utf8: bool,
}

impl Sending {
    pub fn of(host: Host) -> Self {
        const BOTH: &[&str] = &["br", "gzip"];
        let usual = Self {
            encodings: &[],
            sibling_encodings: &[],
            sends_lone_gzip: matches!(host, Host::Gzip | Host::Brotli | Host::Device),
            // A preview must show a rebuild at once.
            cache_control: Some("no-cache"),
            sends_nosniff: false,
            sends_utf8: presets::of(host).is_some_and(|preset| preset.sends_utf8),
        };
        let ten_minutes = Self { cache_control: Some("max-age=600"), ..usual };
        let revalidating = Self {
            encodings: BOTH,
            cache_control: Some("public, max-age=0, must-revalidate"),
            ..usual
        };
        match host {
            Host::None => usual,
            Host::Gzip => Self { encodings: &["gzip"], sibling_encodings: &["gzip"], ..usual },
            Host::Brotli => Self { encodings: BOTH, sibling_encodings: BOTH, ..usual },
            Host::GithubPages => Self { encodings: &["gzip"], ..ten_minutes },
            Host::GitlabPages => Self { sibling_encodings: BOTH, ..ten_minutes },
            Host::Cloudflare => Self { sends_nosniff: true, ..revalidating },
            Host::Netlify | Host::Vercel => revalidating,
            Host::S3 | Host::File => Self { cache_control: None, ..usual },
            Host::Device => Self { sibling_encodings: &["gzip"], cache_control: None, ..usual },
        }
    }

    /// The `Content-Type` of `file`. Where it names no charset, a page's own declaration decides.
    pub fn content_type(&self, file: &Path) -> String {
        let media_type = mime_guess::from_path(file).first_or_octet_stream();
        let names_charset = self.sends_utf8 && media_type.type_() == mime::TEXT;
        let charset = if names_charset { "; charset=utf-8" } else { "" };
        format!("{}{charset}", media_type.essence_str())
    }

    /// Whether the host compresses `file` with `encoding` by itself. Hosts do that only for text.
    pub fn compresses(&self, file: &Path, encoding: &str) -> bool {
        let media_type = mime_guess::from_path(file).first_or_octet_stream();
        let syntax = media_type.suffix().unwrap_or(media_type.subtype());
        let is_text = media_type.type_() == mime::TEXT
            || [mime::JAVASCRIPT, mime::JSON, mime::XML].contains(&syntax);
        is_text && self.encodings.contains(&encoding)
    }

    /// Whether the host sends a file's compressed sibling of this encoding, if the site has one.
    pub fn sends_siblings(&self, encoding: &str) -> bool {
        self.sibling_encodings.contains(&encoding)
    }

    /// The headers that the host adds to every file.
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let lifetime = self.cache_control.map(|value| ("Cache-Control", value));
        let nosniff = self.sends_nosniff.then_some(("X-Content-Type-Options", "nosniff"));
        lifetime.into_iter().chain(nosniff)
    }
}
