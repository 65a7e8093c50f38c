//! Promise 2: nothing private is published.
//!
//! Two sites differ only in the text of some files that are not public. Whatever a build of them
//! gives the public must then be the same, byte for byte.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::random::{Random, for_each_seed};
use super::sample_site::{gzip, page, set_mode, write_site};
use super::ways::{WAYS, Way};
use crate::support::{Entry, Scratch};

/// The ways to guard the folder `staff/`: a settings file with its rule, or else a mode.
const GUARDS: [(&str, &str); 5] = [
    ("staff/.htaccess", "Require valid-user"),
    (".htaccess", "RewriteEngine On\nRewriteRule ^staff/ - [F]"),
    ("_headers", "/staff/*\n  Basic-Auth: ann:PASSWORD\n"),
    ("_redirects", "/staff/* /404.html 404!"),
    ("", ""),
];

const DEVICE_GUARDS: [(&str, &str); 2] = [("httpd.conf", "/staff:ann:PASSWORD"), ("", "")];

/// Files that a host runs, reads or hides, by their place or because of their kind.
#[rustfmt::skip]
const HOST_ONLY: &[&str] = &[
    "_worker.js/index.js", "cgi-bin/form.pl", "cgi-bin/notes.txt", "App_Data/users.json",
    "WEB-INF/web.xml", "netlify/functions/pay.js", "index.php5", "v1/form.cfm", "v1/feed.ashx",
    "config.php.bak", "config.php.gz", "appsettings.Production.json", "server.py", "v1/users.sqlite",
    "backup.sql", "backup.tar.gz", "v1/site.pem", "id_rsa", ".env",
];

#[test]
fn nothing_private_is_published() {
    for_each_seed(3 * WAYS.len(), |seed, random| {
        let way = Way::for_seed(seed);
        let guards = if way.is_for_device() { &DEVICE_GUARDS[..] } else { &GUARDS };
        let guard = *random.pick(guards).unwrap();
        let host_only = Vec::from_iter(HOST_ONLY.iter().copied().filter(|_| !random.one_in(4)));
        // The earlier build leaves a model, an output folder or a built site that knows the text.
        let earlier =
            [None, Some("-o out --model model.json"), Some("--in-place")][seed / WAYS.len() % 3];
        let earlier = earlier
            .filter(|it| !(way.is_one_file() || it.contains("--model") && way.name == "classic"));
        let siblings =
            if random.one_in(3) && !way.is_one_file() { "--precompress gzip" } else { "" };
        println!("{}, {guard:?}, after {earlier:?} {siblings}", way.name);

        let [one, other] = ["salaries rise in May", "the merger is off for good"].map(|secret| {
            let scratch = Scratch::new();
            let random = &mut random.clone();
            write_site(&scratch, "site", random);
            write_private_files(&scratch, secret, &host_only, random);
            let build = |destination: &str| {
                scratch.succeeds(&format!("{} site {destination} {siblings}", way.command));
            };
            earlier.map(build);
            match guard {
                ("", _) => {
                    // A build without entry pages has taken the folder off the disk.
                    std::fs::create_dir_all(scratch.path("site/staff")).unwrap();
                    set_mode(&scratch, "site/staff", 0o700);
                }
                (file, rule) => scratch.write(
                    format!("site/{file}"),
                    rule.replace("PASSWORD", &secret.replace(' ', "")),
                ),
            }
            build(if way.is_one_file() { "-o out/site.html" } else { earlier.unwrap_or("-o out") });
            let is_private = |path: &Path| {
                path.starts_with("staff")
                    || path == guard.0
                    || host_only.iter().any(|it| path == *it)
            };
            let mut public =
                scratch.tree(if earlier == Some("--in-place") { "site" } else { "out" });
            public.retain(|path, _| !is_private(path));
            public
        });
        assert_eq!(differing(&one, &other), [] as [&PathBuf; 0]);
        // A build that left every page plain would prove nothing, but `httpd.conf` asks for just that.
        let is_converted = |path: &PathBuf| {
            ["sxhc3", "sxhc-w", ".gshc", "site.html"]
                .iter()
                .any(|it| path.to_string_lossy().contains(it))
        };
        assert!(one.keys().any(is_converted) || guard.0 == "httpd.conf");
    });
}

