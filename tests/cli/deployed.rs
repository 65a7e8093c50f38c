//! Tests of `sxhc verify URL`, against mock hosts on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::sites::page;
use crate::support::Scratch;

pub struct Reply {
    pub status: u16,
    headers: Vec<(&'static str, String)>,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn set(&mut self, name: &'static str, value: &str) {
        self.headers.retain(|(own, _)| *own != name);
        self.headers.push((name, value.to_owned()));
    }

    fn replace(&mut self, from: &str, to: &str) {
        if let Ok(text) = str::from_utf8(&self.body) {
            self.body = text.replace(from, to).into_bytes();
        }
    }
}

/// A host that serves `root`, and lets `change` have the last word on each answer.
pub struct Mock {
    pub origin: String,
    pub asked: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    pub fn start(root: PathBuf, change: impl Fn(&str, &mut Reply) + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let asked = Arc::<Mutex<Vec<String>>>::default();
        let log = Arc::clone(&asked);
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
                let path = head[0].split(' ').nth(1).unwrap();
                log.lock().unwrap().push(path.to_owned());
                let mut reply = file(&root, path);
                change(path, &mut reply);
                let _ = send(&stream, &reply);
            }
        });
        Self { origin, asked }
    }

    fn verify(&self, rest: &str) -> Value {
        verify(&format!("{}{rest}", self.origin))
    }
}

fn verify(arguments: &str) -> Value {
    let output = Scratch::new().command(&format!("verify --json {arguments}")).output().unwrap();
    let check: Value = serde_json::from_slice(&output.stdout).unwrap();
    let has_problems = !check["problems"].as_array().unwrap().is_empty();
    assert_eq!(output.status.code(), Some(has_problems.into()), "{check}");
    check
}

fn file(root: &Path, path: &str) -> Reply {
    let mut file = root.join(&path[1..]);
    if file.is_dir() {
        file.push("index.html");
    }
    let media_type = mime_guess::from_path(&file).first_or_octet_stream().to_string();
    let body = std::fs::read(file);
    let status = if body.is_ok() { 200 } else { 404 };
    Reply { status, headers: vec![("Content-Type", media_type)], body: body.unwrap_or_default() }
}

fn send(mut stream: &TcpStream, reply: &Reply) -> std::io::Result<()> {
    let mut head = format!("HTTP/1.1 {} X\r\nConnection: close\r\n", reply.status);
    for (name, value) in &reply.headers {
        head += &format!("{name}: {value}\r\n");
    }
    write!(stream, "{head}Content-Length: {}\r\n\r\n", reply.body.len())?;
    stream.write_all(&reply.body)
}

fn gzip(reply: &mut Reply) {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&reply.body).unwrap();
    reply.body = encoder.finish().unwrap();
    reply.set("Content-Encoding", "gzip");
}

/// A site of four pages in `out`, whose links are found only by unpacking them.
fn built(flags: &str) -> Scratch {
    let scratch = Scratch::new();
    for (path, links) in [
        ("index.html", "<a href=a.html?q#top></a><a href=docs&#x2F;></a><a href=a.pdf></a>"),
        ("a.html", "<a href=gone.html></a><script nonce=NONCE>0</script>"),
        ("docs/index.html", "<a href=b.html></a>"),
        ("docs/b.html", "<a href=../a.html></a>"),
    ] {
        scratch.write(format!("site/{path}"), page("", links).replace("<a href=\"/", "<a id=\"/"));
    }
    scratch.succeeds(&format!("build site -o out --all {flags}"));
    scratch
}

#[track_caller]
fn assert_finds(check: &Value, path: &str, cause: &str) {
    let has = |problem: &Value, field: &str, part| problem[field].as_str().unwrap().contains(part);
    let problems = check["problems"].as_array().unwrap();
    assert!(problems.iter().any(|it| has(it, "path", path) && has(it, "cause", cause)), "{check}");
}

#[test]
fn a_sound_site_passes_in_every_form() {
    let with_copies = "--host cloudflare --fallback copy";
    for flags in ["", "--goal storage", "--codec classic", with_copies, "--delivery worker"] {
        let scratch = built(flags);
        let host = Mock::start(scratch.path("out"), |_, _| {});
        let check = host.verify("/");
        assert_eq!(check["problems"], Value::Array(Vec::new()), "{flags}");
        assert_eq!([&check["pages"], &check["converted"]], [4, 4], "{flags}");
        assert!(check["warnings"][0].as_str().unwrap().contains("/gone.html"));
        assert!(!host.asked.lock().unwrap().contains(&"/a.pdf".to_owned()));
        assert_eq!(host.verify("/ --pages 2")["pages"], 2);
    }
}

