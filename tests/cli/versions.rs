//! `sxhc bundle`: which version stays plain, what programs still get, and adding and deleting versions.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::sites::assert_restores;
use crate::support::Scratch;

const BUNDLE: &str = "bundle site -o out";

fn page(title: &str, rest: &str) -> String {
    format!("<!doctype html><meta charset=utf-8><title>{title}</title>{rest}<body><h1>{title}</h1>")
}

fn redirect(to: &str) -> String {
    format!("<!doctype html><meta http-equiv=refresh content='0; url={to}'><body>Moved")
}

fn add_version(scratch: &Scratch, folder: &str) {
    let head = "<link rel=stylesheet href=style.css>";
    for name in ["index", "guide", "api/index"] {
        scratch.write(
            format!("site/{folder}/{name}.html"),
            page(&format!("{name} of {folder}"), head),
        );
    }
    scratch.write(format!("site/{folder}/style.css"), "h1 { color: teal }");
    scratch.write(format!("site/{folder}/search.json"), json!([folder]).to_string());
}

fn site_with(versions: &str) -> Scratch {
    let scratch = Scratch::new();
    versions.split(' ').for_each(|folder| add_version(&scratch, folder));
    scratch
}

fn text(scratch: &Scratch, path: &str) -> String {
    String::from_utf8(scratch.read(path)).unwrap()
}

fn stays(scratch: &Scratch, path: &str) -> bool {
    fs::read(scratch.path(format!("out/{path}"))).ok() == Some(scratch.read(format!("site/{path}")))
}

