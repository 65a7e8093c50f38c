//! `--delivery bundle`: what is packed, what stays, and that nothing is lost.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::sites::assert_restores;
use crate::support::{Entry, Scratch};

const BUILD: &str = "build site -o out --delivery bundle";

fn noise(seed: u64, length: u64) -> Vec<u8> {
    (0..length)
        .map(|at| xxhash_rust::xxh3::xxh3_64_with_seed(&at.to_le_bytes(), seed) as u8)
        .collect()
}

fn prose(seed: u64, words: u64) -> String {
    noise(seed, words).iter().map(|number| format!("word{number} ")).collect()
}

fn page(title: &str, body: &str) -> String {
    let head = "<link rel=stylesheet href=style.css><script src=app.js></script><script src=../switch.js></script>";
    format!(
        "<!doctype html><meta charset=utf-8><title>{title}</title>{head}<body>{}{body}</body>",
        prose(1, 200)
    )
}

fn add_version(scratch: &Scratch, version: u64) {
    let add = |name: &str, bytes: &[u8]| scratch.write(format!("site/v{version}/{name}"), bytes);
    for topic in 0..30 {
        add(
            &format!("{topic}.html"),
            page(&format!("Topic {topic} of {version}"), &prose(100 + topic, 500)).as_bytes(),
        );
    }
    add("index.html", page("Home", "").as_bytes());
    add("style.css", b"@font-face { src: url(../fonts/a.woff2) }");
    add("app.js", b"load('search/' + part + '.js')");
    add("search/0.js", (prose(2, 9000) + &prose(version, 50)).as_bytes());
    add("logo.png", &noise(3, 5000));
}

fn manual(versions: u64) -> Scratch {
    let scratch = Scratch::new();
    (1..=versions).for_each(|version| add_version(&scratch, version));
    scratch.write("site/index.html", "<!doctype html><title>Versions</title><body>All versions");
    scratch.write("site/switch.js", "switchVersions()");
    scratch.write("site/fonts/a.woff2", prose(4, 500));
    scratch
}

fn files(scratch: &Scratch, folder: &str) -> BTreeSet<PathBuf> {
    let tree = scratch.tree(folder).into_iter();
    tree.filter(|(_, entry)| matches!(entry, Entry::File(_))).map(|(path, _)| path).collect()
}

fn reason_of<'a>(report: &'a Value, path: &str) -> Option<&'a str> {
    let mut all =
        ["pages", "kept_files"].into_iter().flat_map(|list| report[list].as_array().unwrap());
    all.find(|file| file["path"] == path)?["reason_code"].as_str()
}

fn text(scratch: &Scratch, path: &str) -> String {
    String::from_utf8_lossy(&scratch.read(path)).into_owned()
}

#[test]
fn a_manual_shrinks_to_few_files_and_the_report_counts_them_all() {
    let scratch = manual(6);
    let report = scratch.json(&format!("{BUILD} --entry-pages none --json"));
    let folder = |name: &str| report["folder"][name].as_u64().unwrap();
    let built = files(&scratch, "out");
    let bytes: usize =
        built.iter().map(|path| scratch.read(Path::new("out").join(path)).len()).sum();
    assert_eq!(
        (folder("stored_files"), folder("stored_bytes")),
        (built.len() as u64, bytes as u64)
    );
    assert!(folder("stored_files") * 7 < folder("original_files"));
    assert!(folder("stored_bytes") * 15 < folder("original_bytes"));
    assert!(report["advice"].to_string().contains("status 404"));
    assert_restores(&scratch, "out", "site");

    let dry_run = scratch.json("build site --dry-run --delivery bundle --entry-pages none --json");
    assert_eq!(dry_run["shared"], report["shared"]);
    scratch.succeeds("build site -o alone --delivery bundle --entry-pages none --threads 1");
    assert_eq!(scratch.tree("alone"), scratch.tree("out"));
}

#[test]
fn an_entry_page_is_small_and_has_its_title_as_text() {
    let scratch = manual(1);
    scratch.write("site/v1/odd.html", page("é <script>alert(1)</script> &amp;", ""));
    scratch.succeeds(BUILD);
    let entry_page = text(&scratch, "out/v1/7.html");
    assert!(
        entry_page.contains("<title>Topic 7 of 1</title>") && entry_page.len() < 520,
        "{entry_page}"
    );
    assert!(
        text(&scratch, "out/v1/odd.html")
            .contains("<title>é &lt;script>alert(1)&lt;/script> &amp;</title>")
    );
    assert_restores(&scratch, "out", "site");
}

