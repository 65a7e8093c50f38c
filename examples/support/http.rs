//! The part of HTTP/1.1 that the XML examples need.

use std::io::{self, BufRead, ErrorKind, Read, Write};

/// The `Content-Encoding` of a body that is a message of `sxhc::xml`.
pub const MILLAU: &str = "x-millau";

const LONGEST_HEAD: u64 = 64 << 10;
const MOST_HEADERS: usize = 256;

pub fn malformed(cause: impl ToString) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause.to_string())
}

/// The first line and the headers of a request or a reply.
pub struct Head {
    /// As it was sent, without its line end.
    pub first_line: Vec<u8>,
    headers: Vec<(String, Vec<u8>)>,
}

/// Where a body ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Framing {
    Length(u64),
    Chunked,
    UntilClose,
}

impl Head {
    pub fn new(first_line: &str) -> Self {
        Self { first_line: first_line.into(), headers: Vec::new() }
    }

    /// `None` if the connection ends before a head starts.
    pub fn read(input: &mut impl BufRead) -> io::Result<Option<Self>> {
        let mut input = input.take(LONGEST_HEAD);
        let mut first_line = Vec::new();
        // Some clients send an empty line after a body.
        while first_line.is_empty() {
            if input.fill_buf()?.is_empty() {
                return Ok(None);
            }
            first_line = read_line(&mut input)?.trim_ascii_end().to_vec();
        }
        let lines = read_section(&mut input)?;
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let parsed = httparse::parse_headers(&lines, &mut headers).map_err(malformed)?;
        let httparse::Status::Complete((_, headers)) = parsed else {
            return Err(malformed("the headers are unfinished"));
        };
        let headers = headers.iter().map(|it| (it.name.to_owned(), it.value.to_vec())).collect();
        Ok(Some(Self { first_line, headers }))
    }

    /// A word of the first line. The method is word 0 of a request, and the status is word 1 of a
    /// reply.
    pub fn word(&self, place: usize) -> &[u8] {
        self.first_line.split(|&byte| byte == b' ').nth(place).unwrap_or_default()
    }

    /// The items of all headers of this name, in lower case.
    pub fn values(&self, name: &str) -> Vec<String> {
        let mut values = Vec::new();
        for (_, list) in self.headers.iter().filter(|(it, _)| it.eq_ignore_ascii_case(name)) {
            let list = String::from_utf8_lossy(list).to_lowercase();
            values.extend(list.split(',').map(|item| item.trim().to_owned()));
        }
        values
    }

    pub fn add(&mut self, name: &str, value: impl ToString) {
        self.headers.push((name.into(), value.to_string().into()));
    }

    pub fn remove(&mut self, name: &str) {
        self.headers.retain(|(it, _)| !it.eq_ignore_ascii_case(name));
    }

    /// Undoes [`Self::add`]: removes the last header of this name if it has this value. Returns
    /// whether it removed the header.
    pub fn take_last(&mut self, name: &str, value: &str) -> bool {
        let last = self.headers.iter().rposition(|(it, _)| it.eq_ignore_ascii_case(name));
        match last {
            Some(at) if self.headers[at].1.eq_ignore_ascii_case(value.as_bytes()) => {
                self.headers.remove(at);
                true
            }
            _ => false,
        }
    }

    /// How the body's end is found, or `None` if the headers do not say. Headers that could be read
    /// in two ways are an error.
    pub fn framing(&self) -> io::Result<Option<Framing>> {
        match (&self.values("Transfer-Encoding")[..], &self.values("Content-Length")[..]) {
            ([], []) => Ok(None),
            ([coding], []) if coding == "chunked" => Ok(Some(Framing::Chunked)),
            ([], [len]) if len.bytes().all(|byte| byte.is_ascii_digit()) => {
                Ok(Some(Framing::Length(len.parse().map_err(malformed)?)))
            }
            _ => Err(malformed("the body needs one Content-Length, or else must be chunked")),
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [&self.first_line[..], b"\r\n"].concat();
        for (name, value) in &self.headers {
            bytes.extend([name.as_bytes(), b": ", value, b"\r\n"].concat());
        }
        bytes.extend(b"\r\n");
        bytes
    }

    /// The whole request or reply, to be sent in one write.
    pub fn with_body(mut self, body: &[u8]) -> Vec<u8> {
        self.remove("Transfer-Encoding");
        self.remove("Content-Length");
        self.add("Content-Length", body.len());
        [&self.to_bytes(), body].concat()
    }
}

fn read_line(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    input.take(LONGEST_HEAD).read_until(b'\n', &mut line)?;
    if !line.ends_with(b"\n") {
        return Err(malformed("a head or a chunk is cut short, or too long"));
    }
    Ok(line)
}

/// The lines up to and including an empty one.
fn read_section(input: &mut impl BufRead) -> io::Result<Vec<u8>> {
    let mut input = input.take(LONGEST_HEAD);
    let mut lines = Vec::new();
    loop {
        let line = read_line(&mut input)?;
        lines.extend(&line);
        if line.trim_ascii().is_empty() {
            return Ok(lines);
        }
    }
}

/// Where a body goes.
pub trait Sink: Write {
    /// Receives the lines that frame the chunks of a chunked body, such as their sizes.
    fn chunk_lines(&mut self, lines: &[u8]) -> io::Result<()>;
}

/// Copies a body as it arrives.
pub fn copy_body(input: &mut impl BufRead, framing: Framing, to: &mut impl Sink) -> io::Result<()> {
    match framing {
        Framing::Length(len) => copy_exactly(input, len, to),
        Framing::UntilClose => io::copy(input, to).map(drop),
        Framing::Chunked => loop {
            let line = read_line(input)?;
            let Ok(httparse::Status::Complete((_, len))) = httparse::parse_chunk_size(&line) else {
                return Err(malformed("a chunk has no size"));
            };
            to.chunk_lines(&line)?;
            copy_exactly(input, len, to)?;
            // After the last chunk these are the trailers.
            let lines = read_section(input)?;
            if len > 0 && lines != b"\r\n" {
                return Err(malformed("a chunk is longer than it says"));
            }
            to.chunk_lines(&lines)?;
            if len == 0 {
                return Ok(());
            }
        },
    }
}

fn copy_exactly(input: &mut impl BufRead, len: u64, to: &mut impl Write) -> io::Result<()> {
    if io::copy(&mut input.take(len), to)? < len {
        return Err(malformed("the body is cut short"));
    }
    Ok(())
}

/// A body's content. Past `limit` bytes the error is of the kind `FileTooLarge`.
pub fn read_body(input: &mut impl BufRead, framing: Framing, limit: usize) -> io::Result<Vec<u8>> {
    let mut content = Content { bytes: Vec::new(), limit };
    if let Framing::Length(len) = framing {
        content.check(len)?;
    }
    copy_body(input, framing, &mut content)?;
    Ok(content.bytes)
}

struct Content {
    bytes: Vec<u8>,
    limit: usize,
}

impl Content {
    fn check(&self, more: u64) -> io::Result<()> {
        if more > (self.limit - self.bytes.len()) as u64 {
            let cause = format!("the body is over the limit of {} bytes", self.limit);
            return Err(io::Error::new(ErrorKind::FileTooLarge, cause));
        }
        Ok(())
    }
}

impl Write for Content {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.check(bytes.len() as u64)?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for Content {
    fn chunk_lines(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }
}

impl Sink for &std::net::TcpStream {
    fn chunk_lines(&mut self, lines: &[u8]) -> io::Result<()> {
        self.write_all(lines)
    }
}
