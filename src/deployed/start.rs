//! Finds the origin that a check runs on. The first address may redirect to https, or to `www`.

use std::time::{Duration, Instant};

use url::Url;

use super::client::{Answer, Client, Failure, MOST_REDIRECTS};
use crate::error::Result;

/// Where a check begins.
pub(super) struct Start {
    pub(super) url: Url,
    /// The client for the origin of `url`.
    pub(super) client: Client,
    pub(super) first_page: std::result::Result<Answer, Failure>,
}

impl Start {
    pub(super) fn reach(given: &Url, timeout: Duration, deadline: Option<Instant>) -> Result<Self> {
        let ask = |url: Url| -> Result<Self> {
            let client = Client::new(&url, timeout, deadline)?;
            Ok(Self { first_page: client.get(&url), url, client })
        };
        let mut start = ask(given.clone())?;
        for _ in 0..MOST_REDIRECTS {
            match &start.first_page {
                Err(Failure::Leaves(next)) if is_same_site(&start.url, next) => {
                    start = ask(next.clone())?
                }
                _ => break,
            }
        }
        Ok(start)
    }
}

/// Whether the check may follow a redirect from `from` to `to`. A redirect to another host name or
/// path may lead to a login page, which would pass the check as a plain site.
fn is_same_site(from: &Url, to: &Url) -> bool {
    let name = |url: &Url| url.host_str().map(|name| name.trim_start_matches("www.").to_owned());
    let is_as_secure = to.scheme() == "https" || to.scheme() == from.scheme();
    is_as_secure && name(from) == name(to) && to.path().starts_with(from.path())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_redirect_to_the_same_name_and_path_is_followed() {
        let follows =
            |from: &str, to: &str| is_same_site(&from.parse().unwrap(), &to.parse().unwrap());
        assert!(follows("http://a.test/docs", "https://www.a.test/docs/"));
        assert!(follows("https://www.a.test/", "https://a.test/en/"));
        assert!(!follows("https://a.test/", "http://a.test/"));
        assert!(!follows("https://a.test/", "https://login.a.test/"));
        assert!(!follows("http://a.test/docs/", "https://a.test/login"));
    }
}
