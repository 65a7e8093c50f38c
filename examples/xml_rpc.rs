//! XML-RPC with Millau on the wire, and the paper's benchmark: 100 integers, there and back.
//!
//! ```text
//! cargo run --release --example xml_rpc
//! cargo run --example xml_rpc -- call 127.0.0.1:8001 1 2 3
//! ```
//!
//! The first command compares plain, gzipped and Millau-coded calls to a server of its own. The
//! second calls `echo` with Millau on any server that stands behind `xml_proxy server`.
//!
//! The documents are spelled as Python's `xmlrpc` spells them. With random integers below a
//! million, both bodies take 6,878 bytes plain, 1,157 under gzip and 613 as Millau. The rates below
//! are for those bodies, on one connection. To imitate a slow link, the sender delays each request
//! or reply. They were taken on 2 cores of an AMD EPYC under heavy load, and vary by about a
//! quarter.
//!
//! | calls a second | plain | gzip -6 | Millau |
//! |---|--:|--:|--:|
//! | loopback | 9,248 | 4,353 | 1,335 |
//! | 1.6 Mbit/s, 10 ms | 18.8 | 41.5 | 38.3 |
//! | 1.6 Mbit/s, 150 ms | 5.0 | 5.6 | 6.1 |
//! | 64 kbit/s, 10 ms | 1.1 | 5.2 | 8.0 |

#[path = "support/http.rs"]
mod http;

use std::error::Error;
use std::io::{BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use flate2::Compression;
use flate2::read::{GzDecoder, GzEncoder};
use http::{Framing, Head, MILLAU};
use sxhc::xml::{self, Dtd};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const LARGEST_BODY: usize = 1 << 20;
const USAGE: &str = "usage: xml_rpc [SECONDS FOR EACH FIGURE] | xml_rpc call ADDRESS [INTEGER...]";

#[derive(Clone, Copy)]
enum Coding {
    Plain,
    Gzip,
    Millau,
}

const CODINGS: [Coding; 3] = [Coding::Plain, Coding::Gzip, Coding::Millau];

impl Coding {
    fn name(self) -> &'static str {
        match self {
            Self::Plain => "identity",
            Self::Gzip => "gzip",
            Self::Millau => MILLAU,
        }
    }

    fn of(head: &Head) -> Self {
        let named = head.values("Content-Encoding");
        CODINGS.into_iter().find(|coding| named == [coding.name()]).unwrap_or(Self::Plain)
    }

    fn encode(self, document: &[u8], dtd: &Dtd) -> Result<Vec<u8>> {
        match self {
            Self::Plain => Ok(document.to_vec()),
            Self::Gzip => read_all(GzEncoder::new(document, Compression::new(6))),
            Self::Millau => Ok(xml::encode(document, Some(dtd))),
        }
    }

    fn decode(self, body: &[u8], dtd: &Dtd) -> Result<Vec<u8>> {
        match self {
            Self::Plain => Ok(body.to_vec()),
            Self::Gzip => read_all(GzDecoder::new(body)),
            Self::Millau => Ok(xml::decode(body, Some(dtd), LARGEST_BODY)?),
        }
    }
}

