//! Faults that a release has had, each with its right result. The properties allow either of two
//! outcomes for some of these cases, and the tests here pin down which one users get.

use std::fs;

use super::damage::Host;
use super::sample_site::{gzip, remove, set_mode, snapshot};
use crate::sites::{assert_restores, assert_same, copy, page};
use crate::support::Scratch;

const BUNDLE: &str = "build site --in-place --delivery bundle";

/// The same site in `site` and in `expected`.
fn two_versions() -> Scratch {
    let scratch = Scratch::new();
    for path in ["index", "a", "v1/index", "v1/x", "v2/index", "v2/x"] {
        scratch.write(format!("site/{path}.html"), page("<title>A title</title>", path));
    }
    for path in ["v1/style.css", "v1/search/words.js", "v1/objects.inv", "v2/style.css"] {
        scratch.write(format!("site/{path}"), format!("/* {path} */"));
    }
    copy(&scratch, "site", "expected");
    scratch
}

#[test]
fn a_deleted_version_and_a_new_mode_hold_in_bundles() {
    for entry_pages in ["all", "none"] {
        let scratch = two_versions();
        let build = format!("{BUNDLE} --entry-pages {entry_pages}");
        scratch.succeeds(&build);
        for folder in ["site", "expected"] {
            remove(&scratch, format!("{folder}/v1"));
            set_mode(&scratch, format!("{folder}/index.html"), 0o600);
        }
        let problems = scratch.fails(1, "verify site");
        assert!(
            problems.contains("v1: it was deleted") && problems.contains("index.html: its mode")
        );
        assert!(scratch.json(&format!("{build} --json"))["warnings"].to_string().contains("v1"));
        scratch.succeeds("verify site");
        assert_eq!(scratch.read("site/index.html"), scratch.read("expected/index.html"));
        scratch.succeeds("restore site --in-place");
        assert!(snapshot(&scratch, "site") == snapshot(&scratch, "expected"));
    }
}

#[test]
fn a_missing_entry_page_is_deleted_only_on_the_users_word() {
    let scratch = two_versions();
    scratch.succeeds(BUNDLE);
    remove(&scratch, "site/a.html");
    let refusal = scratch.fails(1, BUNDLE);
    assert!(refusal.contains("a.html") && refusal.contains("--allow deleted-pages"), "{refusal}");
    assert!(scratch.fails(1, "restore site -o whole").contains("a.html"));
    assert_same(&scratch, "whole", "expected");

    scratch.succeeds(&format!("{BUNDLE} --allow deleted-pages"));
    remove(&scratch, "expected/a.html");
    assert_restores(&scratch, "site", "expected");
}

#[test]
fn an_edit_to_an_entry_page_is_never_dropped() {
    let edits: [fn(String) -> String; 3] = [
        |page| page + "<p>My edit</p>",
        |page| format!("<!-- My edit -->{page}"),
        |page| page.replacen("<script", "<meta name=robots content=noindex><script", 1),
    ];
    let scratch = two_versions();
    scratch.succeeds(BUNDLE);
    scratch.copy_fixture("tests/golden/site/bundle-1", "released");
    for path in ["site/a.html", "site/404.html", "released/v1/gauge0.html"] {
        let (folder, name) = path.split_once('/').unwrap();
        let entry_page = String::from_utf8(scratch.read(path)).unwrap();
        for edit in edits {
            scratch.write(path, edit(entry_page.clone()));
            let before = scratch.tree(folder);
            for command in ["restore", "build"] {
                assert!(scratch.fails(1, &format!("{command} {folder} --in-place")).contains(name));
            }
            assert!(scratch.tree(folder) == before);
        }
        scratch.write(path, entry_page);
    }
}

#[test]
fn a_device_folder_with_the_users_own_sibling_goes_into_bundles() {
    let scratch = two_versions();
    for folder in ["site", "expected"] {
        scratch.write(format!("{folder}/a.html.gz"), gzip(&scratch.read("site/a.html")));
    }
    scratch.succeeds("build site --in-place --host device --all");
    scratch.succeeds(&format!("{BUNDLE} --entry-pages none"));
    assert_restores(&scratch, "site", "expected");
}

