//! What `single-file` does about addresses that name no file of the folder: missing pages, the
//! site's public address, and other hosts. Every host here is a server of the test's own, on loopback.

use std::net::TcpListener;

use base64::Engine;
use serde_json::{Value, json};
use sha2::Digest;

use crate::deployed::Mock;
use crate::support::Scratch;

fn site(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(path, text)| scratch.write(format!("site/{path}"), text));
    scratch
}

fn dry_run(scratch: &Scratch, flags: &str) -> Value {
    scratch.json(format!("single-file site --dry-run --json {flags}").trim())
}

/// Builds as on a machine without a browser, which takes only what the files themselves name.
fn embed(scratch: &Scratch, flag: &str) -> Value {
    let mut command = scratch.command(&format!("single-file site -o one.html --json {flag}"));
    let output = command.env("SXHC_BROWSER", "/no/browser").assert().success();
    serde_json::from_slice(&output.get_output().stdout).unwrap()
}

fn urls(list: &Value, origin: &str) -> Vec<String> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|it| it["url"].as_str().unwrap().replace(origin, ""))
        .collect()
}

fn failure_of<'a>(report: &'a Value, ending: &str) -> &'a str {
    let mut outside = report["outside"].as_array().unwrap().iter();
    let entry = outside.find(|it| it["url"].as_str().unwrap().ends_with(ending));
    entry.unwrap_or_else(|| panic!("{ending} is not in {report}"))["failure"].as_str().unwrap()
}

#[test]
fn the_page_for_missing_addresses_is_the_named_one_or_404_or_the_only_page() {
    let scratch = site(&[("index.html", "<p>"), ("a.js", "")]);
    assert_eq!(dry_run(&scratch, "")["not_found"], "index.html");
    scratch.write("site/app/index.html", "<p>");
    assert_eq!(dry_run(&scratch, "")["not_found"], Value::Null);
    scratch.write("site/404.html", "<p>");
    assert_eq!(dry_run(&scratch, "")["not_found"], "404.html");
    assert_eq!(dry_run(&scratch, "--not-found app")["not_found"], "app/index.html");
    let refusal = scratch.fails(2, "single-file site --dry-run --not-found a.js");
    assert!(refusal.contains("--not-found \"a.js\" is not among the pages"), "{refusal}");
}

#[test]
fn the_public_address_comes_from_canonical_links_and_the_sitemap_where_they_agree() {
    let page =
        |url: &str| format!("<link rel=canonical href={url}><img src=//a.example/docs/a.png>");
    let sitemap = |home: &str| {
        format!(
            "\u{feff}<urlset><url><loc>{home}</loc></url>\r\n<url><loc>{home}b/</loc></url></urlset>"
        )
    };
    let scratch = site(&[
        ("index.html", &page("https://a.example/docs")),
        ("b/index.html", &page("https://a.example/docs/b/")),
        ("a.png", ""),
    ]);
    let found = |flags| {
        let report = dry_run(&scratch, flags);
        json!([report["base_url"], report["base_url_source"], urls(&report["outside"], "").len()])
    };
    assert_eq!(found(""), json!(["https://a.example/docs/", "canonical", 0]));
    let summary = scratch.succeeds("single-file site --dry-run");
    assert!(summary.contains("Links to https://a.example/docs/ stay inside the file. That"));
    assert_eq!(
        found("--base-url https://b.example/x"),
        json!(["https://b.example/x/", "option", 1])
    );
    assert_eq!(found("--base-url /"), json!([null, null, 1]));

    scratch.write("site/sitemap.xml", sitemap("https://b.example/"));
    assert_eq!(found(""), json!([null, null, 1]));
    assert!(dry_run(&scratch, "")["warnings"][0].as_str().unwrap().contains("--base-url"));
    // A canonical link that names another page says nothing about the site's own address.
    scratch.write("site/index.html", page("https://c.example/original.html"));
    assert_eq!(found(""), json!(["https://b.example/", "sitemap", 1]));
}

