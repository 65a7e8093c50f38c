//! A pair of HTTP proxies that carry XML between them as Millau, and all else unchanged.
//!
//! ```text
//! cargo run --example xml_proxy -- server 127.0.0.1:8001 127.0.0.1:8000
//! cargo run --example xml_proxy -- client 127.0.0.1:8002 127.0.0.1:8001
//! ```
//!
//! A program that asks port 8002 now reaches the server on port 8000. A proxy opens one upstream
//! connection for each connection that it accepts, and closes the two together. So the client and
//! the server decide how long a connection is kept.
//!
//! XML bodies travel between the proxies as messages, with `Content-Encoding: x-millau`. Both proxies
//! know the DTD in `xml-rpc.dtd`.
//!
//! - A body is XML if its media type ends in `/xml` or `+xml`. Other bodies pass unchanged, at any
//!   size. So does XML that is already compressed.
//! - A request with an XML body loses its `Accept-Encoding`. Otherwise the server might gzip a reply
//!   that Millau codes better.
//! - A chunked XML body arrives with a `Content-Length` and without trailers.
//! - The proxy itself answers `Expect: 100-continue`.
//!
//! A damaged or malformed request gets 400, and a request with XML of over 16 MiB gets 413. A reply
//! with any of these faults, or an upstream that cannot be reached, gives 502. The proxy then
//! closes that connection. This is only an example: it has no TLS, and starts a thread for every
//! connection.

#[path = "support/http.rs"]
mod http;

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::process::ExitCode;
use std::thread;
use std::time::Duration;

use http::{Framing, Head, MILLAU, malformed};
use sxhc::xml::{self, DecodeError, Dtd};

/// An XML body is held in memory whole. Other bodies pass as they come, at any size.
const LARGEST_XML: usize = 16 << 20;
/// XML that does not compress grows a little as a message.
const LARGEST_MESSAGE: usize = LARGEST_XML + 1024;
const LONGEST_SILENCE: Duration = Duration::from_secs(300);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Client,
    Server,
}

struct Proxy {
    side: Side,
    upstream: SocketAddr,
    /// Both proxies know this DTD, so calls and their replies travel without its tables.
    dtd: Dtd,
}

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect();
    let Some((side, listen, upstream)) = parse_arguments(&arguments) else {
        eprintln!("usage: xml_proxy client|server LISTEN UPSTREAM, each address as 127.0.0.1:PORT");
        return ExitCode::from(2);
    };
    if let Err(error) = run(side, listen, upstream) {
        eprintln!("xml_proxy: cannot serve on {listen}: {error}");
    }
    ExitCode::FAILURE
}

fn parse_arguments(arguments: &[String]) -> Option<(Side, SocketAddr, SocketAddr)> {
    let [side, listen, upstream] = arguments else { return None };
    let side = match side.as_str() {
        "client" => Side::Client,
        "server" => Side::Server,
        _ => return None,
    };
    Some((side, listen.parse().ok()?, upstream.parse().ok()?))
}

fn run(side: Side, listen: SocketAddr, upstream: SocketAddr) -> io::Result<()> {
    let dtd = Dtd::parse(include_bytes!("xml-rpc.dtd")).map_err(io::Error::other)?;
    let proxy = &Proxy { side, upstream, dtd };
    let listener = TcpListener::bind(listen)?;
    writeln!(io::stdout(), "Listening on {}", listener.local_addr()?)?;
    thread::scope(|scope| {
        for caller in listener.incoming().flatten() {
            // If there is no thread to be had, only this connection is lost.
            let _ = thread::Builder::new().spawn_scoped(scope, move || proxy.serve(caller));
        }
    });
    Ok(())
}

type Connection = BufReader<TcpStream>;

fn connection(stream: TcpStream) -> io::Result<Connection> {
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(LONGEST_SILENCE))?;
    stream.set_write_timeout(Some(LONGEST_SILENCE))?;
    Ok(BufReader::new(stream))
}

/// Why a connection ends.
enum Stop {
    /// There is no error to report, or it is too late to report one because a reply has begun.
    Quietly,
    WithError {
        status: &'static str,
        cause: String,
    },
}

fn bad_request(error: io::Error) -> Stop {
    let status = match error.kind() {
        ErrorKind::FileTooLarge => "413 Content Too Large",
        ErrorKind::InvalidData => "400 Bad Request",
        _ => return Stop::Quietly,
    };
    Stop::WithError { status, cause: format!("the request was refused: {error}") }
}

fn bad_gateway(error: io::Error) -> Stop {
    Stop::WithError { status: "502 Bad Gateway", cause: format!("no usable reply: {error}") }
}

