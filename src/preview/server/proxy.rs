//! A server that a browser uses as its proxy. It answers for one origin from a folder, and forwards
//! nothing, so a browser behind it can reach no other address.

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{io, thread};

use super::http::Request;
use crate::preview::{Preview, PreviewAnswer};

/// The proxy stops listening when it is dropped.
pub(crate) struct SiteProxy {
    address: SocketAddr,
    is_closed: Arc<AtomicBool>,
}

impl SiteProxy {
    /// Serves `site` at `origin`, such as `http://example.localhost`. Without a site, the proxy
    /// refuses every request. `fallback` is the path of the page that a visitor gets for an address
    /// that has no file, as on a host that is set up for an app with routes.
    pub(crate) fn start(
        origin: &'static str,
        site: Option<Preview>,
        fallback: Option<String>,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let proxy = Self { address: listener.local_addr()?, is_closed: Arc::default() };
        let respond = move |request: &mut Request| {
            // A proxy is asked for a whole URL.
            let path = request.target.strip_prefix(origin).filter(|path| path.starts_with('/'))?;
            let site = site.as_ref()?;
            let is_missing = || {
                matches!(site.answer(path), PreviewAnswer::NotFound | PreviewAnswer::File(404, _))
            };
            let is_visit = request.header("sec-fetch-dest") == Some("document");
            request.target =
                fallback.as_deref().filter(|_| is_visit && is_missing()).unwrap_or(path).to_owned();
            Some(super::answer(request, site, |_| {}))
        };
        let is_closed = Arc::clone(&proxy.is_closed);
        thread::Builder::new().spawn(move || super::accept(&listener, &is_closed, respond))?;
        Ok(proxy)
    }

    pub(crate) fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for SiteProxy {
    fn drop(&mut self) {
        self.is_closed.store(true, Ordering::SeqCst);
        // This wakes the listening thread, which looks at the flag only after a connection.
        let _ = TcpStream::connect(self.address);
    }
}
