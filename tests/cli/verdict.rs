//! What the summary promises, and what it advises.

use serde_json::Value;

use crate::sites::{page, reason, site};
use crate::support::Scratch;

/// Text that no codec can shorten, and that no two seeds share.
fn noise(seed: u64, words: u64) -> String {
    let word = |number: u64| xxhash_rust::xxh3::xxh3_64(&(seed << 32 | number).to_le_bytes());
    (0..words).map(|number| format!("{:x} ", word(number))).collect()
}

fn verdict(report: &Value) -> &str {
    report["verdict"].as_str().unwrap()
}

#[test]
fn the_saving_is_also_given_as_a_share_of_styles_scripts_and_fonts() {
    let scratch = Scratch::new();
    for number in 0..12 {
        let head = "<link rel=stylesheet href=/repo/a.css>";
        scratch.write(format!("site/p{number}.html"), page(head, &format!("Page {number}")));
    }
    scratch.write("site/a.css", "@font-face { src: url(a.woff2) } p { background: url(a.png) }");
    scratch.write("site/a.png", noise(1, 9000));
    scratch.write("site/a.woff2", [7; 200_000]);
    let report = scratch.json("build site -o out --json");
    let assets = report["costs"]["visit_assets"].as_f64().unwrap();
    assert!((200_000.0..200_200.0).contains(&assets), "{assets}");
    assert!(verdict(&report).starts_with("Converting pays: a visit of 10 pages takes"));
    assert!(verdict(&report).contains("fewer page bytes"));
    assert!(verdict(&report).ends_with("styles, scripts and fonts, which is marginal."));
}

#[test]
fn a_gain_under_a_tenth_is_marginal() {
    let scratch = Scratch::new();
    for number in 0..12 {
        let image = format!("<meta name=a content='{}'>", noise(number, 2500));
        scratch.write(format!("site/p{number}.html"), page(&image, "Text"));
    }
    let report = scratch.json("build site -o out --json");
    assert!(verdict(&report).starts_with("The gain is marginal: "), "{}", verdict(&report));
}

#[test]
fn a_site_whose_router_loads_no_pages_stays_plain_unless_it_is_stored() {
    let scratch = Scratch::new();
    for number in 0..12 {
        let head = "<meta name=generator content='VitePress v1.6.0'><script type=module src=/app.js></script><script>window.__VP_HASH_MAP__={}</script>";
        scratch.write(format!("site/p{number}.html"), page(head, &format!("Page {number}")));
    }
    let report = scratch.json("build site -o out --json");
    assert_eq!(reason(&report, "p0.html"), "router");
    assert_eq!(report["costs"]["visit_pages"], 1);
    assert!(verdict(&report).contains("VitePress") && verdict(&report).contains("--goal storage"));
    assert!(report["advice"][0].as_str().unwrap().contains("--goal storage"));

    let forced = scratch.json("build site -o out --json --all");
    assert_eq!(forced["totals"]["converted"], 12);
    assert!(verdict(&forced).starts_with("Converting does not pay"));
    assert!(!scratch.path("out/sxhc-links.js").exists());

    let summary = scratch.succeeds("build site --dry-run");
    assert!(summary.ends_with("  sxhc build site -o OUT --goal storage\n"), "{summary}");
    assert_eq!(scratch.json("build site -o out --json --goal storage")["totals"]["converted"], 12);
}

#[test]
fn advice_is_given_only_if_following_it_helps() {
    let scratch = site(30);
    let report = scratch.json("build site -o out --json --visit 3");
    assert_eq!(report["totals"]["converted"], 0);
    let advice = report["advice"].to_string();
    assert!(advice.contains("--visit 9") && !advice.contains("--payload inline"), "{advice}");
    assert_eq!(scratch.json("build site -o out --json --visit 9")["totals"]["converted"], 30);

    let hopeless = Scratch::new();
    hopeless.write("site/index.html", "<!doctype html><body>Hi");
    assert_eq!(hopeless.json("build site -o out --json")["advice"].to_string(), "[]");
}

#[test]
fn a_dry_run_overrules_a_destination_and_compares_the_ways() {
    let scratch = site(30);
    std::fs::rename(scratch.path("site"), scratch.path("it's")).unwrap();
    let before = scratch.tree(".");
    let summary = scratch.succeeds("build it's -o out --dry-run --host github-pages");
    assert!(summary.ends_with("  sxhc build 'it'\\''s' -o out --host github-pages\n"), "{summary}");
    let report = scratch.json("build it's --in-place --dry-run --json");
    assert_eq!(scratch.tree("."), before);

    for (way, name) in
        report["ways"].as_array().unwrap().iter().zip(["default", "storage", "worker"])
    {
        assert_eq!(way["name"], name);
        let built = scratch
            .json(&format!("build it's -o {name} --json {}", way["flags"].as_str().unwrap()));
        let promised = way["folder_bytes"].as_f64().unwrap();
        let stored = built["folder"]["stored_bytes"].as_f64().unwrap();
        assert!((promised / stored - 1.0).abs() < 0.1, "{name}: {promised} for {stored}");
    }
}

