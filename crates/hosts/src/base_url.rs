//! The address at which a site is served.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

/// The characters that we percent-encode in a path. The few that remain need no quotes in an
/// attribute and no escapes in a script.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Where the site is served.
#[derive(Clone)]
pub struct BaseUrl {
    /// The scheme and the host name. This is empty if only a path was given.
    origin: String,
    /// The percent-encoded path, with a slash at each end.
    path: String,
}

impl BaseUrl {
    pub fn parse(url: &str) -> Result<Self, String> {
        let wrong =
            || format!("--base-url {url:?} is neither an http(s) URL nor a path like /repo/");
        let (origin, path) = match url.split_once("://") {
            Some((scheme, rest)) => {
                let host = rest.split('/').next().unwrap_or(rest);
                let in_host = |c: char| c.is_ascii_alphanumeric() || "-.:[]_".contains(c);
                if !matches!(scheme, "http" | "https")
                    || host.is_empty()
                    || !host.chars().all(in_host)
                {
                    return Err(wrong());
                }
                url.split_at(scheme.len() + "://".len() + host.len())
            }
            None if url.starts_with('/') && !url.starts_with("//") => ("", url),
            None => return Err(wrong()),
        };
        if path.contains(['?', '#']) {
            return Err(wrong());
        }
        let mut escaped = String::from("/");
        for segment in path.split('/').filter(|segment| !segment.is_empty()) {
            escaped
                .extend(percent_encode(&percent_decode_str(segment).collect::<Vec<_>>(), ESCAPED));
            escaped.push('/');
        }
        Ok(Self { origin: origin.to_owned(), path: escaped })
    }

    /// The base URL of a site that lies in `folder` on its host. `folder` is not percent-encoded.
    pub fn of_folder(folder: &str) -> Self {
        let mut path = String::from("/");
        for name in folder.split('/').filter(|name| !name.is_empty()) {
            path += &escape_name(name.as_ref());
            path.push('/');
        }
        Self { origin: String::new(), path }
    }

    pub fn path(&self) -> &str {
        &self.path
    }

    /// The scheme and the host, or nothing if only a path was given.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// The whole URL, or `None` if only a path was given.
    pub fn url(&self) -> Option<url::Url> {
        url::Url::parse(&format!("{}{}", self.origin, self.path)).ok()
    }
}

/// A file's or folder's name as a segment of a URL.
pub fn escape_name(name: &std::ffi::OsStr) -> String {
    percent_encode(name.as_encoded_bytes(), ESCAPED).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_base_url_must_be_a_web_address_or_a_path_from_the_root() {
        for url in ["repo/", "//host/", "javascript://x/", "https://a\"b/", "/repo/?x", ""] {
            assert!(BaseUrl::parse(url).is_err(), "{url}");
        }
    }
}
