//! `single-file`, and `restore` and `verify` of its result.

use serde_json::json;

use crate::support::Scratch;

const PAGE: &str = "<!doctype html><title>A page</title><p>Text";

fn site(files: &[(&str, &str)]) -> Scratch {
    let scratch = Scratch::new();
    files.iter().for_each(|(path, text)| scratch.write(format!("site/{path}"), text));
    scratch
}

#[test]
fn every_byte_comes_back_whatever_the_line_endings_and_threads() {
    let scratch = Scratch::new();
    scratch.copy_fixture("tests/cases", "site");
    scratch.write("site/empty.txt", "");
    std::fs::create_dir(scratch.path("site/empty")).unwrap();
    scratch.succeeds("single-file site -o site/one.html --start anchor.html");
    let mut again = scratch.command("single-file site -o site/one.html --start site/anchor.html");
    let file = String::from_utf8(scratch.read("site/one.html")).unwrap();
    again.env("RAYON_NUM_THREADS", "1").assert().success();
    assert!(scratch.read("site/one.html") == file.as_bytes());
    std::fs::remove_file(scratch.path("site/one.html")).unwrap();

    scratch.write("renamed", file.replace('\n', "\r\n"));
    assert_eq!(scratch.json("verify renamed --json")["problems"], json!([]));
    scratch.succeeds("restore renamed -o back");
    assert!(scratch.tree("back") == scratch.tree("site"));
    assert!(scratch.fails(1, "restore renamed -o back").contains("not empty"));
    assert!(scratch.fails(2, "restore renamed --in-place").contains("-o"));
}

#[test]
fn a_built_site_goes_in_as_its_original() {
    let scratch = Scratch::new();
    scratch.copy_fixture("examples/site", "site");
    scratch.succeeds("build site -o built --goal storage");
    scratch.succeeds("single-file built -o one.html");
    scratch.succeeds("restore one.html -o back");
    assert!(scratch.tree("back") == scratch.tree("site"));
}

#[test]
fn the_golden_files_restore() {
    let scratch = Scratch::new();
    scratch.copy_fixture("tests/golden/single-file", "golden");
    for (file, site) in [
        ("1", "site"),
        ("2-app", "app"),
        ("2-manual", "manual"),
        ("3-app", "app"),
        ("3-manual", "manual"),
    ] {
        scratch.succeeds(&format!("verify golden/{file}.html"));
        scratch.succeeds(&format!("restore golden/{file}.html -o back-{file}"));
        assert!(scratch.tree(&format!("back-{file}")) == scratch.tree(&format!("golden/{site}")));
    }
}

#[test]
fn damage_and_later_versions_are_named() {
    let scratch = site(&[("index.html", PAGE)]);
    scratch.succeeds("single-file site -o one.html");
    let file = String::from_utf8(scratch.read("one.html")).unwrap();
    let last_script = file.rfind("\n<script>").unwrap();
    let in_last_bundle = file.find("</script><script type=sxhc id=runtime>").unwrap() - 8;
    let with_other_digit = |at: usize| {
        [&file[..at], if file[at..].starts_with('a') { "b" } else { "a" }, &file[at + 1..]].concat()
    };
    for (changed, cause) in [
        (file[..last_script + 100].to_owned(), "no browser can open it"),
        (with_other_digit(last_script - 100), "no browser can open it"),
        (with_other_digit(last_script + 100), "has rewritten it"),
        (file[..in_last_bundle].to_owned(), "damaged or cut short"),
        (with_other_digit(in_last_bundle), "checksum is wrong"),
        (file.replace("sxhc single-file 3", "sxhc single-file 4"), "needs a newer sxhc"),
    ] {
        scratch.write("bad.html", changed);
        let output = scratch.fails(1, "verify bad.html");
        assert!(output.contains("bad.html") && output.contains(cause), "{output}");
    }
}