/// A request or reply that is ready to be forwarded.
enum Outgoing {
    Whole(Vec<u8>),
    /// The head is forwarded first, and then the body is copied as it arrives.
    Unchanged(Head, Framing),
}

impl Outgoing {
    fn send(self, from: &mut Connection, mut to: &TcpStream) -> io::Result<()> {
        match self {
            Self::Whole(bytes) => to.write_all(&bytes),
            Self::Unchanged(head, framing) => {
                to.write_all(&head.to_bytes())?;
                http::copy_body(from, framing, &mut to)
            }
        }
    }
}

impl Proxy {
    fn serve(&self, caller: TcpStream) -> io::Result<()> {
        let mut caller = connection(caller)?;
        let mut upstream = None;
        loop {
            match self.exchange(&mut caller, &mut upstream) {
                Ok(()) => {}
                Err(Stop::Quietly) => return Ok(()),
                Err(Stop::WithError { status, cause }) => return refuse(caller, status, &cause),
            }
        }
    }

    /// Carries one request and its reply.
    fn exchange(&self, caller: &mut Connection, kept: &mut Option<Connection>) -> Result<(), Stop> {
        let mut request = Head::read(caller).map_err(bad_request)?.ok_or(Stop::Quietly)?;
        if !request.word(2).starts_with(b"HTTP/1.") {
            return Err(bad_request(malformed("it is not HTTP/1.0 or HTTP/1.1")));
        }
        let is_head = request.word(0) == b"HEAD";
        let is_last = closes(&request, request.word(2));
        let wants_millau =
            self.side == Side::Server && request.take_last("Accept-Encoding", MILLAU);
        let request = self.prepare_request(request, caller).map_err(bad_request)?;

        let is_reused = kept.is_some();
        let upstream = match kept {
            Some(upstream) => upstream,
            None => kept.insert(self.connect().map_err(bad_gateway)?),
        };
        // A server may refuse a request without reading it all, so look for a reply in any case.
        let sent = request.send(caller, upstream.get_ref());
        if sent.as_ref().is_err_and(|error| error.kind() == ErrorKind::InvalidData) {
            return sent.map_err(bad_request);
        }
        let reply = match final_reply(upstream, caller.get_ref()) {
            Ok(Some(reply)) => reply,
            // The server closed an idle connection. Callers know to try again when they see that.
            Ok(None) if is_reused => return Err(Stop::Quietly),
            Err(error) if is_reused && error.kind() == ErrorKind::ConnectionReset => {
                return Err(Stop::Quietly);
            }
            Ok(None) => return Err(bad_gateway(malformed("the upstream closed the connection"))),
            Err(error) => return Err(bad_gateway(error)),
        };
        if reply.word(1) == b"101" {
            let _ = tunnel(&reply, caller, upstream);
            return Err(Stop::Quietly);
        }

        let framing = if is_head || matches!(reply.word(1), b"204" | b"304") {
            Framing::Length(0)
        } else {
            reply.framing().map_err(bad_gateway)?.unwrap_or(Framing::UntilClose)
        };
        let is_last = is_last || closes(&reply, reply.word(0)) || framing == Framing::UntilClose;
        let reply = self.prepare_reply(reply, framing, upstream, wants_millau);
        let relayed = reply.map_err(bad_gateway)?.send(upstream, caller.get_ref());
        if is_last || sent.is_err() || relayed.is_err() { Err(Stop::Quietly) } else { Ok(()) }
    }

    fn connect(&self) -> io::Result<Connection> {
        match TcpStream::connect(self.upstream) {
            Ok(stream) => connection(stream),
            Err(error) => Err(io::Error::other(format!("cannot reach {}: {error}", self.upstream))),
        }
    }

    fn prepare_request(&self, mut head: Head, caller: &mut Connection) -> io::Result<Outgoing> {
        let framing = head.framing()?.unwrap_or(Framing::Length(0));
        // The proxy reads the body before it hears from the server, so it must send `100 Continue`
        // itself.
        if head.take_last("Expect", "100-continue") {
            caller.get_ref().write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
        }
        if self.side == Side::Server {
            return self.decoded(head, framing, caller);
        }
        if is_to_be_coded(&head, framing) {
            // Otherwise the server might gzip its reply, and a gzipped body cannot be coded as XML
            // and still arrive byte for byte.
            head.remove("Accept-Encoding");
        }
        head.add("Accept-Encoding", MILLAU);
        self.encoded(head, framing, caller)
    }

