//! The network and the browser, as `single-file --embed-outside` uses them.
//!
//! The URLs come from the site's pages, which the user may not have written, and what they lead to
//! ends up in a file that is passed on. So only public HTTPS addresses are fetched, after every
//! redirect too, unless the user has named the host.

mod public;

use std::time::Duration;

use ureq::Agent;
use ureq::unversioned::transport::DefaultConnector;
use url::Url;

use self::public::{NamedHosts, NotPublic, PublicResolver};
use crate::delivery::packed::single_file::{Download, Network};
use crate::deployed::client::{is_loopback, tls_config};
use crate::deployed::encoding;
use crate::error::{Error, Result};
use crate::host::media_type;
use crate::options::Progress;

const LONGEST_REQUEST: Duration = Duration::from_secs(30);
const MOST_REDIRECTS: usize = 10;
/// Font services choose the format by this header, and give WOFF2 only to browsers that they know.
const USER_AGENT: &str = concat!(
    "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/130.0.0.0 ",
    "Safari/537.36 sxhc/",
    env!("CARGO_PKG_VERSION")
);

pub(crate) struct Internet<'a> {
    named: NamedHosts,
    /// The client that connects only to public addresses. This client uses no proxy, because a
    /// proxy would hide which address a name leads to.
    guarded: Agent,
    /// The client for hosts that the user has named, which heeds variables such as `HTTPS_PROXY`.
    trusting: Agent,
    /// For a named host on this machine, which a proxy could not reach.
    local: Agent,
    progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Internet<'a> {
    pub(crate) fn new(hosts: &[String], progress: &'a (dyn Fn(Progress) + Sync)) -> Result<Self> {
        let tls = tls_config(true)?;
        let config = || {
            Agent::config_builder()
                .tls_config(tls.clone())
                .user_agent(USER_AGENT)
                .timeout_global(Some(LONGEST_REQUEST))
                .http_status_as_error(false)
                // Each redirect must pass the same test as the first address.
                .max_redirects(0)
        };
        let direct = || config().proxy(None).build();
        Ok(Self {
            named: NamedHosts::parse(hosts)?,
            guarded: Agent::with_parts(direct(), DefaultConnector::default(), PublicResolver),
            trusting: config().build().new_agent(),
            local: direct().new_agent(),
            progress,
        })
    }

    fn agent_for(&self, url: &Url) -> std::result::Result<&Agent, String> {
        match (url.scheme(), self.named.contains(url)) {
            ("http" | "https", true) if is_loopback(url) => Ok(&self.local),
            ("http" | "https", true) => Ok(&self.trusting),
            ("https", false) => Ok(&self.guarded),
            ("http", false) => Err(refusal(url, "it is not HTTPS")),
            _ => Err("it is no web address".into()),
        }
    }

    /// Makes one request. A redirect is given as the address to which it leads.
    fn request(&self, url: &Url) -> std::result::Result<Step, String> {
        let request = self.agent_for(url)?.get(url.as_str()).header("Accept-Encoding", "gzip, br");
        let response = request.call().map_err(|error| match error {
            ureq::Error::Other(cause) if cause.is::<NotPublic>() => {
                refusal(url, &cause.to_string())
            }
            other => other.to_string(),
        })?;
        let (head, body) = response.into_parts();
        let header = |name| head.headers.get(name).and_then(|value| value.to_str().ok());
        match (head.status.as_u16(), header("location")) {
            (200, _) => {}
            (301 | 302 | 303 | 307 | 308, Some(location)) => {
                return url.join(location).map(Step::Redirect).map_err(|error| error.to_string());
            }
            (status, _) => return Err(format!("the host answers {status}")),
        }
        let media_type = media_type::essence(header("content-type").unwrap_or_default());
        if ["text/html", "audio/", "video/"].iter().any(|kind| media_type.starts_with(kind)) {
            return Err(format!("it is {media_type}, and not a script, style, font or image"));
        }
        let bytes = encoding::read_within_limit(body.into_reader())
            .and_then(|sent| encoding::decode(header("content-encoding").unwrap_or_default(), sent))
            .map_err(|error| error.to_string())?;
        Ok(Step::Done(Download { url: url.clone(), media_type, bytes }))
    }
}

enum Step {
    Redirect(Url),
    Done(Download),
}

fn refusal(url: &Url, cause: &str) -> String {
    let host = url.authority().rsplit('@').next().unwrap_or_default();
    format!("{cause}; --embed-outside={host} allows it")
}

impl Network for Internet<'_> {
    fn download(&self, first: &Url) -> std::result::Result<Download, String> {
        let mut url = first.clone();
        for _ in 0..=MOST_REDIRECTS {
            url.set_fragment(None);
            match self.request(&url) {
                Ok(Step::Done(download)) => return Ok(download),
                Ok(Step::Redirect(next)) => url = next,
                Err(cause) if url.origin() == first.origin() => return Err(cause),
                Err(cause) => {
                    let origin = url.origin().ascii_serialization();
                    return Err(format!("it redirects to {origin}, where {cause}"));
                }
            }
        }
        Err("it redirects without end".into())
    }

    fn watch_pages(&self, file: &[u8], pages: &[String]) -> Result<Vec<String>> {
        // Only its owner may read such a file, which matters for a private site.
        let copy = tempfile::NamedTempFile::with_suffix(".html")
            .map_err(Error::io("write into", &std::env::temp_dir()))?;
        std::fs::write(copy.path(), file).map_err(Error::io("write", copy.path()))?;
        crate::browser_check::outside_addresses(copy.path(), pages, self.progress)
    }
}