#[test]
fn shells_of_version_1_pass_and_their_faults_are_found() {
    let golden = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/site");
    for name in ["site-1", "site-inline-1", "classic-1", "classic-inline-1"] {
        let check = Mock::start(golden.join(name), |_, _| {}).verify("/page1.html --pages 1");
        assert_eq!(check["converted"], 1, "{name} {check}");
        let host = Mock::start(golden.join(name), |path, reply| {
            if path.ends_with(".html") {
                reply.replace("></script>", " type=\"a1-text/javascript\"></script>");
                reply.replace(" data-n=", " type=\"a1-text/javascript\" data-n=");
            }
        });
        assert_finds(&host.verify("/page1.html --pages 1"), "/page1.html", "Rocket Loader");
    }
}

#[test]
fn reports_the_compression_the_caching_and_the_real_bytes() {
    let scratch = built("");
    let sent = Arc::new(Mutex::new(0));
    let counter = Arc::clone(&sent);
    let host = Mock::start(scratch.path("out"), move |path, reply| {
        let is_payload = path.ends_with(".sxhc.js");
        reply.set("Cache-Control", if is_payload { "max-age=31536000" } else { "max-age=0" });
        gzip(reply);
        *counter.lock().unwrap() += if reply.status == 200 { reply.body.len() } else { 0 };
    });
    let check = host.verify("/");
    assert_eq!(check["wire_bytes"], *sent.lock().unwrap());
    assert_eq!(check["files"][0]["compression"], "gzip");
    let warnings = check["warnings"].to_string();
    assert!(
        warnings.contains("for ever") && warnings.contains("longer than its page"),
        "{warnings}"
    );
    let summary = scratch.succeeds(&format!("verify {}", host.origin));
    assert!(summary.contains("compression: gzip; caching: max-age=0"), "{summary}");
}

#[test]
fn names_what_a_host_breaks() {
    type Change = fn(&str, &mut Reply);
    let scratch = built("");
    let cases: [(Change, &str, &str); 11] = [
        (
            |_, it| it.set("Content-Security-Policy", "script-src 'self' 'nonce-a'"),
            "/a.html",
            "NONCE",
        ),
        (|_, it| it.replace("script", "span"), "/", "rewritten"),
        (|_, it| it.set("Content-Security-Policy", "script-src 'none'"), "/docs/b.html", "policy"),
        (|_, it| it.set("Integrity-Policy", "blocked-destinations=(script)"), "/", "Integrity"),
        (|_, it| it.replace("<script src", "<script type=a1-text/javascript src"), "/", "Rocket"),
        (|_, it| it.replace("<script src", "<script defer src"), "/", "defer"),
        (|_, it| it.replace("</sxhc>", ""), "/", "rewritten"),
        (|path, it| it.status += 204 * u16::from(path == "/a.sxhc.js"), "/a.sxhc.js", "missing"),
        (
            |path, it| it.body.truncate(if path.contains("3-") { 99 } else { 9999 }),
            "/sxhc3-",
            "damaged",
        ),
        (
            |path, it| {
                it.set("X-Content-Type-Options", "nosniff");
                if path.ends_with(".js") {
                    it.set("Content-Type", "text/plain");
                }
            },
            "/sxhc3-",
            "text/plain",
        ),
        (
            |path, it| {
                if path == "/a.sxhc.js" {
                    it.body = b"<!doctype html>Home".into();
                    it.set("Content-Type", "text/html");
                }
            },
            "/a.sxhc.js",
            "a page in its place",
        ),
    ];
    for (change, path, cause) in cases {
        assert_finds(&Mock::start(scratch.path("out"), change).verify("/"), path, cause);
    }
}

#[test]
fn a_policy_counts_only_for_what_the_codec_needs() {
    let strict = |_: &str, it: &mut Reply| it.set("Content-Security-Policy", "default-src 'self'");
    let scratch = built("");
    assert_eq!(Mock::start(scratch.path("out"), strict).verify("/")["converted"], 4);
    let scratch = built("--codec classic");
    assert_finds(&Mock::start(scratch.path("out"), strict).verify("/"), "/", "inline scripts");
}

#[test]
fn names_a_wrong_base_and_a_stale_payload() {
    let scratch = built("--base-url /repo/");
    let check = Mock::start(scratch.path(""), |_, _| {}).verify("/out/docs/b.html");
    assert_finds(&check, "/repo/sxhc3-", "--base-url /out/");

    let scratch = built("--model model.json");
    let host = Mock::start(scratch.path("out"), |_, _| {});
    assert_finds(&host.verify("/docs"), "/index.sxhc.js", "wrong base");
    let old = scratch.read("out/a.sxhc.js");
    scratch.write("site/a.html", page("", "Edited"));
    scratch.succeeds("build site -o out --all --model model.json");
    scratch.write("out/a.sxhc.js", old);
    let check = host.verify("/");
    assert_finds(&check, "/a.sxhc.js", "stale");
    assert_eq!(check["problems"][0]["pages"][0], "/a.html");
}