    fn prepare_reply(
        &self,
        head: Head,
        framing: Framing,
        upstream: &mut Connection,
        wants_millau: bool,
    ) -> io::Result<Outgoing> {
        match self.side {
            Side::Client => self.decoded(head, framing, upstream),
            Side::Server if wants_millau => self.encoded(head, framing, upstream),
            Side::Server => Ok(Outgoing::Unchanged(head, framing)),
        }
    }

    fn encoded(
        &self,
        mut head: Head,
        framing: Framing,
        from: &mut Connection,
    ) -> io::Result<Outgoing> {
        if !is_to_be_coded(&head, framing) {
            return Ok(Outgoing::Unchanged(head, framing));
        }
        let document = http::read_body(from, framing, LARGEST_XML)?;
        head.add("Content-Encoding", MILLAU);
        Ok(Outgoing::Whole(head.with_body(&xml::encode(&document, Some(&self.dtd)))))
    }

    fn decoded(
        &self,
        mut head: Head,
        framing: Framing,
        from: &mut Connection,
    ) -> io::Result<Outgoing> {
        if framing == Framing::Length(0) || !head.take_last("Content-Encoding", MILLAU) {
            return Ok(Outgoing::Unchanged(head, framing));
        }
        let message = http::read_body(from, framing, LARGEST_MESSAGE)?;
        match xml::decode(&message, Some(&self.dtd), LARGEST_XML) {
            Ok(document) => Ok(Outgoing::Whole(head.with_body(&document))),
            Err(error @ DecodeError::TooLarge { .. }) => {
                Err(io::Error::new(ErrorKind::FileTooLarge, error))
            }
            Err(error) => Err(malformed(error)),
        }
    }
}

fn is_to_be_coded(head: &Head, framing: Framing) -> bool {
    if framing == Framing::Length(0) {
        return false;
    }
    match head.values("Content-Encoding").last() {
        // The other proxy removes one layer of this coding. So a body that arrives already coded
        // must be coded again, in order to leave as it came.
        Some(coding) => coding == MILLAU,
        None => head.values("Content-Type").first().is_some_and(|it| is_xml(it)),
    }
}

fn is_xml(content_type: &str) -> bool {
    let media_type = content_type.split(';').next().unwrap_or_default().trim();
    media_type.ends_with("/xml") || media_type.ends_with("+xml")
}

/// Whether the sender of `head` ends the connection after this exchange.
fn closes(head: &Head, version: &[u8]) -> bool {
    let options = head.values("Connection");
    if version == b"HTTP/1.0" {
        return !options.contains(&"keep-alive".into());
    }
    options.contains(&"close".into())
}

/// Passes on interim replies, such as early hints, and returns the final reply.
fn final_reply(upstream: &mut Connection, mut caller: &TcpStream) -> io::Result<Option<Head>> {
    while let Some(reply) = Head::read(upstream)? {
        if !reply.word(0).starts_with(b"HTTP/1.") {
            return Err(malformed("it is not HTTP/1.0 or HTTP/1.1"));
        }
        if !reply.word(1).starts_with(b"1") || reply.word(1) == b"101" {
            return Ok(Some(reply));
        }
        caller.write_all(&reply.to_bytes())?;
    }
    Ok(None)
}

/// After a switch to another protocol, such as WebSocket, copies bytes both ways.
fn tunnel(reply: &Head, caller: &mut Connection, upstream: &mut Connection) -> io::Result<()> {
    let mut to_caller = caller.get_ref().try_clone()?;
    let to_upstream = upstream.get_ref().try_clone()?;
    to_caller.write_all(&reply.to_bytes())?;
    thread::scope(|scope| {
        scope.spawn(|| copy_to_the_end(caller, to_upstream));
        copy_to_the_end(upstream, to_caller)
    })
}

fn copy_to_the_end(from: &mut Connection, mut to: TcpStream) -> io::Result<()> {
    let copied = io::copy(from, &mut to);
    to.shutdown(Shutdown::Write).and(copied).map(drop)
}

fn refuse(mut caller: Connection, status: &str, cause: &str) -> io::Result<()> {
    let mut head = Head::new(&format!("HTTP/1.1 {status}"));
    head.add("Content-Type", "text/plain; charset=utf-8");
    head.add("Connection", "close");
    caller.get_ref().write_all(&head.with_body(format!("xml_proxy: {cause}\n").as_bytes()))?;
    // Closing with bytes unread would reset the connection, and the caller might lose the reply.
    caller.get_ref().shutdown(Shutdown::Write)?;
    caller.get_ref().set_read_timeout(Some(Duration::from_secs(5)))?;
    io::copy(&mut caller.by_ref().take(1 << 30), &mut io::sink()).map(drop)
}
