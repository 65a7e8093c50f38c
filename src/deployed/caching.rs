//! What a browser does when a second page needs a file that it has already fetched.

use super::client::Answer;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Caching {
    /// The browser uses its copy. The number is the lifetime in seconds, if the host states one.
    Keeps(Option<u64>),
    /// The browser asks whether the file has changed, which costs a round trip.
    Asks,
    FetchesAgain,
}

impl Caching {
    pub(super) fn of(answer: &Answer) -> Self {
        let has = |name| answer.header(name).is_some();
        let control = answer.header("cache-control").unwrap_or_default().to_ascii_lowercase();
        let says = |word| control.split(',').any(|directive| directive.trim() == word);
        let max_age =
            control.split(',').find_map(|it| it.trim().strip_prefix("max-age=")?.parse().ok());
        let lifetime =
            if says("no-cache") { Some(0) } else { max_age.or_else(|| until_expiry(answer)) };
        match lifetime {
            _ if says("no-store") => Self::FetchesAgain,
            Some(1..) => Self::Keeps(lifetime),
            // Without a stated lifetime, browsers guess one from the file's age.
            None if has("last-modified") => Self::Keeps(None),
            _ if has("etag") || has("last-modified") => Self::Asks,
            _ => Self::FetchesAgain,
        }
    }

    /// The seconds for which a browser keeps the file, or `None` if the browser guesses them.
    pub(super) fn lifetime(self) -> Option<u64> {
        match self {
            Self::Keeps(lifetime) => lifetime,
            Self::Asks | Self::FetchesAgain => Some(0),
        }
    }
}

/// The seconds until the time in `Expires`. A value that is not a date, such as `0`, counts as a
/// time in the past.
fn until_expiry(answer: &Answer) -> Option<u64> {
    let date = |name| httpdate::parse_http_date(&answer.header(name)?).ok();
    answer.header("expires")?;
    let now = date("date").unwrap_or_else(std::time::SystemTime::now);
    Some(date("expires").and_then(|end| end.duration_since(now).ok()).map_or(0, |it| it.as_secs()))
}