#[test]
fn a_restore_that_was_cut_short_runs_again_but_spares_what_was_edited_since() {
    let scratch = two_versions();
    scratch.succeeds("single-file site -o one.html");
    scratch.succeeds(BUNDLE);
    for built in ["site", "one.html"] {
        remove(&scratch, "half");
        scratch.write("half/.sxhc-unfinished-folder", "");
        scratch.write("half/v1/x.html", "Edited");
        assert!(scratch.fails(1, &format!("restore {built} -o half")).contains("x.html"));
        assert_eq!(scratch.read("half/v1/x.html"), b"Edited");
        scratch.write("half/v1/x.html", scratch.read("expected/v1/x.html"));
        scratch.succeeds(&format!("restore {built} -o half"));
        assert_same(&scratch, "half", "expected");
    }
}

#[test]
fn files_that_are_only_named_like_ours_stay_as_they_are() {
    let scratch = two_versions();
    for folder in ["site", "expected"] {
        scratch.write(format!("{folder}/.sxhc-unfinished-x"), "mine");
        scratch.write(format!("{folder}/a.html.gz.sxhc-original"), gzip(b"mine"));
    }
    scratch.succeeds("restore site --in-place");
    assert!(scratch.fails(1, "build site --in-place").contains("a.html.gz.sxhc-original"));
    assert_same(&scratch, "site", "expected");
}

#[test]
fn verify_names_a_file_that_the_bundles_hide() {
    let scratch = two_versions();
    scratch.succeeds(BUNDLE);
    let host = Host::serve(&scratch.path("site"), "gzip");
    scratch.write("site/a.html", page("", "Corrected"));
    scratch.write("site/v1/style.css", "/* Corrected */");
    let problems = scratch.fails(1, "verify site");
    assert!(problems.contains("a.html: it differs") && problems.contains("style.css: it differs"));
    let problems = scratch.fails(1, &format!("verify {}a.html", host.url));
    assert!(problems.contains("/a.html: the host sends another page"), "{problems}");
}

#[test]
fn verify_finds_the_converted_versions_behind_a_redirect_to_a_plain_one() {
    for (flags, ours) in [
        ("--delivery bundle", "sxhcb"),
        ("--delivery bundle --entry-pages none", "sxhc-start.js"),
        ("--all", "v1/index.sxhc.js"),
    ] {
        let scratch = two_versions();
        scratch.write("site/index.html", "<meta http-equiv=refresh content='0; url=v2/'>");
        scratch.write("site/versions.json", r#"[{"version":"v2"},{"version":"v1"}]"#);
        scratch
            .succeeds(&format!("build site -o out --exclude v2/** --exclude index.html {flags}"));
        let host = Host::serve(&scratch.path("out"), "gzip");
        let verify = format!("verify {} --json", host.url);
        assert_ne!(scratch.json(&verify)["converted"], 0, "{flags}");
        fs::rename(scratch.path("out").join(ours), scratch.path("removed")).unwrap();
        assert!(scratch.fails(1, &verify).contains(ours), "{flags}");
    }
}

#[test]
fn an_entry_page_that_has_lost_only_its_checksum_is_reported() {
    let scratch = two_versions();
    scratch.succeeds(BUNDLE);
    let entry_page = scratch.read("site/a.html");
    let checksum = memchr::memmem::rfind(&entry_page, b"<!--#").unwrap();
    scratch.write("site/a.html", &entry_page[..checksum]);
    let host = Host::serve(&scratch.path("site"), "gzip");
    for built in ["site", &format!("{}a.html", host.url)] {
        assert!(scratch.fails(1, &format!("verify {built}")).contains("a.html"));
    }
    assert_restores(&scratch, "site", "expected");
}

#[test]
fn a_missing_entry_page_is_found_although_a_plain_page_links_to_it_first() {
    let scratch = two_versions();
    scratch.write("site/index.html", page("", "<a href=v1/x.html>The old version</a>"));
    scratch.succeeds("bundle site --in-place --current v2 --exclude index.html");
    remove(&scratch, "site/v1/x.html");
    let host = Host::serve(&scratch.path("site"), "gzip");
    assert!(scratch.fails(1, &format!("verify {}", host.url)).contains("entry page is missing"));
}

#[test]
fn a_users_folder_with_a_name_of_ours_stays_in_an_output_that_is_built_again() {
    let scratch = two_versions();
    for folder in ["site", "expected"] {
        scratch.write(format!("{folder}/sxhc2/notes.js"), "var notes;".repeat(50));
        set_mode(&scratch, format!("{folder}/sxhc2"), 0o775);
    }
    scratch.succeeds("build site -o out --host device --all");
    scratch.succeeds("bundle site -o out --current none");
    assert_restores(&scratch, "out", "expected");
}