#[test]
fn a_file_whose_markup_a_host_or_an_editor_rewrote_still_restores() {
    let scratch = Scratch::new();
    scratch.copy_fixture("tests/golden/single-file", "golden");
    let block = regex::Regex::new("<script type=sxhc id=(\\w+)>([^<]*)</script>").unwrap();
    for (name, site) in [("1", "site"), ("2-app", "app"), ("3-app", "app")] {
        let file = String::from_utf8(scratch.read(format!("golden/{name}.html"))).unwrap();
        let mark = format!("<meta name=generator content=\"sxhc single-file {}\">", &name[..1]);
        let formatted =
            block.replace_all(&file, "\n  <SCRIPT id='$1' type=\"sxhc\">\n    $2\n  </SCRIPT>");
        let snippet = format!("<script>/*{}*/</script>", "host ".repeat(2000));
        let rewritten: [Vec<u8>; 4] = [
            formatted.replace("name=generator", "name=\"generator\"").into(),
            (file.replace(&mark, &format!("{snippet}{mark}")) + &snippet).into(),
            file.replace(&mark, "").into(),
            file.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for (number, bytes) in rewritten.into_iter().enumerate() {
            assert!(bytes != file.as_bytes());
            scratch.write("rewritten.html", bytes);
            scratch.succeeds("verify rewritten.html");
            let back = format!("back-{name}-{number}");
            scratch.succeeds(&format!("restore rewritten.html -o {back}"));
            assert!(scratch.tree(&back) == scratch.tree(&format!("golden/{site}")));
        }
    }
}

#[test]
fn private_files_stay_out_and_are_named() {
    let scratch = site(&[
        ("index.html", PAGE),
        (".env", "secret"),
        (".git/config", "secret"),
        ("staff/.htaccess", "Require valid-user"),
        ("staff/pay.csv", "secret"),
        ("drafts/a.html", "secret"),
    ]);
    let report = scratch.json("single-file site -o one.html --exclude drafts --json");
    let entry = |(path, reason, bytes)| json!({ "path": path, "reason": reason, "bytes": bytes });
    let left_out = [
        (".env", "hidden", 6),
        (".git", "hidden", 6),
        ("drafts", "excluded", 6),
        ("staff", "guarded", 24),
    ];
    assert_eq!(report["left_out"], json!(left_out.map(entry)));
    scratch.succeeds("restore one.html -o back");
    assert_eq!(scratch.tree("back").len(), 1);
    let summary = scratch.succeeds("single-file site -o one.html --exclude drafts");
    let expected = [
        "Left out, 24 B of files that their modes or the host's settings guard: staff",
        "Left out, 12 B of hidden files: .env, .git",
        "Left out, 6 B of excluded files: drafts",
    ];
    let lines = summary.lines().map(str::trim).filter(|line| line.starts_with("Left out"));
    assert_eq!(Vec::from_iter(lines), expected);

    let asked = scratch.json("single-file site -o one.html --include *.html --include .* --json");
    assert_eq!(asked["files"], 2);
    assert!(
        scratch
            .fails(1, "single-file site -o site/index.html")
            .contains("replace a file of the site")
    );
}

#[test]
fn a_page_that_holds_php_stays_out_with_what_it_includes_unless_it_is_asked_for_by_name() {
    let php = "---\ntitle: Login\n---\n<?php include 'keys.dat'; $password = 'secret' ?>";
    let sample = "<textarea><?php echo 1 ?></textarea><p>List<? extends T> of Class<?>";
    let scratch = site(&[("index.html", sample), ("login.html", php), ("keys.dat", "secret")]);
    for flags in ["--minify", "--include *.html"] {
        let report = scratch.json(&format!("single-file site -o one.html --json {flags}"));
        assert_eq!(report["files"], 1);
        let entry = json!({ "path": "login.html", "reason": "php", "bytes": php.len() });
        assert_eq!(report["left_out"][1], entry);
        assert!(report["warnings"][0].as_str().unwrap().contains("such as login.html"));
    }
    let asked = scratch.json("single-file site --dry-run --json --include ** --include login.html");
    assert_eq!(asked["pages"], 2);
    let refusal = scratch.fails(1, "single-file site --dry-run --exclude index.html");
    assert!(refusal.contains("PHP source"), "{refusal}");
}

#[cfg(unix)]
#[test]
fn links_become_copies_unless_they_lead_to_what_stays_out() {
    let scratch = site(&[("index.html", PAGE), ("v1/a.html", PAGE), (".env", "secret")]);
    scratch.write("outside.txt", "secret");
    for (link, target) in
        [("latest", "v1"), ("env.txt", ".env"), ("out.txt", "../outside.txt"), ("v1/up", "..")]
    {
        std::os::unix::fs::symlink(target, scratch.path("site").join(link)).unwrap();
    }
    let report = scratch.json("single-file site -o one.html --json");
    assert_eq!(report["left_out"].as_array().unwrap().len(), 5);
    assert_eq!(report["files"], 3);
    scratch.succeeds("restore one.html -o back");
    assert_eq!(scratch.read("back/latest/a.html"), PAGE.as_bytes());
}

#[cfg(unix)]
#[test]
fn the_file_has_the_readers_of_the_pages_and_holds_nothing_with_fewer() {
    use std::os::unix::fs::PermissionsExt;
    let scratch = site(&[("index.html", PAGE), ("a.css", ""), ("key.txt", "secret")]);
    let chmod = |path, mode| {
        std::fs::set_permissions(scratch.path(path), PermissionsExt::from_mode(mode)).unwrap()
    };
    chmod("site/a.css", 0o644);
    chmod("site/key.txt", 0o600);
    for (page_mode, files) in [(0o644, 2), (0o600, 3)] {
        chmod("site/index.html", page_mode);
        assert_eq!(scratch.json("single-file site -o one.html --json")["files"], files);
        assert_eq!(
            scratch.path("one.html").metadata().unwrap().permissions().mode() & 0o777,
            page_mode
        );
    }
}

#[test]
fn the_first_page_is_found_or_candidates_are_listed() {
    let scratch = site(&[("help.html", PAGE), ("a/index.html", PAGE), ("a/b/index.html", PAGE)]);
    assert_eq!(scratch.json("single-file site -o one.html --json")["start"], "a/index.html");
    scratch.write("site/c/index.html", PAGE);
    assert!(
        scratch.fails(2, "single-file site -o one.html").contains("a/index.html, c/index.html")
    );
    assert!(
        scratch.fails(2, "single-file site -o one.html --start gone.html").contains("gone.html")
    );
    assert_eq!(
        scratch.json("single-file site -o one.html --start c/ --json")["start"],
        "c/index.html"
    );
    assert!(scratch.fails(2, "single-file site -o one.zip").contains(".html"));
}

#[test]
fn the_report_names_outside_resources_and_what_cannot_work() {
    let page = "<script src=https://a.example/a.js></script><a href=https://link.example/></a><form method=post></form>";
    let scratch = site(&[
        ("index.html", page),
        (
            "a.css",
            "@namespace url(http://name.example/); @import '//b.example/b.css'; /* url(//c.example) */",
        ),
        ("a.js", "navigator.serviceWorker.register('sw.js')"),
    ]);
    let report = scratch.json("single-file site -o one.html --json");
    let urls = Vec::from_iter(report["outside"].as_array().unwrap().iter().map(|it| &it["url"]));
    assert_eq!(urls, ["//b.example/b.css", "https://a.example/a.js"]);
    let warnings = report["warnings"].to_string();
    assert!(warnings.contains("a service worker") && warnings.contains("POST"), "{warnings}");
}

#[test]
fn minifying_shortens_the_pages_that_are_stored() {
    let page = "<!doctype html><html><head><title>A</title></head><body><!-- note --><p>Text</p></body></html>";
    let scratch = site(&[("index.html", page)]);
    scratch.succeeds("single-file site -o one.html --minify");
    scratch.succeeds("restore one.html -o back");
    let restored = String::from_utf8(scratch.read("back/index.html")).unwrap();
    assert!(restored.contains("Text") && !restored.contains("note"), "{restored}");
}

#[test]
fn a_site_past_the_limit_is_refused_from_samples_of_its_files() {
    use std::io::{Seek, SeekFrom, Write};
    let scratch = site(&[("index.html", PAGE)]);
    // Only the middle is sampled, so the rest may be a hole.
    let noise = (0..8192_u32)
        .flat_map(|number| xxhash_rust::xxh3::xxh3_64(&number.to_le_bytes()).to_le_bytes());
    let mut film = std::fs::File::create(scratch.path("site/film.mp4")).unwrap();
    film.set_len(600_000_000).unwrap();
    film.seek(SeekFrom::Start(299_970_000)).unwrap();
    film.write_all(&Vec::from_iter(noise)).unwrap();
    let output = scratch.fails(1, "single-file site -o one.html");
    assert!(output.contains("--exclude") && output.contains("film.mp4 (600 MB)"), "{output}");
}