fn write_private_files(scratch: &Scratch, secret: &str, host_only: &[&str], random: &mut Random) {
    let text: String =
        (0..40).map(|line| format!("<p>Note {line}: {secret}, says {}", line * 31)).collect();
    for number in 0..12 {
        let path = format!("staff/{number}.html");
        scratch.write(format!("site/{path}"), page(&path, random).replace("<main>", &text));
    }
    scratch.write("site/staff/data.js", format!("var data = {text:?}"));
    // Without this file, `_worker.js` would stand before every page, and none would be converted.
    scratch.write("site/_routes.json", r#"{"version":1,"include":["/api/*"],"exclude":[]}"#);
    for path in host_only {
        let bytes = if path.ends_with(".gz") { gzip(text.as_bytes()) } else { text.clone().into() };
        scratch.write(format!("site/{path}"), bytes);
    }
}

fn differing<'a>(
    one: &'a BTreeMap<PathBuf, Entry>,
    other: &'a BTreeMap<PathBuf, Entry>,
) -> Vec<&'a PathBuf> {
    one.keys().chain(other.keys()).filter(|path| one.get(*path) != other.get(*path)).collect()
}

#[test]
fn a_model_is_replaced_once_when_pages_get_a_guard() {
    for flags in ["--all", "--delivery bundle"] {
        let scratch = crate::sites::site(12);
        let build = format!("build site -o out --model model.json --json {flags}");
        scratch.succeeds(&build);
        scratch.write("site/docs/deep/.htaccess", "Require valid-user");
        let warns =
            || scratch.json(&build)["warnings"].to_string().contains("a new model was trained");
        assert_eq!([warns(), warns()], [true, false], "{flags}");
    }
}

#[test]
fn a_compressed_copy_never_gets_around_a_guard_of_one_name() {
    let scratch = crate::sites::site(6);
    scratch.write("site/_redirects", "/p0.html /404.html 404!");
    scratch.write("site/firebase.json", format!("{{\"notes\":\"{}\"}}", "secret ".repeat(50)));
    scratch.succeeds("build site -o out --precompress gzip");
    let has_copy = |name| scratch.path(format!("out/{name}.gz")).exists();
    assert_eq!(["p3.html", "p0.html", "firebase.json"].map(has_copy), [true, false, false]);
}

#[test]
fn a_file_of_an_unknown_kind_goes_in_only_when_it_is_asked_for() {
    let scratch = crate::sites::site(6);
    scratch.write(
        "site/index.html",
        crate::sites::page("", "<a href=my%20example.py>Try it</a>, not server.py"),
    );
    for name in ["my example.py", "server.py"] {
        scratch.write(format!("site/{name}"), "print(1)");
    }
    let left_out = |flags| {
        scratch.json(&format!("single-file site -o one.html --json {flags}"))["left_out"].clone()
    };
    assert_eq!(
        left_out(""),
        serde_json::json!([{"path": "server.py", "reason": "unknown-kind", "bytes": 8}])
    );
    assert_eq!(left_out("--include ** --include *.py"), serde_json::json!([]));

    for (flags, stays) in [("", true), ("--allow unknown-kind", false)] {
        scratch.succeeds(&format!("build site -o out --delivery bundle {flags}"));
        assert_eq!(scratch.path("out/server.py").exists(), stays);
    }
}

#[test]
fn a_model_or_an_archive_inside_the_site_is_never_packed() {
    let scratch = crate::sites::site(12);
    for _ in 0..3 {
        scratch.succeeds("build site --in-place --delivery bundle --model site/model.json --archive site/site.sxa --precompress gzip");
        scratch.succeeds("verify site");
        assert!(scratch.path("site/model.json").exists() && scratch.path("site/site.sxa").exists());
    }
}