#[test]
fn what_must_stay_stays_with_its_reason() {
    let scratch = manual(2);
    let uses = "<a download href=data.csv>x</a><object data=graph.svg></object><iframe sandbox=allow-scripts src=demo/a.html></iframe>";
    scratch.write("site/v1/uses.html", page("Uses", uses));
    scratch.write("site/_headers", "/private/*\n  Basic-Auth: ann:secret\n");
    let staying = [
        ("v1/objects.inv", prose(5, 99).into_bytes(), "for-programs"),
        ("sitemap.xml", b"<urlset/>".into(), "for-programs"),
        (".well-known/a.json", b"{}".into(), "hidden"),
        ("v1/manual.pdf", prose(6, 99).into(), "download-type"),
        ("v1/data.csv", b"a,b".into(), "download"),
        ("v1/graph.svg", b"<svg/>".into(), "embedded"),
        ("v1/demo/a.html", b"<body><img src=../shape.svg>".into(), "isolated"),
        ("v1/shape.svg", b"<svg></svg>".into(), "needed"),
        ("v1/photo.jpg", noise(7, 9000), "media"),
        ("v1/form.php", b"<?php".into(), "run-by-host"),
        ("private/a.js", b"hunter2".into(), "private"),
    ];
    staying.iter().for_each(|(path, bytes, _)| scratch.write(format!("site/{path}"), bytes));
    let report = scratch.json(&format!("{BUILD} --entry-pages none --host netlify --json"));
    for (path, bytes, reason) in staying {
        assert_eq!(reason_of(&report, path), Some(reason), "{path}");
        assert_eq!(scratch.read(format!("out/{path}")), bytes);
    }
    assert!(!scratch.path("out/v1/logo.png").exists());
    assert!(!text(&scratch, "out/sxhc-start.js").contains("secret"));
    assert!(text(&scratch, "out/_headers").contains("/sxhcb/*"));
    assert_restores(&scratch, "out", "site");
}

#[test]
fn excluded_pages_keep_all_that_they_need_and_no_more() {
    let scratch = manual(2);
    let report = scratch.json(&format!("{BUILD} --exclude v2/*.html --json"));
    for path in ["v2/style.css", "v2/search/0.js", "switch.js", "fonts/a.woff2"] {
        assert_eq!(reason_of(&report, path), Some("needed"), "{path}");
    }
    assert_eq!(scratch.read("out/v2/3.html"), scratch.read("site/v2/3.html"));
    assert!(!scratch.path("out/v1/style.css").exists() && !scratch.path("out/v1/search").exists());
}

#[test]
fn builds_in_place_go_from_any_delivery_to_any_other() {
    let scratch = manual(2);
    scratch.write("site/404.html", page("Lost", ""));
    scratch.write("site/v1/3.html.gz", "the user's own");
    fs::create_dir(scratch.path("site/v1/empty")).unwrap();
    let original = scratch.tree("site");
    for flags in [
        "--delivery bundle",
        "--delivery bundle --entry-pages none",
        "--delivery bundle --entry-pages none --exclude v2/**",
        "--goal storage --payload beside",
        "--delivery bundle --entry-pages none --precompress gzip",
        "--delivery worker --all",
        "--delivery bundle",
    ] {
        scratch.succeeds(&format!("build site --in-place {flags}"));
        scratch.succeeds("verify site");
        assert_eq!(scratch.path("site/sxhcb").exists(), flags.contains("bundle"), "{flags}");
    }
    scratch.succeeds("restore site --in-place");
    assert_eq!(scratch.tree("site"), original);
}

#[test]
fn a_version_that_is_added_to_a_built_folder_joins_the_bundles() {
    let scratch = manual(1);
    scratch.succeeds("build site --in-place --delivery bundle --entry-pages none");
    add_version(&scratch, 2);
    scratch.succeeds("build site --in-place --delivery bundle --entry-pages none");
    assert!(!scratch.path("site/v2").exists());
    scratch.succeeds("restore site --in-place");
    assert_eq!(scratch.tree("site"), manual(2).tree("site"));
}

/// A build in place writes the bundles, then the start script, then the entry pages.
#[test]
fn a_build_that_is_cut_short_after_any_step_loses_nothing() {
    let built = manual(2);
    built.succeeds(BUILD);
    let step_of = |path: &Path| match path.to_str().unwrap() {
        "sxhc-start.js" => 1,
        name => 2 * usize::from(name.ends_with(".html")),
    };
    for last_step in 0..3 {
        let scratch = manual(2);
        for path in files(&built, "out")
            .iter()
            .filter(|path| step_of(path) <= last_step && !path.starts_with(".sxhc"))
        {
            scratch.write(Path::new("site").join(path), built.read(Path::new("out").join(path)));
        }
        scratch.succeeds("restore site --in-place");
        assert_eq!(scratch.tree("site"), built.tree("site"), "after step {last_step}");
    }
}