#[test]
fn names_what_stops_a_worker() {
    type Change = fn(&str, &mut Reply);
    let scratch = built("--delivery worker");
    let check = Mock::start(scratch.path("out"), |_, _| {}).verify("/");
    assert!(check["visit_wire_bytes"].as_u64() < check["wire_bytes"].as_u64());
    let cases: [(Change, &str, &str); 6] = [
        (
            |path, it| {
                let hour = if path.ends_with(".js") { 10 } else { 11 };
                it.set("Last-Modified", &format!("Mon, 01 Jan 2024 {hour}:00:00 GMT"));
            },
            "/a.sxhc.js",
            "Last-Modified",
        ),
        (|_, it| it.set("Content-Security-Policy", "worker-src 'none'"), "/a.html", "workers"),
        (|_, it| it.set("Content-Security-Policy", "connect-src 'none'"), "worker.js", "connect"),
        (|_, it| it.set("Content-Type", "text/html"), "worker.js", "Content-Type"),
        (|_, it| it.replace("</main>", "</main>An advertisement"), "/a.sxhc.js", "rewrites"),
        (|path, it| it.status += 204 * u16::from(path == "/a.sxhc.js"), "/a.sxhc.js", "missing"),
    ];
    for (change, path, cause) in cases {
        assert_finds(&Mock::start(scratch.path("out"), change).verify("/"), path, cause);
    }
}

#[test]
fn a_worker_needs_no_payload_where_the_host_sends_the_home_page() {
    let scratch = built("--delivery worker");
    std::fs::rename(scratch.path("site/index.html"), scratch.path("site/index.htm")).unwrap();
    scratch.succeeds("build site -o out --all --delivery worker");
    let out = scratch.path("out");
    let host = Mock::start(out.clone(), move |path, reply| {
        if matches!(path, "/" | "/gone.html") {
            *reply = file(&out, "/index.htm");
            reply.set("Content-Type", "text/html");
        }
    });
    assert_eq!(host.verify("/")["problems"], serde_json::json!([]));
}

#[test]
fn stays_on_its_origin() {
    let scratch = built("");
    let other = Mock::start(scratch.path("out"), |_, _| {});
    let elsewhere = other.origin.clone();
    let host = Mock::start(scratch.path("site"), move |path, reply| {
        reply.replace("a.pdf", &elsewhere);
        if path == "/a.html" || path == "/loop" {
            reply.status = 302;
            reply.set("Location", if path == "/loop" { path } else { &elsewhere });
        }
    });
    assert_eq!(host.verify("/")["pages"], 3);
    assert_finds(&host.verify("/a.html"), "/a.html", "another origin");
    assert_finds(&host.verify("/loop"), "/loop", "without end");
    assert_eq!(*other.asked.lock().unwrap(), [""; 0]);
}

#[test]
fn gives_up_on_a_silent_host_and_on_a_huge_answer() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let check = verify(&format!("http://{}/ --timeout 1", silent.local_addr().unwrap()));
    assert_finds(&check, "/", "timeout");

    let scratch = Scratch::new();
    let host = Mock::start(scratch.path(""), |_, reply| {
        reply.status = 200;
        reply.body = vec![0; 65 << 20];
        gzip(reply);
    });
    assert_finds(&host.verify("/"), "/", "64 MiB");
    assert!(scratch.fails(2, "verify ftp://127.0.0.1/").contains("not an http(s) URL"));
    assert!(scratch.fails(2, "verify . --pages 3").contains("for a URL"));
}

#[test]
fn follows_a_first_redirect_to_the_same_site_and_says_so() {
    let scratch = built("");
    let real = Mock::start(scratch.path("out"), |_, _| {});
    let origin = real.origin.clone();
    let old = Mock::start(scratch.path("site"), move |path, reply| {
        reply.status = 301;
        reply.set("Location", &format!("{origin}{path}"));
    });
    let check = old.verify("/");
    assert_eq!(check["converted"], 4);
    assert!(check["warnings"][0].as_str().unwrap().contains(&real.origin), "{check}");
}

/// A host that answers `status` to the requests whose numbers are in `refused`.
fn busy_host(scratch: &Scratch, status: u16, wait: &'static str, refused: Range<usize>) -> Mock {
    let count = AtomicUsize::new(0);
    Mock::start(scratch.path("out"), move |_, reply| {
        if refused.contains(&count.fetch_add(1, Ordering::Relaxed)) {
            reply.status = status;
            reply.set("Retry-After", wait);
        }
    })
}

#[test]
fn waits_as_long_as_a_busy_host_asks() {
    let scratch = built("");
    let began = Instant::now();
    assert_eq!(busy_host(&scratch, 429, "1", 1..2).verify("/")["converted"], 4);
    assert!(began.elapsed() >= Duration::from_secs(1));
    let past = "Mon, 01 Jan 2024 10:00:00 GMT";
    assert_eq!(busy_host(&scratch, 503, past, 5..7).verify("/")["converted"], 4);
}