#[test]
fn a_warning_names_the_page_that_loads_the_script() {
    let scratch = site(&[
        ("index.html", "<p>"),
        ("trace/index.html", "<script type=module src=../assets/main-1f3a.js></script>"),
        ("assets/main-1f3a.js", "import './chunk-77b0.js'"),
        ("assets/chunk-77b0.js", "navigator.serviceWorker.register('sw.js')"),
    ]);
    let warning = "trace/index.html: a service worker cannot start from a single file \
                   (the code is in assets/chunk-77b0.js)";
    assert_eq!(dry_run(&scratch, "")["warnings"], json!([warning]));
}

#[test]
fn outside_files_are_stored_with_what_they_load_and_only_when_asked() {
    let scratch = Scratch::new();
    let font = "@font-face { src: url(f.woff2), url(f.ttf) } p { background: url(gone.png) }";
    for (path, text) in [
        ("v2/a.css", "@import 'b.css';"),
        ("v2/b.css", font),
        ("v2/f.woff2", "font"),
        ("a.js", "import './b.js'; import 'bare'"),
        ("b.js", "import './a.js'"),
        ("changed.js", "1"),
    ] {
        scratch.write(format!("cdn/{path}"), text);
    }
    let Mock { origin, asked } = Mock::start(scratch.path("cdn"), |path, reply| {
        reply.set("Content-Type", mime_guess::from_path(path).first_raw().unwrap_or("text/html"));
        if path == "/latest.css" {
            reply.status = 302;
            reply.set("Location", "/v2/a.css");
        }
    });
    let hash = sha2::Sha384::digest("import './b.js'; import 'bare'");
    let integrity = format!("sha256-weak sha384-{}", base64::prelude::BASE64_STANDARD.encode(hash));
    let page = format!(
        "<link rel=stylesheet href={origin}/latest.css><iframe src={origin}/player></iframe>
         <script type=module src={origin}/a.js integrity='{integrity}'></script>
         <script src={origin}/changed.js integrity='{integrity}'></script><video src={origin}/a.mp4></video>"
    );
    scratch.write("site/index.html", page);

    for flag in ["--minify", "--embed-outside=false"] {
        assert_eq!(embed(&scratch, flag)["embedded"], json!([]));
    }
    assert!(asked.lock().unwrap().is_empty());

    let report = embed(&scratch, "--embed-outside=127.0.0.1");
    let taken = ["/a.js", "/b.js", "/latest.css", "/v2/b.css", "/v2/f.woff2"];
    assert_eq!(urls(&report["embedded"], &origin), taken);
    assert_eq!(
        urls(&report["outside"], &origin),
        ["/a.mp4", "/changed.js", "/player", "/v2/gone.png"]
    );
    assert!(failure_of(&report, "changed.js").contains("integrity"));
    assert_eq!(failure_of(&report, "gone.png"), "the host answers 404");
    assert!(report["warnings"][0].as_str().unwrap().contains("only a running script"));
    let is_unwanted = |path: &String| ["/player", "/a.mp4", "/v2/f.ttf"].contains(&path.as_str());
    assert!(!asked.lock().unwrap().iter().any(is_unwanted));

    let first = scratch.read("one.html");
    embed(&scratch, "--embed-outside=127.0.0.1 --threads 1");
    assert!(scratch.read("one.html") == first);
    scratch.succeeds("restore one.html -o back");
    assert!(scratch.tree("back") == scratch.tree("site"));
}

