//! As much of HTTP/1.1 as a browser needs from a static host.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufWriter, Cursor, Read, Write};
use std::net::Ipv4Addr;
use std::time::SystemTime;

/// The limit on a request's headers leaves room for the many cookies that other projects set on
/// localhost.
const MAX_HEAD_BYTES: u64 = 64 * 1024;
const MAX_HEADERS: usize = 128;

pub struct Request {
    pub method: String,
    /// The path and query, still percent-encoded. A proxy is sent a whole URL instead.
    pub target: String,
    is_http_1_1: bool,
    /// The headers by their names in lower case. The values of a repeated header are joined with
    /// commas.
    headers: BTreeMap<String, String>,
}

impl Request {
    /// The next request, or the response that refuses it. An ended connection is an error.
    pub fn read(reader: &mut impl BufRead) -> io::Result<Result<Self, Response>> {
        let mut limited = reader.take(MAX_HEAD_BYTES);
        let mut head = Vec::new();
        while !(head.ends_with(b"\n\r\n") || head.ends_with(b"\n\n")) {
            if limited.read_until(b'\n', &mut head)? == 0 {
                return match limited.limit() {
                    0 => Ok(Err(Response::message(431, "The request's headers are too long."))),
                    _ => Err(io::ErrorKind::UnexpectedEof.into()),
                };
            }
        }
        Ok(Self::parse(&head).ok_or_else(Response::malformed_request))
    }

    fn parse(head: &[u8]) -> Option<Self> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        parsed.parse(head).ok().filter(httparse::Status::is_complete)?;
        let mut headers = BTreeMap::<_, String>::new();
        for header in &*parsed.headers {
            let list = headers.entry(header.name.to_ascii_lowercase()).or_default();
            if !list.is_empty() {
                list.push_str(", ");
            }
            list.push_str(&String::from_utf8_lossy(header.value));
        }
        Some(Self {
            method: parsed.method?.to_owned(),
            target: parsed.path?.to_owned(),
            is_http_1_1: parsed.version? == 1,
            headers,
        })
    }

    /// The value of a header. `name` must be in lower case.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(String::as_str)
    }

    fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.header(name).unwrap_or_default().split(',').map(str::trim)
    }

    /// Whether `If-None-Match` says that the browser has the file with this entity tag.
    pub fn has_current(&self, tag: &str) -> bool {
        self.list("if-none-match").any(|its| its == "*" || its.trim_start_matches("W/") == tag)
    }

    /// Whether the connection can take another request. Request bodies are never read, so a request
    /// that has a body ends its connection.
    pub fn keeps_alive(&self) -> bool {
        self.is_http_1_1
            && !self.list("connection").any(|option| option.eq_ignore_ascii_case("close"))
            && self.header("content-length").is_none_or(|length| length == "0")
            && self.header("transfer-encoding").is_none()
    }

    /// Whether the `Host` header is localhost or an IPv4 address. Other names are refused, so that
    /// a web site that points its own name at 127.0.0.1 cannot read the preview.
    pub fn names_this_machine(&self) -> bool {
        self.header("host").is_none_or(|host| {
            let name = host.rsplit_once(':').map_or(host, |(name, _)| name).to_ascii_lowercase();
            name == "localhost" || name.ends_with(".localhost") || name.parse::<Ipv4Addr>().is_ok()
        })
    }

    /// How much the browser wants an encoding, from 0 to 1. In `Accept-Encoding`, `*` stands for
    /// every encoding that is not listed.
    pub fn encoding_weight(&self, name: &str) -> f32 {
        let mut of_others = 0.0;
        for offer in self.list("accept-encoding") {
            let (offered, parameter) = offer.split_once(';').unwrap_or((offer, "q=1"));
            let weight = parameter.split_once('=').and_then(|(_, q)| q.trim().parse().ok());
            if offered.trim().eq_ignore_ascii_case(name) {
                return weight.unwrap_or(0.0);
            }
            if offered.trim() == "*" {
                of_others = weight.unwrap_or(0.0);
            }
        }
        of_others
    }
}

pub struct Response {
    status: u16,
    headers: Vec<(String, String)>,
    length: u64,
    body: Box<dyn Read>,
}

impl Response {
    pub fn new(status: u16, body: impl Read + 'static, length: u64) -> Self {
        Self { status, headers: Vec::new(), length, body: Box::new(body.take(length)) }
    }

    pub fn bytes(status: u16, body: Vec<u8>) -> Self {
        let length = body.len() as u64;
        Self::new(status, Cursor::new(body), length)
    }

    /// A response in plain text. Browsers must not cache it, even if it is a redirect, because
    /// another site may be served on this port later.
    pub fn message(status: u16, text: &str) -> Self {
        let message = Self::bytes(status, format!("{text}\n").into_bytes());
        message.with("Content-Type", "text/plain").with("Cache-Control", "no-store")
    }

    pub fn malformed_request() -> Self {
        Self::message(400, "The request is malformed.")
    }

    pub fn with(mut self, name: &str, value: impl Into<String>) -> Self {
        self.headers.push((name.to_owned(), value.into()));
        self
    }

    /// Puts the headers of a settings file, whose names are in lower case, in place of ours.
    pub fn overruled_by(mut self, mut headers: Vec<(String, String)>) -> Self {
        const FRAMING: [&str; 5] =
            ["connection", "content-length", "content-range", "date", "transfer-encoding"];
        headers.retain(|(name, value)| {
            let is_token = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            let is_sound = is_token && !name.is_empty() && !value.contains(char::is_control);
            is_sound && !FRAMING.contains(&name.as_str())
        });
        self.headers.retain(|(own, _)| !headers.iter().any(|it| it.0.eq_ignore_ascii_case(own)));
        self.headers.extend(headers);
        self
    }

    pub fn send(mut self, stream: impl Write, request: Option<&Request>) -> io::Result<()> {
        let mut out = BufWriter::new(stream);
        write!(out, "HTTP/1.1 {} {}\r\n", self.status, reason(self.status))?;
        for (name, value) in &self.headers {
            write!(out, "{name}: {value}\r\n")?;
        }
        if self.status != 304 {
            write!(out, "Content-Length: {}\r\n", self.length)?;
        }
        if !request.is_some_and(Request::keeps_alive) {
            out.write_all(b"Connection: close\r\n")?;
        }
        write!(out, "Date: {}\r\n\r\n", httpdate::fmt_http_date(SystemTime::now()))?;
        let wants_body = request.is_none_or(|request| request.method != "HEAD");
        if wants_body && io::copy(&mut self.body, &mut out)? < self.length {
            // The file shrank after its length was sent. Hanging up is the only way left to tell
            // the browser.
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        out.flush()
    }
}

fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        206 => "Partial Content",
        301 => "Moved Permanently",
        302 => "Found",
        303 => "See Other",
        304 => "Not Modified",
        307 => "Temporary Redirect",
        308 => "Permanent Redirect",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        410 => "Gone",
        431 => "Request Header Fields Too Large",
        _ => "Internal Server Error",
    }
}