#[test]
fn the_command_that_a_dry_run_suggests_keeps_the_users_flags() {
    let scratch = site(30);
    let flags = "--minify --exclude docs/deep/** --base-url /repo/";
    let summary = scratch.succeeds(&format!("build site --dry-run {flags}"));
    let flags = "--base-url /repo/ --exclude 'docs/deep/**' --minify";
    assert!(summary.ends_with(&format!("  sxhc build site -o OUT {flags}\n")), "{summary}");
}

#[test]
fn a_dry_run_that_is_given_a_way_prices_that_way_and_advises_no_other() {
    let scratch = site(30);
    for (command, way) in [
        ("build", " --goal storage"),
        ("build", " --delivery worker"),
        ("build", " --delivery shell"),
        ("bundle", ""),
    ] {
        let summary = scratch.succeeds(&format!("{command} site --dry-run{way}"));
        assert!(summary.starts_with("Dry run: would convert 30 of 30"), "{summary}");
        assert!(summary.ends_with(&format!("  sxhc {command} site -o OUT{way}\n")), "{summary}");
    }
    let losing = scratch.succeeds("build site --dry-run --delivery shell --visit 1");
    assert!(losing.contains("does not pay") && !losing.contains("--goal"), "{losing}");

    scratch.write("sxhc.toml", "goal = 'storage'");
    let report = scratch.json("build site --dry-run --json");
    let suited = report["ways"].as_array().unwrap().iter().filter(|way| way["suits"] == true);
    assert_eq!(Vec::from_iter(suited.map(|way| &way["name"])), ["storage"]);
}

#[test]
fn a_dry_run_that_is_given_no_way_opens_with_advice_and_knows_a_versioned_site() {
    let scratch = Scratch::new();
    for version in ["1.0", "1.1", "2.0"] {
        for name in ["index", "a", "b", "c", "d", "e", "f", "g"] {
            scratch.write(format!("site/{version}/{name}.html"), page("", name));
        }
    }
    let summary = scratch.succeeds("build site --dry-run");
    let lines = Vec::from_iter(summary.lines());
    assert_eq!(lines[0], "Advice: use sxhc bundle, because this site has 3 versions.");
    for (line, job) in lines[1..].iter().zip(["A smaller folder", "Lighter visits", "One file"]) {
        assert!(line.trim_start().starts_with(job), "{summary}");
    }
    assert!(lines[1].ends_with("keeps the current version, 2.0, plain."), "{summary}");
    assert!(summary.ends_with("  sxhc bundle site -o OUT\n"), "{summary}");

    let report = scratch.json("build site --dry-run --json");
    let way = report["ways"].as_array().unwrap().last().unwrap();
    let built =
        scratch.json(&format!("build site --dry-run --json {}", way["flags"].as_str().unwrap()));
    assert_eq!(way["folder_bytes"].as_f64(), built["folder"]["stored_bytes"].as_f64());
}

#[test]
fn a_summary_lists_only_the_costly_reasons_and_ends_with_the_next_command() {
    let scratch = site(30);
    scratch.write("site/part.html", "<li>An item");
    let summary = scratch.succeeds("build site -o out --host netlify");
    assert!(!summary.contains("fragment") && summary.contains("--verbose"), "{summary}");
    assert!(summary.ends_with("  sxhc verify out --browser --host netlify\n"), "{summary}");
    assert!(scratch.succeeds("build site -o out --verbose").contains("left plain: a fragment"));
    scratch.write("site/part.html", noise(1, 9000));
    assert!(scratch.succeeds("build site -o out").contains("left plain: a fragment"));
}

#[test]
fn a_large_site_that_would_not_gain_is_judged_by_a_sample() {
    let scratch = Scratch::new();
    // A head stays in its shell, so there is next to nothing to gain.
    let long_head = format!("<meta name=a content='{}'>", noise(0, 400).repeat(10));
    scratch.write("site/p0.html", page(&long_head, "Text"));
    for number in 1..2000 {
        let copy = scratch.path(format!("site/p{number}.html"));
        std::fs::hard_link(scratch.path("site/p0.html"), copy).unwrap();
    }
    let report = scratch.json("build site --in-place --json --visit 1");
    assert_eq!(report["estimated"], true);
    assert_eq!(reason(&report, "p1999.html"), "site-no-gain");
    assert!(verdict(&report).contains("judged by a sample"));
    assert!(report["advice"][0].as_str().unwrap().contains("--goal storage"));
}
