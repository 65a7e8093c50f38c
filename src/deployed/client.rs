//! Fetches from one origin as a browser would, within limits of time and size.

use std::cell::Cell;
use std::fmt::Display;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use ureq::http::{HeaderMap, Response};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::typestate::WithoutBody;
use ureq::{Agent, Body, RequestBuilder};
use url::{Host, Origin, Url};

use super::encoding;
use crate::error::Error;
use crate::host::media_type;

pub(super) const MOST_REDIRECTS: usize = 10;
/// How often one request is repeated for a host that says it is busy.
const MOST_RETRIES: u32 = 4;

pub(crate) struct Client {
    agent: Agent,
    origin: Origin,
    deadline: Option<Instant>,
    failures: Cell<usize>,
    /// The status that the host sent, if it stayed busy for too long. No more requests are sent
    /// once this is set.
    busy_status: Cell<Option<u16>>,
}

/// An answer with its content.
pub(crate) struct Answer {
    /// Where the redirects ended.
    pub(crate) url: Url,
    headers: HeaderMap,
    /// The body, after its `Content-Encoding` has been undone.
    pub(crate) body: Vec<u8>,
    pub(crate) wire_bytes: usize,
    /// Whether the host sent it with status 404, as its page for a missing address.
    pub(crate) is_error_page: bool,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum Failure {
    #[error("it is missing: the host answers {0}")]
    Missing(u16),
    #[error("the host answers {0}")]
    Status(u16),
    #[error(
        "it was not checked: the host answers {0}, and wants fewer requests; try again later, or with a longer --timeout"
    )]
    Busy(u16),
    #[error("it leads to another origin, {}, which was not asked", without_secrets(.0))]
    Leaves(Url),
    #[error("{0}")]
    StillCompressed(String),
    #[error("it cannot be fetched: {0}")]
    Unreadable(String),
}

impl Client {
    pub(crate) fn new(
        start: &Url,
        timeout: Duration,
        deadline: Option<Instant>,
    ) -> Result<Self, Error> {
        let mut config = Agent::config_builder()
            .tls_config(tls_config(start.scheme() == "https")?)
            .user_agent(concat!("sxhc/", env!("CARGO_PKG_VERSION")))
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            // We follow redirects ourselves, so that no request leaves the origin.
            .max_redirects(0);
        if is_loopback(start) {
            config = config.proxy(None);
        }
        let agent = config.build().new_agent();
        let (failures, busy_status) = Default::default();
        Ok(Self { agent, origin: start.origin(), deadline, failures, busy_status })
    }

    /// How many requests got no whole answer.
    pub(crate) fn failures(&self) -> usize {
        self.failures.get()
    }

    pub(crate) fn get(&self, url: &Url) -> Result<Answer, Failure> {
        let mut url = url.clone();
        for _ in 0..=MOST_REDIRECTS {
            url.set_fragment(None);
            if url.origin() != self.origin {
                return Err(Failure::Leaves(url));
            }
            let response = self.request(|| self.agent.get(url.as_str()))?;
            match (response.status().as_u16(), header(response.headers(), "location")) {
                (200..=299, _) => return self.read(url, response),
                (301 | 302 | 303 | 307 | 308, Some(location)) => {
                    url = url.join(&location).map_err(|error| self.fail(error))?;
                }
                (status @ (404 | 410), _) => return Err(Failure::Missing(status)),
                (status, _) => return Err(Failure::Status(status)),
            }
        }
        Err(Failure::Unreadable("it redirects without end".into()))
    }

    /// What the host sends with status 404 for `url`, which [`Self::get`] has found missing.
    pub(crate) fn error_page(&self, url: &Url) -> Option<Answer> {
        let response = self.request(|| self.agent.get(url.as_str())).ok()?;
        let page = (response.status() == 404).then(|| self.read(url.clone(), response).ok())??;
        Some(Answer { is_error_page: true, ..page })
    }

    fn read(&self, url: Url, response: Response<Body>) -> Result<Answer, Failure> {
        let (head, body) = response.into_parts();
        let sent = encoding::read_within_limit(body.into_reader());
        Answer::new(url, head.headers, sent.map_err(|error| self.fail(error))?)
    }

    /// Asks only for the headers of `url`, which [`Self::get`] has reached before.
    pub(crate) fn head(&self, url: &Url) -> Result<(), Failure> {
        let status = self.request(|| self.agent.head(url.as_str()))?.status();
        if status.is_success() { Ok(()) } else { Err(Failure::Status(status.as_u16())) }
    }

