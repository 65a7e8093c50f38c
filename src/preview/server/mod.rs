//! Answers on loopback as a static host would, with a thread for each connection. `serve` and
//! `verify --browser` share it.

mod http;
mod proxy;
mod reply;

use std::io::{self, BufReader};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use self::http::{Request, Response};
pub(crate) use self::proxy::SiteProxy;
use super::{Preview, PreviewAnswer};

/// The whole answer for a missing file, on a site without an error page.
pub(crate) const NOT_FOUND_TEXT: &str = "There is no such file.";

/// Browsers keep spare connections open. A longer timeout saves handshakes, and a shorter one frees
/// threads sooner.
const IDLE_TIMEOUT: Duration = Duration::from_secs(30);

/// `accept` fails while file descriptors are short, and retrying at once would spin.
const ACCEPT_RETRY: Duration = Duration::from_millis(50);

/// Serves `site` until the process ends. `warn` is told of each file that cannot be read.
pub fn serve(listener: &TcpListener, site: Preview, warn: fn(&str)) {
    accept(listener, &AtomicBool::new(false), move |request| {
        Some(if !request.target.starts_with('/') {
            Response::malformed_request()
        } else if !request.names_this_machine() {
            Response::message(403, "Open this preview as 127.0.0.1 or localhost.")
        } else {
            answer(request, &site, warn)
        })
    });
}

/// Accepts connections until `is_closed` is set, which is noticed after the next connection. If
/// `respond` gives no response, the connection is dropped.
fn accept(
    listener: &TcpListener,
    is_closed: &AtomicBool,
    respond: impl Fn(&mut Request) -> Option<Response> + Send + Sync + 'static,
) {
    let respond = Arc::new(respond);
    while !is_closed.load(Ordering::SeqCst) {
        let respond = Arc::clone(&respond);
        let started = listener.accept().and_then(|(stream, _)| {
            // An error here means that the browser has closed the connection, which is not worth
            // reporting.
            thread::Builder::new().spawn(move || serve_connection(&stream, &*respond).ok())
        });
        if started.is_err() {
            thread::sleep(ACCEPT_RETRY);
        }
    }
}

fn serve_connection(
    stream: &TcpStream,
    respond: &impl Fn(&mut Request) -> Option<Response>,
) -> io::Result<()> {
    stream.set_read_timeout(Some(IDLE_TIMEOUT))?;
    stream.set_nodelay(true)?;
    let mut reader = BufReader::new(stream);
    loop {
        let mut request = match Request::read(&mut reader)? {
            Ok(request) => request,
            Err(refusal) => return refusal.send(stream, None),
        };
        let Some(response) = respond(&mut request) else { return Ok(()) };
        response.send(stream, Some(&request))?;
        if !request.keeps_alive() {
            return Ok(());
        }
    }
}

fn answer(request: &Request, site: &Preview, warn: fn(&str)) -> Response {
    if !matches!(request.method.as_str(), "GET" | "HEAD") {
        return Response::message(405, "A static host takes only GET and HEAD.")
            .with("Allow", "GET, HEAD");
    }
    let (status, path) = match site.answer(&request.target) {
        PreviewAnswer::File(status, path) => (status, path),
        PreviewAnswer::NotFound => return Response::message(404, NOT_FOUND_TEXT),
        PreviewAnswer::Redirect(status, to) => {
            return Response::message(status, "Moved.").with("Location", to);
        }
    };
    match reply::with_file(request, site, &path, status) {
        Ok(response) => with_hosts_headers(response, site, &request.target),
        Err(error) => {
            warn(&format!("warning: cannot read {}: {error}", path.display()));
            Response::message(500, "The file cannot be read.")
        }
    }
}

fn with_hosts_headers(mut response: Response, site: &Preview, target: &str) -> Response {
    for (name, value) in site.sending().headers() {
        response = response.with(name, value);
    }
    response.overruled_by(site.headers(target))
}
