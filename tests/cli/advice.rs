//! Advice can be followed, and a dry run's figures are those of the build.

use serde_json::Value;

use crate::sites::site;
use crate::support::Scratch;

const HOSTS: [&str; 8] =
    ["gzip", "github-pages", "gitlab-pages", "cloudflare", "netlify", "vercel", "s3", "file"];
const WAYS: [&str; 3] = [
    "--delivery shell --goal traffic --codec classic --payload inline",
    "--delivery worker",
    "--delivery bundle --entry-pages none",
];

fn sentences<'a>(report: &'a Value, field: &str) -> impl Iterator<Item = &'a str> {
    report[field].as_array().unwrap().iter().map(|sentence| sentence.as_str().unwrap())
}

/// The flags that follow the word "try".
fn advised_flags(sentence: &str) -> Option<&str> {
    let flags = &sentence[sentence.to_lowercase().find("try --")? + "try ".len()..];
    flags.split([':', ';']).next()?.split(" if ").next()
}

/// Thirty pages, and scripts that bring the site to so many files.
fn site_with_files(files: usize) -> Scratch {
    let scratch = site(30);
    scratch.write("site/lib/0.js", "var one = 1");
    for number in 1..files - 31 {
        let copy = scratch.path(format!("site/lib/{number}.js"));
        std::fs::hard_link(scratch.path("site/lib/0.js"), copy).unwrap();
    }
    scratch
}

#[test]
fn what_is_suggested_is_accepted_with_the_users_flags_on_every_host() {
    let scratch = site(12);
    let mut followed = 0;
    let ways = || WAYS.into_iter().chain([""]);
    for (host, way) in HOSTS.iter().flat_map(|host| ways().map(move |way| (host, way))) {
        let line = format!("build site --dry-run --visit 2 --host {host} {way}");
        let output = scratch.command(&line).output().unwrap();
        if output.status.code() == Some(2) {
            assert_eq!(*host, "file", "{line}");
            continue;
        }
        for said in String::from_utf8(output.stdout).unwrap().lines() {
            if let Some(flags) = advised_flags(said) {
                scratch.succeeds(&format!("{line} {flags}"));
                followed += 1;
            } else if let Some(command) = said.strip_prefix("  sxhc ") {
                assert!(
                    scratch.json(&format!("{command} --json"))["totals"]["converted"] != 0,
                    "{line}"
                );
                followed += 1;
            }
        }
    }
    assert!(followed >= HOSTS.len() * 2, "{followed}");
}

#[test]
fn the_remedy_for_a_limit_brings_the_site_within_it() {
    for (files, way, expected) in [
        (19_990, "", "--payload inline"),
        (19_990, "--delivery worker", "--delivery shell --payload inline"),
        (20_100, "--goal storage", "--delivery bundle"),
    ] {
        let scratch = site_with_files(files);
        let line = format!("build site --dry-run --json --host cloudflare {way}");
        let report = scratch.json(&line);
        let warning = sentences(&report, "warnings").find(|it| it.contains("limit")).unwrap();
        assert_eq!(advised_flags(warning), Some(expected));
        let ways = report["ways"].as_array().unwrap();
        assert_eq!(ways.iter().find(|way| way["suits"] == true).unwrap()["fits"], true);

        let followed = scratch.json(&format!("{line} {expected}"));
        assert!(followed["folder"]["counted_files"].as_u64().unwrap() <= 20_000);
    }
}

#[test]
fn a_dry_run_says_so_where_nothing_fits() {
    let scratch = site(12);
    std::fs::File::create(scratch.path("site/film.mp4")).unwrap().set_len(300 << 20).unwrap();
    let output = scratch.command("build site --dry-run --host cloudflare").output().unwrap();
    let summary = String::from_utf8(output.stdout).unwrap();
    assert!(summary.contains("No way fits") && !summary.contains("sxhc build"), "{summary}");
    assert!(String::from_utf8(output.stderr).unwrap().contains("no way of building"));
}

#[test]
fn each_way_has_the_figures_of_its_build() {
    let scratch = site(30);
    let report = scratch.json("build site --dry-run --json");
    let ways = report["ways"].as_array().unwrap();
    assert_eq!(ways.last().unwrap()["name"], "bundle");
    for way in ways {
        let built = scratch
            .json(&format!("build site --dry-run --json {}", way["flags"].as_str().unwrap()));
        for (promise, truth) in [
            ("folder_bytes", "/folder/stored_bytes"),
            ("folder_files", "/folder/stored_files"),
            ("visit_bytes", "/costs/visit"),
            ("visit_requests", "/costs/visit_requests"),
        ] {
            let ratio =
                way[promise].as_f64().unwrap() / built.pointer(truth).unwrap().as_f64().unwrap();
            assert!(
                (ratio - 1.0).abs() < 0.1,
                "{}: {promise} is {ratio} of the truth",
                way["name"]
            );
        }
    }
}

#[test]
fn the_kinds_of_files_add_up_to_the_folder() {
    let scratch = site(30);
    for way in WAYS {
        let report = scratch.json(&format!("build site -o out --json {way}"));
        let kinds = report["kinds"].as_array().unwrap();
        assert_eq!(
            [&kinds[0]["kind"], &kinds[1]["kind"], &kinds[2]["kind"]],
            ["pages", "styles", "added"]
        );
        for field in ["original_bytes", "stored_bytes", "original_files", "stored_files"] {
            let sum: u64 = kinds.iter().map(|kind| kind[field].as_u64().unwrap()).sum();
            assert_eq!(report["folder"][field], sum, "{way}: {field}");
        }
    }
}

#[test]
fn copies_for_visitors_without_scripts_count_against_the_folder() {
    let scratch = site(30);
    let report = scratch.json("build site -o out --json --goal storage --fallback copy");
    assert_eq!(report["totals"]["converted"], 0);
}