#[test]
fn any_missing_or_damaged_file_is_named_and_nothing_is_removed() {
    let scratch = manual(1);
    scratch.succeeds(&format!("{BUILD} --entry-pages none"));
    for name in files(&scratch, "out").iter().filter_map(|path| path.to_str()) {
        if !name.starts_with("sxhc") && name != "404.html" {
            continue;
        }
        let (path, whole) = (format!("out/{name}"), scratch.read(format!("out/{name}")));
        fs::remove_file(scratch.path(&path)).unwrap();
        assert!(scratch.fails(1, "verify out").contains(name), "{name}");
        scratch.write(&path, &whole[1..]);
        assert!(scratch.fails(1, "verify out").contains(name), "{name}");
        scratch.write(&path, whole);
    }

    fs::remove_file(scratch.path("out/sxhc-start.js")).unwrap();
    let before = scratch.tree("out");
    scratch.run("restore out --in-place").failure();
    scratch.run("build out --in-place").failure();
    assert_eq!(scratch.tree("out"), before);
}

#[test]
fn an_entry_page_that_was_rewritten_or_moved_is_not_taken_for_the_page() {
    let scratch = manual(1);
    scratch.succeeds(BUILD);
    let entry_page = text(&scratch, "out/v1/1.html");
    scratch.write("out/v1/1.html", entry_page.replace("<!--sxhcb-->", ""));
    scratch.write("out/v1/copy.html", entry_page);
    let problems = scratch.fails(1, "verify out");
    assert!(problems.contains("has rewritten") && problems.contains("was moved"), "{problems}");
}

#[test]
fn with_a_model_a_new_version_leaves_most_bundles_as_they_were() {
    let scratch = manual(3);
    let line = format!("{BUILD} --model model.json");
    scratch.succeeds(&line);
    let before = files(&scratch, "out/sxhcb");
    add_version(&scratch, 4);
    scratch.succeeds(&line);
    assert!(before.difference(&files(&scratch, "out/sxhcb")).count() <= 2 && before.len() > 5);
    assert_restores(&scratch, "out", "site");

    scratch.write("model.json", "{}");
    assert!(scratch.fails(1, &line).contains("model.json"));
}

#[test]
fn too_many_entry_pages_for_the_host_stop_the_build() {
    let scratch = manual(1);
    // Downloads cost the build next to no time, and without entry pages they would just fit.
    (0..19_975).for_each(|number| scratch.write(format!("site/{number}.pdf"), ""));
    assert!(scratch.fails(1, &format!("{BUILD} --host cloudflare")).contains("--entry-pages none"));
    assert!(files(&scratch, "out").is_empty());
}

#[test]
fn what_cannot_work_is_refused() {
    let scratch = manual(1);
    for flags in
        ["--goal traffic", "--codec classic", "--fallback copy", "--host file", "--host device"]
    {
        assert!(scratch.fails(2, &format!("{BUILD} {flags}")).contains(flags), "{flags}");
    }
    assert!(scratch.fails(2, "build site -o out --entry-pages none").contains("--delivery bundle"));
    scratch.write("site/404.html", page("Lost", ""));
    assert!(
        scratch
            .fails(1, &format!("{BUILD} --entry-pages none --exclude 404.html"))
            .contains("404.html")
    );
    scratch.write("site/switch.js", "navigator.serviceWorker.register('/sw.js')");
    assert!(scratch.fails(1, BUILD).contains("service worker of its own"));
}

#[cfg(unix)]
#[test]
fn links_and_modes_come_back_and_a_forged_link_is_refused() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let scratch = manual(2);
    symlink("v2", scratch.path("site/latest")).unwrap();
    fs::set_permissions(scratch.path("site/v1/app.js"), fs::Permissions::from_mode(0o755)).unwrap();
    scratch.succeeds(&format!("{BUILD} --entry-pages none"));
    assert!(!scratch.path("out/latest").is_symlink());
    scratch.succeeds("restore out -o back");
    assert_eq!(scratch.tree("back"), scratch.tree("site"));
    assert_eq!(
        fs::metadata(scratch.path("back/v1/app.js")).unwrap().permissions().mode() & 0o777,
        0o755
    );

    let start = text(&scratch, "out/sxhc-start.js");
    for (honest, forged) in [
        ("\"pointsTo\":\"v2\"", "\"pointsTo\":\"..\""),
        ("\"latest\"", "\"v1\""),
        ("\"latest\"", "\"../a\""),
    ] {
        scratch.write("out/sxhc-start.js", start.replace(honest, forged));
        assert!(scratch.fails(1, "verify out").contains("sxhc-start.js"), "{forged}");
    }
}