#[test]
fn does_not_pass_the_pages_that_a_host_has_refused() {
    let scratch = built("");
    let sound = Mock::start(scratch.path("out"), |_, _| {});
    sound.verify("/ --pages 1");
    let for_first_page = sound.asked.lock().unwrap().len();
    for (status, wait, cause) in
        [(429, "0", "not checked"), (429, "86400", "not checked"), (403, "", "403")]
    {
        let host = busy_host(&scratch, status, wait, for_first_page..usize::MAX);
        assert_finds(&host.verify("/"), "/a.html", cause);
    }
}

#[test]
fn names_a_broken_encoding() {
    type Change = fn(&str, &mut Reply);
    let scratch = built("");
    let cases: [(Change, &str); 3] = [
        (|_, it| (0..2).for_each(|_| gzip(it)), "twice"),
        (
            |_, it| {
                gzip(it);
                it.headers.retain(|(name, _)| *name != "Content-Encoding");
            },
            "no Content-Encoding",
        ),
        (
            |_, it| {
                let plain = std::mem::take(&mut it.body);
                brotli::CompressorWriter::new(&mut it.body, 4096, 5, 22).write_all(&plain).unwrap();
            },
            "compressed with br",
        ),
    ];
    for (change, cause) in cases {
        assert_finds(&Mock::start(scratch.path("out"), change).verify("/"), "/", cause);
    }
}

#[test]
fn reads_every_frame_of_zstd() {
    use ruzstd::encoding::{CompressionLevel, compress_to_vec};
    let scratch = built("");
    let host = Mock::start(scratch.path("out"), |_, reply| {
        let (first, second) = reply.body.split_at(reply.body.len() / 2);
        let frame = |part| compress_to_vec(part, CompressionLevel::Uncompressed);
        let skippable = b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec();
        reply.body = [frame(first), skippable, frame(second)].concat();
        reply.set("Content-Encoding", "zstd");
    });
    assert_eq!(host.verify("/")["converted"], 4);
}

#[test]
fn counts_a_shared_file_that_cannot_be_cached_for_every_page() {
    let scratch = built("");
    for (name, value, is_paid_again) in [
        ("Server", "device", true),
        ("Cache-Control", "no-store", true),
        ("ETag", "\"1\"", false),
        ("Cache-Control", "max-age=600", false),
    ] {
        let check = Mock::start(scratch.path("out"), move |_, it| it.set(name, value)).verify("/");
        assert_eq!(
            check["warnings"].to_string().contains("every page pays"),
            is_paid_again,
            "{value}"
        );
        assert_eq!(
            check["visit_wire_bytes"].as_u64() > check["wire_bytes"].as_u64(),
            is_paid_again
        );
    }
}

#[test]
fn the_classic_codec_needs_synchronous_requests() {
    let forbid = |_: &str, it: &mut Reply| it.set("Permissions-Policy", "camera=(), sync-xhr=()");
    let scratch = built("--codec classic");
    assert_finds(&Mock::start(scratch.path("out"), forbid).verify("/"), "/", "synchronous");
}

#[test]
fn a_site_in_bundles_is_checked_down_to_files_that_no_link_leads_to() {
    for entry_pages in ["all", "none"] {
        let scratch = built("");
        scratch.write("site/search.js", "search()");
        let report = scratch.json(&format!(
            "build site -o out --delivery bundle --entry-pages {entry_pages} --json"
        ));
        let start_host = |broken: String| {
            let error_page = scratch.read("out/404.html");
            Mock::start(scratch.path(""), move |path, reply| {
                if reply.status == 404 || path.ends_with(&broken) {
                    (reply.status, reply.body) = (404, error_page.clone());
                    reply.set("Content-Type", "text/html");
                }
            })
        };
        let check = start_host("nothing".into()).verify("/out/docs/b.html");
        // Links lead to two pages. The index lists further entry pages, and their links lead on.
        let converted = if entry_pages == "all" { 5 } else { 4 };
        assert_eq!(
            (&check["problems"], &check["converted"]),
            (&Value::Array(vec![]), &converted.into()),
            "{check}"
        );
        for file in
            report["shared"].as_array().unwrap().iter().filter(|file| file["kind"] != "entry")
        {
            let path = file["path"].as_str().unwrap();
            let check = start_host(path.into()).verify("/out/");
            assert_finds(&check, path, "missing");
        }
    }

    let scratch = built("--delivery bundle --entry-pages none");
    let without_error_page = Mock::start(scratch.path("out"), |_, _| {});
    assert_finds(&without_error_page.verify("/"), "/a.html", "404.html");
}