#[test]
fn a_host_that_is_not_public_or_not_https_is_asked_only_if_it_is_named() {
    let unnamed = TcpListener::bind("127.0.0.1:0").unwrap();
    unnamed.set_nonblocking(true).unwrap();
    let port = unnamed.local_addr().unwrap().port();
    let scratch = Scratch::new();
    let Mock { origin, .. } = Mock::start(scratch.path("cdn"), move |path, reply| {
        reply.status = 302;
        let target = format!("https://127.0.0.1:{port}/secret.png");
        reply.set("Location", if path == "/circle.png" { path } else { &target });
    });
    let images = [
        format!("http://127.0.0.1:{port}/plain.png"),
        format!("https://127.0.0.1:{port}/number.png"),
        format!("https://localhost:{port}/name.png"),
        format!("{origin}/moved.png"),
        format!("{origin}/circle.png"),
    ];
    scratch.write("site/index.html", images.map(|url| format!("<img src={url}>")).concat());

    let report = embed(&scratch, &origin.replace("http://", "--embed-outside="));
    assert!(failure_of(&report, "plain.png").starts_with("it is not HTTPS"));
    for name in ["number.png", "name.png", "moved.png"] {
        assert!(
            failure_of(&report, name).contains("no public address; --embed-outside="),
            "{report}"
        );
    }
    assert!(failure_of(&report, "moved.png").starts_with("it redirects to https://127.0.0.1"));
    assert_eq!(failure_of(&report, "circle.png"), "it redirects without end");
    assert_eq!(unnamed.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    let refusal = scratch.fails(2, &format!("single-file site --dry-run --embed-outside={origin}"));
    assert!(refusal.contains("takes hosts"), "{refusal}");
}

#[test]
fn downloads_stop_at_the_limit_for_one_file_and_at_the_limit_for_their_number() {
    let scratch = Scratch::new();
    let Mock { origin, asked } = Mock::start(scratch.path("cdn"), |path, reply| {
        reply.status = 200;
        reply.set("Content-Type", "text/css");
        // Each style sheet imports the next, so the chain has no end.
        reply.body = match path.trim_matches(|c: char| !c.is_ascii_digit()).parse::<u32>() {
            Ok(number) => format!("@import '{}.css';", number + 1).into(),
            Err(_) => vec![b' '; 70_000_000],
        };
    });
    let links = ["huge", "0"].map(|it| format!("<link rel=stylesheet href={origin}/{it}.css>"));
    scratch.write("site/index.html", links.concat());
    let report = embed(&scratch, "--embed-outside=127.0.0.1");
    assert!(failure_of(&report, "huge.css").contains("64 M"), "{}", report["outside"]);
    assert!(failure_of(&report, "1999.css").contains("limit of 2000 files"));
    assert_eq!(asked.lock().unwrap().len(), 2000);
}

#[test]
fn the_settings_come_from_the_file_and_from_variables_too() {
    let scratch = Scratch::new();
    scratch.write("cdn/a.css", "");
    let Mock { origin, .. } =
        Mock::start(scratch.path("cdn"), |_, reply| reply.set("Content-Type", "text/css"));
    scratch.write("site/index.html", format!("<link rel=stylesheet href={origin}/a.css>"));
    scratch.write("site/app.html", "<p>");
    // `exclude` chooses what a build converts, and must not take pages out of a single file.
    // `max-size` limits a built folder, and the single file is larger than this limit.
    let settings = "not-found = 'app.html'\nbase_url = 'https://a.example/'\n\
                    embed-outside = ['127.0.0.1']\nexclude = ['app.html']";
    scratch.write("sxhc.toml", format!("{settings}\nmax-size = '10kB'"));
    let report = embed(&scratch, "--threads 1");
    assert_eq!(
        json!([report["not_found"], report["base_url"]]),
        json!(["app.html", "https://a.example/"])
    );
    assert_eq!(urls(&report["embedded"], &origin), ["/a.css"]);
    scratch.succeeds("build site --dry-run");

    let mut command = scratch.command("single-file site --dry-run --json");
    let output =
        command.env("SXHC_EMBED_OUTSIDE", "off").env("SXHC_NOT_FOUND", "index.html").output();
    let report: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
    assert_eq!(json!([report["not_found"], report["embedded"]]), json!(["index.html", []]));
}