fn read_all(input: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(LARGEST_BODY as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A throttle: the sender holds each request or reply back for as long as it would travel.
#[derive(Clone, Copy)]
struct Link {
    name: &'static str,
    bits_a_second: f64,
    round_trip_seconds: f64,
}

const LOOPBACK: Link =
    Link { name: "loopback", bits_a_second: f64::INFINITY, round_trip_seconds: 0.0 };
const LINKS: [Link; 4] = [
    LOOPBACK,
    Link { name: "1.6 Mbit/s, 10 ms", bits_a_second: 1.6e6, round_trip_seconds: 0.01 },
    Link { name: "1.6 Mbit/s, 150 ms", bits_a_second: 1.6e6, round_trip_seconds: 0.15 },
    Link { name: "64 kbit/s, 10 ms", bits_a_second: 64e3, round_trip_seconds: 0.01 },
];

/// One end of a connection.
struct Peer<'a> {
    stream: BufReader<TcpStream>,
    link: Link,
    dtd: &'a Dtd,
}

impl<'a> Peer<'a> {
    fn new(stream: TcpStream, link: Link, dtd: &'a Dtd) -> Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self { stream: BufReader::new(stream), link, dtd })
    }

    fn send(&mut self, mut head: Head, document: &str, coding: Coding) -> Result<()> {
        head.add("Content-Type", "text/xml");
        if !matches!(coding, Coding::Plain) {
            head.add("Content-Encoding", coding.name());
        }
        let bytes = head.with_body(&coding.encode(document.as_bytes(), self.dtd)?);
        let sending = 8.0 * bytes.len() as f64 / self.link.bits_a_second;
        thread::sleep(Duration::from_secs_f64(sending + self.link.round_trip_seconds / 2.0));
        Ok(self.stream.get_ref().write_all(&bytes)?)
    }

    fn receive(&mut self, head: &Head) -> Result<String> {
        let framing = head.framing()?.unwrap_or(Framing::UntilClose);
        let body = http::read_body(&mut self.stream, framing, LARGEST_BODY)?;
        Ok(String::from_utf8(Coding::of(head).decode(&body, self.dtd)?)?)
    }

    fn call_echo(&mut self, integers: &[i32], coding: Coding) -> Result<Vec<i32>> {
        let mut request = Head::new("POST /RPC2 HTTP/1.1");
        request.add("Host", self.stream.get_ref().peer_addr()?);
        request.add("Accept-Encoding", coding.name());
        self.send(request, &call(integers), coding)?;
        let reply = Head::read(&mut self.stream)?.ok_or("the server closed the connection")?;
        let document = self.receive(&reply)?;
        if reply.word(1) != b"200" {
            return Err(format!("{}: {document}", reply.first_line.escape_ascii()).into());
        }
        read_integers(&document)
    }

    /// Answers calls in the coding that the caller accepts, until the caller closes the connection.
    fn serve_echo(&mut self) -> Result<()> {
        while let Some(mut request) = Head::read(&mut self.stream)? {
            let integers = read_integers(&self.receive(&request)?)?;
            let accepted =
                CODINGS.into_iter().find(|it| request.take_last("Accept-Encoding", it.name()));
            let coding = accepted.unwrap_or(Coding::Plain);
            self.send(Head::new("HTTP/1.1 200 OK"), &response(&integers), coding)?;
        }
        Ok(())
    }
}

// The documents are spelled as Python's xmlrpc spells them.

fn call(integers: &[i32]) -> String {
    let params = params(integers);
    format!(
        "<?xml version='1.0'?>\n<methodCall>\n<methodName>echo</methodName>\n{params}</methodCall>\n"
    )
}

fn response(integers: &[i32]) -> String {
    format!("<?xml version='1.0'?>\n<methodResponse>\n{}</methodResponse>\n", params(integers))
}

fn params(integers: &[i32]) -> String {
    let values: String =
        integers.iter().map(|integer| format!("<value><int>{integer}</int></value>\n")).collect();
    format!(
        "<params>\n<param>\n<value><array><data>\n{values}</data></array></value>\n</param>\n</params>\n"
    )
}

fn read_integers(document: &str) -> Result<Vec<i32>> {
    let mut integers = Vec::new();
    for node in roxmltree::Document::parse(document)?.descendants() {
        match node.tag_name().name() {
            "int" | "i4" => integers.push(node.text().unwrap_or_default().trim().parse()?),
            "fault" => return Err(format!("the server reports a fault:\n{document}").into()),
            _ => {}
        }
    }
    Ok(integers)
}

/// 100 integers that look random, and are the same on every run.
fn random_integers(reduce: fn(u64) -> i32) -> Vec<i32> {
    (0..100u64).map(|n| reduce(xxhash_rust::xxh3::xxh3_64(&n.to_le_bytes()))).collect()
}

fn print_sizes(dtd: &Dtd) -> Result<()> {
    println!("| bytes of both bodies | plain | gzip -6 | Millau | Millau over gzip |");
    println!("|---|--:|--:|--:|--:|");
    for (name, integers) in [
        ("0 to 99", (0..100).collect()),
        ("random, below 1,000", random_integers(|hash| (hash % 1000) as i32)),
        ("random, below 1,000,000", random_integers(|hash| (hash % 1_000_000) as i32)),
        ("random, 32 bits", random_integers(|hash| hash as i32)),
    ] {
        let mut sizes = [0; 3];
        for (size, coding) in sizes.iter_mut().zip(CODINGS) {
            for document in [call(&integers), response(&integers)] {
                *size += coding.encode(document.as_bytes(), dtd)?.len();
            }
        }
        let [plain, gzip, millau] = sizes;
        println!("| {name} | {plain} | {gzip} | {millau} | {:.2} |", millau as f64 / gzip as f64);
    }
    Ok(())
}

fn calls_a_second(link: Link, coding: Coding, duration: Duration, dtd: &Dtd) -> Result<f64> {
    let integers = random_integers(|hash| (hash % 1_000_000) as i32);
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let client = Peer::new(TcpStream::connect(listener.local_addr()?)?, link, dtd)?;
    let mut server = Peer::new(listener.accept()?.0, link, dtd)?;
    thread::scope(|scope| {
        scope.spawn(move || server.serve_echo());
        // The server ends when the client is dropped, which must happen within the scope.
        let mut client = client;
        let start = Instant::now();
        let mut calls = 0.0;
        while calls == 0.0 || start.elapsed() < duration {
            if client.call_echo(&integers, coding)? != integers {
                return Err("other integers came back".into());
            }
            calls += 1.0;
        }
        Ok(calls / start.elapsed().as_secs_f64())
    })
}

fn benchmark(seconds: f64, dtd: &Dtd) -> Result<()> {
    let duration = Duration::try_from_secs_f64(seconds)?;
    print_sizes(dtd)?;
    println!("\n| calls a second | plain | gzip -6 | Millau |\n|---|--:|--:|--:|");
    for link in LINKS {
        let mut row = format!("| {} |", link.name);
        for coding in CODINGS {
            row += &format!(" {:.1} |", calls_a_second(link, coding, duration, dtd)?);
        }
        println!("{row}");
    }
    Ok(())
}

fn run(arguments: &[String]) -> Result<()> {
    let dtd = Dtd::parse(include_bytes!("xml-rpc.dtd"))?;
    match arguments {
        [] => benchmark(2.0, &dtd),
        [seconds] => benchmark(seconds.parse().map_err(|_| USAGE)?, &dtd),
        [command, address, words @ ..] if command == "call" => {
            let address: SocketAddr = address.parse().map_err(|_| USAGE)?;
            let mut integers = Vec::new();
            for word in words {
                integers.push(word.parse().map_err(|_| USAGE)?);
            }
            let mut client = Peer::new(TcpStream::connect(address)?, LOOPBACK, &dtd)?;
            println!("{:?}", client.call_echo(&integers, Coding::Millau)?);
            Ok(())
        }
        _ => Err(USAGE.into()),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> =
        std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()).collect();
    if let Err(error) = run(&arguments) {
        eprintln!("xml_rpc: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