/// Each current version as `folder+alias by reason`.
fn current(scratch: &Scratch, flags: &str) -> Vec<String> {
    let report = scratch.json(&format!("{BUNDLE} --json {flags}"));
    let describe = |version: &Value| {
        let aliases = version["aliases"].as_array().unwrap().iter();
        let names = [&version["folder"]].into_iter().chain(aliases).map(|it| it.as_str().unwrap());
        format!(
            "{} by {}",
            Vec::from_iter(names).join("+"),
            version["reason_code"].as_str().unwrap()
        )
    };
    report["bundles"]["current"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn each_way_in_which_a_site_names_its_current_version_outranks_the_one_before() {
    let scratch = site_with("1.8 1.9 1.10 2.0rc1 dev");
    assert_eq!(current(&scratch, ""), ["1.10 by number"]);
    scratch
        .write("site/switcher.json", r#"[{"url": "https://example.org/1.8/", "preferred": true}]"#);
    assert_eq!(current(&scratch, ""), ["1.8 by list"]);
    symlink("dev", scratch.path("site/latest")).unwrap();
    assert_eq!(current(&scratch, ""), ["dev+latest by alias"]);
    // As an editor on Windows saves it.
    scratch.write(
        "site/versions.json",
        "\u{feff}[\r\n{\"version\": \"1.9\", \"aliases\": [\"stable\"]}\r\n]",
    );
    assert_eq!(current(&scratch, ""), ["1.9 by list"]);
    scratch.write("site/index.html", redirect("2.0rc1"));
    assert_eq!(current(&scratch, ""), ["2.0rc1 by redirect"]);
    scratch.write(
        "site/index.html",
        "<!doctype html><script>location.replace('latest/')</script><body>",
    );
    assert_eq!(current(&scratch, ""), ["dev+latest by redirect"]);

    assert_eq!(
        current(&scratch, "--current ./1.8/ --current latest"),
        ["1.8 by given", "dev+latest by given"]
    );
    assert_eq!(current(&scratch, "--current auto --current 1.9").len(), 2);
    assert!(current(&scratch, "--current none").is_empty() && !stays(&scratch, "dev/guide.html"));
    assert!(
        scratch.fails(2, &format!("{BUNDLE} --current 3.0")).contains("not a folder of the site")
    );
    assert!(
        scratch
            .fails(2, &format!("{BUNDLE} --current ../site"))
            .contains("not a folder of the site")
    );
    assert!(scratch.fails(2, &format!("{BUNDLE} --current none --current 1.8")).contains("none"));
    assert!(scratch.fails(2, "build site -o out --current auto").contains("--delivery bundle"));
}

#[test]
fn aliases_that_are_copies_or_redirects_stay_with_their_version() {
    let scratch = site_with("v1 v2 v3");
    for (path, _) in scratch.tree("site/v2").iter().filter(|(path, _)| path.extension().is_some()) {
        let name = path.to_str().unwrap();
        scratch.write(format!("site/stable/{name}"), scratch.read(format!("site/v2/{name}")));
    }
    assert_eq!(current(&scratch, ""), ["stable+v2 by alias"]);
    scratch.write("site/latest/index.html", redirect("../v2/"));
    scratch.write("site/index.html", redirect("latest/"));
    assert_eq!(current(&scratch, ""), ["v2+latest+stable by redirect"]);
    assert!(stays(&scratch, "stable/search.json") && !stays(&scratch, "v3/guide.html"));
}

#[test]
fn versions_are_found_in_other_layouts_and_not_where_there_are_none() {
    assert_eq!(
        current(&site_with("de/1.0 de/1.1 en/1.0 en/2.0"), ""),
        ["de/1.1 by number", "en/2.0 by number"]
    );
    assert_eq!(current(&site_with("14 15 9"), ""), ["15 by number"]);

    let with_current_at_root = site_with(". dev previews/PR7");
    assert_eq!(current(&with_current_at_root, ""), [". by parent"]);
    assert!(stays(&with_current_at_root, "api/index.html"));
    assert!(
        !stays(&with_current_at_root, "dev/guide.html")
            && !stays(&with_current_at_root, "previews/PR7/guide.html")
    );

    let blog = site_with("about team");
    for folder in
        ["page/2", "page/3", "2023", "2023/05", "2024", "2024/05", "releases/1.0", "releases/1.1"]
    {
        blog.write(format!("site/{folder}/index.html"), page(folder, ""));
    }
    let summary = blog.succeeds(BUNDLE);
    assert!(summary.contains("no versions") && summary.contains("Search engines"), "{summary}");
    assert!(!stays(&blog, "about/guide.html") && !stays(&blog, "releases/1.1/index.html"));
    assert_eq!(current(&blog, "--current about"), ["about by given"]);
    assert!(stays(&blog, "about/guide.html") && !stays(&blog, "team/guide.html"));
}

#[test]
fn only_old_versions_are_packed_and_the_summary_says_so() {
    let scratch = site_with("docs/1.0 docs/2.0");
    scratch.write("site/index.html", page("Home", ""));
    scratch.write("site/404.html", page("Lost", ""));
    scratch.write("site/docs/2.0/old.html", page("Old", "<link rel=icon href=../1.0/icon.svg>"));
    scratch.write("site/docs/1.0/icon.svg", "<svg/>");
    let summary = scratch.succeeds(BUNDLE);
    assert!(summary.contains("is docs/2.0, because it has the highest number"), "{summary}");
    for path in ["index.html", "docs/2.0/guide.html", "docs/2.0/search.json", "docs/1.0/icon.svg"] {
        assert!(stays(&scratch, path), "{path}");
    }
    assert!(!stays(&scratch, "docs/1.0/guide.html") && !stays(&scratch, "docs/1.0/search.json"));
    assert_restores(&scratch, "out", "site");

    // The summary's advice works as it stands.
    assert!(
        summary.contains("data: 1 file (12 B); to keep them, add --exclude '**/*.json'"),
        "{summary}"
    );
    scratch.run(&format!("{BUNDLE} --exclude **/*.json")).success().stderr("");
    assert!(stays(&scratch, "docs/1.0/search.json"));

    // The released flags keep their meaning, and a setting for another way does no harm.
    scratch.succeeds("build site -o out --delivery bundle");
    assert!(!stays(&scratch, "docs/2.0/guide.html"));
    scratch.write("sxhc.toml", "delivery = 'worker'\ncurrent = 'docs/1.0'");
    assert_eq!(current(&scratch, ""), ["docs/1.0 by given"]);
}

#[test]
fn globs_and_entry_pages_use_a_link_to_the_current_version() {
    let scratch = site_with("v1 v2");
    symlink("v2", scratch.path("site/latest")).unwrap();
    scratch.run(&format!("{BUNDLE} --current none --exclude latest/**")).success().stderr("");
    assert!(stays(&scratch, "v2/guide.html") && !stays(&scratch, "v1/guide.html"));
    scratch.succeeds(BUNDLE);
    assert!(text(&scratch, "out/v1/guide.html").contains("<a href=\"../latest/guide.html\">"));
}

#[test]
fn an_entry_page_speaks_for_its_page_and_leads_to_the_current_version() {
    let scratch = site_with("v1 v2");
    let tags = "<meta name=\"robots\" content=\"noindex\"><meta name=\"description\" content=\"Tides &amp; times\">\
        <meta property=\"og:image\" content=\"https://example.org/repo/v1/card.svg\">\
        <link rel=\"canonical\" href=\"https://example.org/repo/v2/\"><link rel=\"alternate\" href=\"gone.md\">";
    let body = "<body><p id='a\"b'><a name=größe></a><p id=größe>";
    scratch.write(
        "site/v1/gone #1.html",
        format!("<!doctype html><html lang=ar dir=rtl>{tags}{body}"),
    );
    scratch.write(
        "site/v1/feed.xml",
        "<rss><enclosure url=\"https://example.org/repo/v1/talk.txt\"/></rss>",
    );
    scratch
        .write("site/v1/llms.txt", "- [Guide](guide.md): read it\r\n- /repo/v1/api/index.md\r\n");
    let named = ["card.svg", "gone.md", "talk.txt", "guide.md", "api/index.md"];
    for name in named.iter().chain(&["unnamed.md"]) {
        scratch.write(format!("site/v1/{name}"), "Some text");
    }
    for folder in ["v1", "v2"] {
        scratch.write(format!("site/{folder}/a \"b\".html"), page("Odd", ""));
    }
    scratch.succeeds(BUNDLE);
    let entry_page = text(&scratch, "out/v1/gone #1.html");
    assert!(
        entry_page.contains("<html lang=\"ar\" dir=\"rtl\">") && entry_page.contains(tags),
        "{entry_page}"
    );
    assert!(
        entry_page.contains("<a href=\"../v2/\">") && !entry_page.contains("größe"),
        "{entry_page}"
    );
    assert!(text(&scratch, "out/v1/api/index.html").contains("<a href=\"../../v2/api/\">"));
    assert!(text(&scratch, "out/v1/a \"b\".html").contains("<a href=\"../v2/a%20%22b%22.html\">"));
    assert!(named.iter().all(|name| stays(&scratch, &format!("v1/{name}"))));
    assert!(!stays(&scratch, "v1/unnamed.md"));

    // An entry page with many anchors is still known for one.
    scratch.write(
        "site/v1/long.html",
        page("Long", "") + &String::from_iter((0..2000).map(|it| format!("<p id=line{it}>"))),
    );
    scratch.succeeds(&format!("{BUNDLE} --entry-pages anchors"));
    assert!(
        text(&scratch, "out/v1/gone #1.html").contains("<wbr id=\"a&quot;b\"><wbr id=\"größe\">")
    );
    assert_restores(&scratch, "out", "site");
}

#[test]
fn what_a_script_asks_of_the_host_stays_and_a_computed_name_is_warned_of() {
    let scratch = site_with("v1 v2");
    let cases = [
        ("lang/en.json", "x = new XMLHttpRequest(); x.open('GET', 'lang/en.json', false)"),
        ("table.csv", "b.onclick = () => { a.href = 'table.csv'; a.download = ''; a.click() }"),
        (
            "editor.css",
            "d = f.contentDocument; d.write('<link rel=stylesheet href=\"editor.css\">')",
        ),
        (
            "inner.js",
            "f.src = URL.createObjectURL(new Blob([`<script src=${base}>`, 'inner.js'], { type: 'text/html' }))",
        ),
        ("badge.svg", "f.setAttribute('srcdoc', '<img src=badge.svg>')"),
        ("demo/draw.js", "f.sandbox = 'allow-scripts'; f.src = 'demo/example.html'"),
    ];
    for (number, (file, code)) in cases.iter().enumerate() {
        scratch.write(format!("site/v1/{file}"), "'content'");
        scratch.write(format!("site/v1/js/{number}.js"), code);
        scratch.write(
            format!("site/v1/{number}.html"),
            page("Case", &format!("<script src=js/{number}.js></script>")),
        );
    }
    scratch.write("site/v1/demo/example.html", page("Demo", "<script src=draw.js></script>"));
    scratch.write(
        "site/v1/static.html",
        page("Frame", "") + "<iframe srcdoc='<img src=&quot;static.svg&quot;>'></iframe>",
    );
    scratch.write("site/v1/static.svg", "<svg/>");
    assert_eq!(scratch.json(&format!("{BUNDLE} --json"))["warnings"], json!([]));
    for file in cases.iter().map(|case| case.0).chain(["demo/example.html", "static.svg"]) {
        assert!(stays(&scratch, &format!("v1/{file}")), "{file}");
    }
    assert!(!stays(&scratch, "v1/search.json") && !stays(&scratch, "v1/js/0.js"));

    for folder in ["v1", "v2"] {
        scratch.write(
            format!("site/{folder}/js/0.js"),
            "x = new XMLHttpRequest(); x.open('GET', `lang/${code}.json`, false)",
        );
    }
    let report = scratch.json(&format!("{BUNDLE} --current none --json"));
    let [warning] = &report["warnings"].as_array().unwrap()[..] else {
        panic!("{}", report["warnings"])
    };
    assert!(
        ["v1/js/0.js", "synchronous", "--exclude"]
            .iter()
            .all(|it| warning.as_str().unwrap().contains(it))
    );
}

#[test]
fn without_entry_pages_cloudflare_workers_needs_a_setting() {
    let scratch = site_with("v1 v2");
    let warns = |flags: &str| {
        let report = scratch.json(&format!("{BUNDLE} --entry-pages none --json {flags}"));
        report["warnings"].to_string().contains("not_found_handling")
    };
    assert!(warns("--host cloudflare") && !warns(""));
    scratch.write("wrangler.jsonc", r#"{ "assets": { "directory": "out" } }"#);
    assert!(warns(""));
    scratch.write(
        "wrangler.jsonc",
        r#"{ "assets": { "directory": "out", "not_found_handling": "404-page" } }"#,
    );
    assert!(!warns("--host cloudflare"));
}

/// Text that no other version has, and enough of it to fill bundles of its own.
fn add_long_version(scratch: &Scratch, version: u64) {
    add_version(scratch, &format!("v{version}"));
    for topic in 0..4 {
        let word = |at: u64| xxhash_rust::xxh3::xxh3_64_with_seed(&[version as u8, topic], at);
        let words = String::from_iter((0..1000).map(|at| format!("{:x} ", word(at))));
        scratch.write(format!("site/v{version}/{topic}.html"), page("Topic", "") + &words);
    }
}

fn bundles(scratch: &Scratch, folder: &str) -> BTreeSet<std::path::PathBuf> {
    scratch.tree(&format!("{folder}/sxhcb")).into_keys().collect()
}

#[test]
fn a_version_is_added_to_a_built_folder_and_another_is_deleted() {
    let (built, plain) = (Scratch::new(), Scratch::new());
    (1..=3).for_each(|version| add_long_version(&built, version));
    built.succeeds("bundle site --in-place");
    let before = bundles(&built, "site");

    add_long_version(&built, 4);
    assert!(built.succeeds("bundle site --in-place").contains("The current version is v4"));
    assert!(text(&built, "site/v3/guide.html").contains("<a href=\"../v4/guide.html\">"));
    assert!(text(&built, "site/v1/guide.html").contains("<a href=\"../v4/guide.html\">"));
    let gone = before.difference(&bundles(&built, "site")).count();
    assert!(gone <= 2 && before.len() > 8, "{gone} of {}", before.len());

    fs::remove_dir_all(built.path("site/v1")).unwrap();
    built.succeeds("bundle site --in-place");
    built.succeeds("verify site");
    built.succeeds("restore site --in-place");
    (2..=4).for_each(|version| add_long_version(&plain, version));
    assert_eq!(built.tree("site"), plain.tree("site"));
}

#[test]
fn the_last_output_or_a_kept_model_gives_its_bundles_to_the_next_build() {
    for (flags, keeps_output) in [("", true), ("--model model.json", false)] {
        let scratch = Scratch::new();
        (1..=3).for_each(|version| add_long_version(&scratch, version));
        scratch.succeeds(&format!("{BUNDLE} {flags}"));
        let before = bundles(&scratch, "out");
        if !keeps_output {
            fs::remove_dir_all(scratch.path("out")).unwrap();
        }
        add_long_version(&scratch, 4);
        scratch.succeeds(&format!("{BUNDLE} {flags}"));
        let gone = before.difference(&bundles(&scratch, "out")).count();
        assert!(gone <= 2 && before.len() > 8, "{flags}: {gone} of {}", before.len());
        assert_restores(&scratch, "out", "site");
    }
}