    /// Waits and asks again while the host says that it is busy, as long as there is time.
    fn request(
        &self,
        request: impl Fn() -> RequestBuilder<WithoutBody>,
    ) -> Result<Response<Body>, Failure> {
        let mut retries = 0;
        loop {
            if let Some(status) = self.busy_status.get() {
                self.failures.set(self.failures.get() + 1);
                return Err(Failure::Busy(status));
            }
            let response = self.send(request())?;
            let status = response.status().as_u16();
            let wait = match (status, retry_after(response.headers())) {
                (429 | 503, Some(wait)) => wait,
                (429, None) => Duration::from_secs(1 << retries),
                _ => return Ok(response),
            };
            let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
            if retries == MOST_RETRIES || left.is_some_and(|left| wait >= left) {
                self.busy_status.set(Some(status));
            } else {
                std::thread::sleep(wait);
                retries += 1;
            }
        }
    }

    fn send(&self, request: RequestBuilder<WithoutBody>) -> Result<Response<Body>, Failure> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(self.fail("the time for the whole check is up"));
        }
        // Some hosts rewrite a page only if the request says that it accepts HTML.
        let request = request.header("Accept", "text/html,*/*;q=0.8");
        request.header("Accept-Encoding", "gzip, br, zstd").call().map_err(|error| self.fail(error))
    }

    fn fail(&self, cause: impl ToString) -> Failure {
        self.failures.set(self.failures.get() + 1);
        Failure::Unreadable(cause.to_string())
    }
}

impl Answer {
    /// `sent` is the body as it came over the wire.
    pub(super) fn new(url: Url, headers: HeaderMap, sent: Vec<u8>) -> Result<Self, Failure> {
        let wire_bytes = sent.len();
        let encodings = header(&headers, "content-encoding").unwrap_or_default();
        let body = encoding::decode(&encodings, sent)
            .map_err(|error| Failure::Unreadable(error.to_string()))?;
        let is_text = header(&headers, "content-type").is_none_or(|sent_as| {
            media_type::essence(&sent_as) == "text/html"
                || media_type::runs_as_script(&sent_as, true)
        });
        if is_text && let Some(cause) = encoding::still_compressed(&encodings, &body) {
            return Err(Failure::StillCompressed(cause));
        }
        Ok(Self { url, headers, body, wire_bytes, is_error_page: false })
    }

    /// The value of the header `name`, which must be given in lower case.
    pub(crate) fn header(&self, name: &str) -> Option<String> {
        header(&self.headers, name)
    }
}

/// The value of a header. If the header was sent more than once, its values are joined by commas.
fn header(headers: &HeaderMap, name: &str) -> Option<String> {
    let values = headers.get_all(name).into_iter();
    let values: Vec<_> = values.map(|value| String::from_utf8_lossy(value.as_bytes())).collect();
    (!values.is_empty()).then(|| values.join(", "))
}

/// The URL as a message may show it: without a password, and without the query, which may hold a
/// token.
pub(super) fn without_secrets(url: &Url) -> String {
    url.origin().ascii_serialization() + url.path()
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// How long the host asks us to wait. `Retry-After` holds seconds, or a date by the host's clock.
pub(super) fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let value = header(headers, "retry-after")?;
    let date = |text: &str| httpdate::parse_http_date(text).ok();
    let now = header(headers, "date").and_then(|text| date(&text)).unwrap_or_else(SystemTime::now);
    let until_date = || Some(date(&value)?.duration_since(now).unwrap_or_default());
    value.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}

/// The settings for TLS. Root certificates are loaded only if `needs_roots` is set, so that a wrong
/// `SSL_CERT_FILE` does not stop a check over plain HTTP.
pub(crate) fn tls_config(needs_roots: bool) -> Result<TlsConfig, Error> {
    // The `ring` provider lacks post-quantum key exchange. But it is far lighter to build than the
    // default provider, and we fetch only public pages.
    #[allow(deprecated)]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().unversioned_rustls_crypto_provider(provider);
    Ok(if needs_roots { tls.root_certs(root_certificates()?) } else { tls }.build())
}

/// The root certificates to trust. They are Mozilla's, unless `SSL_CERT_FILE` names others, as it
/// does for curl and OpenSSL.
fn root_certificates() -> Result<RootCerts, Error> {
    let Some(path) = std::env::var_os("SSL_CERT_FILE").filter(|path| !path.is_empty()) else {
        return Ok(RootCerts::WebPki);
    };
    let refuse = |cause: &dyn Display| {
        Error::Usage(format!("cannot read SSL_CERT_FILE, {}: {cause}", path.display()))
    };
    let mut certificates = Vec::new();
    for item in parse_pem(&std::fs::read(&path).map_err(|error| refuse(&error))?) {
        if let PemItem::Certificate(certificate) = item.map_err(|error| refuse(&error))? {
            certificates.push(certificate);
        }
    }
    if certificates.is_empty() {
        return Err(refuse(&"it holds no certificate in PEM format"));
    }
    Ok(RootCerts::new_with_certs(&certificates))
}
