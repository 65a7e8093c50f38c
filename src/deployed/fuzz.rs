//! What the fuzz target for a host's answers runs.

use std::time::{Duration, Instant};

use ureq::http::{HeaderMap, HeaderName, HeaderValue};
use url::Url;

use super::client::{Answer, Client, retry_after};
use super::page::{self, PageCheck};
use super::report::Observations;

/// Checks `data` as a page: lines of headers, an empty line, and the body. Without the empty line,
/// it is all body.
pub(crate) fn check_answer(data: &[u8], formats: fn(&Client) -> Vec<Box<dyn PageCheck + '_>>) {
    let (head, body) = match memchr::memmem::find(data, b"\n\n") {
        Some(end) if !data.starts_with(b"<") => (&data[..end], &data[end + 2..]),
        _ => (&data[..0], data),
    };
    let mut headers = HeaderMap::new();
    for line in String::from_utf8_lossy(head).lines().take(100) {
        if let Some((name, value)) = line.split_once(": ")
            && let (Ok(name), Ok(value)) =
                (name.parse::<HeaderName>(), value.parse::<HeaderValue>())
        {
            headers.append(name, value);
        }
    }
    retry_after(&headers);

    let url = Url::parse("http://127.0.0.1/a/b.html").unwrap();
    // The client's deadline has already passed, so it sends no request.
    let client = Client::new(&url, Duration::ZERO, Some(Instant::now())).unwrap();
    if let Ok(answer) = Answer::new(url, headers, body.to_vec()) {
        let mut seen = Observations::default();
        page::check(&answer, true, &mut formats(&client), &mut seen);
        seen.finish();
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use proptest::collection::vec;
    use proptest::sample::{Index, select};
    use proptest::{prelude::any, proptest};

    /// The seeds of the fuzz target.
    fn samples() -> Vec<Vec<u8>> {
        let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
        let answers = ["plain", "gzip", "zstd"].map(|name| format!("answers/{name}.bin"));
        let pages = ["site-1", "site-inline-1", "classic-inline-1"]
            .map(|name| format!("golden/site/{name}/page1.html"));
        answers.iter().chain(&pages).map(|path| std::fs::read(tests.join(path)).unwrap()).collect()
    }

    proptest! {
        #[test]
        fn no_edit_of_an_answer_causes_a_panic(
            mut sample in select(samples()),
            edits in vec((any::<Index>(), 0..4usize, vec(any::<u8>(), 0..4)), 0..4),
        ) {
            for (place, removed, bytes) in edits {
                let start = place.index(sample.len());
                sample.splice(start..sample.len().min(start + removed), bytes);
            }
            super::check_answer(&sample, crate::delivery::page_checks);
        }
    }
}
