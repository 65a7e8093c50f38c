//! `restore` and `verify` on built sites that have come to harm.

use std::fs;

use crate::sites::{assert_restores, page, payload, site};

#[test]
fn missing_and_damaged_payloads_are_named_and_the_rest_is_restored() {
    for codec in ["site", "classic"] {
        let scratch = site(9);
        let report = scratch.json(&format!("build site -o out --json --codec {codec}"));
        let [missing, damaged] = ["p0.html", "docs/p1.html"].map(|page| payload(&report, page));
        fs::remove_file(scratch.path(format!("out/{missing}"))).unwrap();
        let mut bytes = scratch.read(format!("out/{damaged}"));
        bytes[10] ^= 1;
        scratch.write(format!("out/{damaged}"), &bytes);

        for command in ["verify out", "restore out -o back", "restore out --in-place"] {
            let message = scratch.fails(1, command);
            assert!(
                message
                    .contains(&format!("{missing}: it is missing; this affects 1 page: p0.html")),
                "{message}"
            );
            assert!(message.contains(&format!("{damaged}: it is damaged")), "{message}");
        }
        for folder in ["back", "out"] {
            assert_eq!(scratch.read(format!("{folder}/p3.html")), scratch.read("site/p3.html"));
            assert_eq!(scratch.read(format!("{folder}/{damaged}")), bytes);
        }
    }
}

#[test]
fn a_missing_shared_file_is_named_once_and_stops_a_rebuild() {
    let scratch = site(9);
    let report = scratch.json("build site --in-place --json");
    let shared = report["shared"][0]["path"].as_str().unwrap();
    fs::remove_file(scratch.path(format!("site/{shared}"))).unwrap();
    let before = scratch.tree("site");
    let check: serde_json::Value =
        serde_json::from_str(&scratch.fails(1, "verify site --json")).unwrap();
    assert_eq!(check["problems"].as_array().unwrap().len(), 1);
    assert_eq!(
        (&check["problems"][0]["path"], check["problems"][0]["pages"].as_array().unwrap().len()),
        (&shared.into(), 9)
    );
    assert!(scratch.fails(1, "build site --in-place").contains(shared));
    assert_eq!(scratch.tree("site"), before);
}

#[test]
fn a_damaged_or_cut_shell_is_named() {
    for codec in ["site", "classic"] {
        let scratch = site(9);
        scratch.succeeds(&format!("build site -o out --payload inline --codec {codec}"));
        let shell = String::from_utf8(scratch.read("out/p0.html")).unwrap();
        scratch.write("out/p0.html", shell.replacen("data-p=\"", "data-p=\"x", 1));
        scratch.write("out/p3.html", &shell[..shell.find("data-p=").unwrap() + 12]);
        let message = scratch.fails(1, "verify out");
        assert!(
            message.contains("p0.html: it is damaged")
                && message.contains("p3.html: it is damaged"),
            "{message}"
        );
    }
}

#[test]
fn a_stub_that_another_tool_rewrote_does_not_cost_its_payload() {
    let quoted = |shell: &str| shell.replace("src=", "src='").replace(".js", ".js'");
    let first_tag = |shell: &str| shell.replacen("<script ", "<script defer ", 1);
    let without_base = |shell: &str| shell.replace("sxhc3-", "renamed-");
    let long_first =
        |shell: &str| shell.replacen("<script ", &format!("<script a='{}' ", ">".repeat(3000)), 1);
    assert_rewriting_is_noticed("", quoted);
    assert_rewriting_is_noticed("", without_base);
    assert_rewriting_is_noticed("--payload inline", long_first);
    for flags in ["--visit all", "--visit all --payload inline", "--codec classic --payload inline"]
    {
        assert_rewriting_is_noticed(flags, first_tag);
    }
}

#[test]
fn a_rewritten_stub_is_noticed_in_a_folder_without_its_base() {
    let scratch = site(9);
    let report = scratch.json("build site --in-place --json");
    let shell = String::from_utf8(scratch.read("site/docs/p1.html")).unwrap();
    scratch.write("site/docs/p1.html", shell.replace("<script ", "<script nonce=a "));
    let message = scratch.fails(1, "restore site/docs --in-place");
    assert!(message.contains("p1.html: another tool has rewritten"), "{message}");
    assert!(scratch.path("site").join(payload(&report, "docs/p1.html")).exists());
}

fn assert_rewriting_is_noticed(flags: &str, rewrite: fn(&str) -> String) {
    let scratch = site(9);
    scratch.succeeds(&format!("build site --in-place --all {flags}"));
    let added: Vec<_> = scratch.tree("site").into_keys().collect();
    let shell = String::from_utf8(scratch.read("site/p0.html")).unwrap();
    scratch.write("site/p0.html", rewrite(&shell));
    for command in ["build site --in-place", "restore site --in-place"] {
        assert!(scratch.fails(1, command).contains("another tool has rewritten"), "{flags}");
        assert!(added.iter().all(|path| scratch.path("site").join(path).exists()));
    }
}

#[test]
fn a_shell_that_was_renamed_and_rewritten_keeps_its_payload() {
    for codec in ["site", "classic"] {
        let scratch = site(9);
        let report = scratch.json(&format!("build site --in-place --json --codec {codec}"));
        let shell = String::from_utf8(scratch.read("site/p0.html")).unwrap();
        fs::remove_file(scratch.path("site/p0.html")).unwrap();
        scratch.write("site/p0.php", shell.replace("<script ", "<script nonce=a "));
        assert!(scratch.fails(1, "verify site").contains("p0.php"));
        assert!(
            scratch.json("build site --in-place --json")["warnings"].to_string().contains("p0.php")
        );
        assert!(scratch.path("site").join(payload(&report, "p0.html")).exists());
    }
}

#[test]
fn verify_names_a_sibling_that_no_longer_matches_its_page() {
    let scratch = site(9);
    let sizes = ["--dry-run", "-o out"].map(|place| {
        let report = scratch.json(&format!("build site {place} --precompress gzip,brotli --json"));
        report["totals"]["precompressed_bytes"].as_u64().unwrap()
    });
    assert_eq!(sizes[0], sizes[1]);
    scratch.succeeds("verify out");
    scratch.write("out/style.css", "p { color: red }");
    assert!(scratch.fails(1, "verify out").contains("style.css.gz: this compressed copy differs"));
}

#[test]
fn edits_around_the_stub_survive_a_restore() {
    let scratch = site(9);
    scratch.succeeds("build site -o out");
    for page in ["site/p0.html", "out/p0.html"] {
        let text = String::from_utf8(scratch.read(page)).unwrap();
        scratch.write(
            page,
            text.replace("</head>", "<title>New</title></head>")
                .replace("<body class=a>", "<body class=a><p>Sale</p><script src=tag.js></script>")
                .replace("</body>", "<img src=pixel></body>"),
        );
    }
    assert_restores(&scratch, "out", "site");
}

#[test]
fn building_again_mends_a_damaged_output_folder() {
    let scratch = site(9);
    let report = scratch.json("build site -o out --json");
    scratch.write(format!("out/{}", payload(&report, "p0.html")), "cut");
    scratch.write(format!("out/{}", report["shared"][0]["path"].as_str().unwrap()), "cut");
    assert_eq!(scratch.json("build site -o out --json")["totals"]["converted"], 9);
    assert_restores(&scratch, "out", "site");
}

#[test]
fn a_built_site_inside_a_larger_one_is_restored_too() {
    let scratch = site(9);
    scratch.succeeds("build site --in-place");
    scratch.succeeds("restore site -o expected/v1");
    crate::sites::copy(&scratch, "site", "larger/v1");
    assert_restores(&scratch, "larger", "expected");
}

#[test]
fn a_new_page_does_not_take_the_payload_of_a_shell_that_was_renamed() {
    let scratch = site(9);
    let original = scratch.read("site/p0.html");
    scratch.succeeds("build site --in-place");
    fs::rename(scratch.path("site/p0.html"), scratch.path("site/old")).unwrap();
    scratch.write("site/p0.html", page("", "A new page"));
    let report = scratch.json("build site --in-place --json");
    assert_eq!(crate::sites::reason(&report, "p0.html"), "name-taken");
    fs::rename(scratch.path("site/old"), scratch.path("site/old.html")).unwrap();
    scratch.succeeds("restore site --in-place");
    assert_eq!(scratch.read("site/old.html"), original);
}

#[test]
fn a_payload_of_another_build_is_named() {
    let scratch = site(9);
    scratch.succeeds("build site --in-place");
    scratch.write("site/p0.sxhc.js", scratch.read("site/p3.sxhc.js"));
    assert!(scratch.fails(1, "verify site").contains("p0.sxhc.js: it is from another build"));
}

#[test]
fn a_shell_that_was_copied_in_an_output_folder_keeps_its_payload() {
    let scratch = site(9);
    let original = scratch.read("site/p0.html");
    scratch.succeeds("build site -o out");
    scratch.write("out/old.html", scratch.read("out/p0.html"));
    scratch.write("site/p0.html", page("", "Edited"));
    scratch.succeeds("build site -o out");
    scratch.succeeds("restore out -o back");
    assert_eq!(scratch.read("back/old.html"), original);
}

#[test]
fn an_edit_of_a_repeated_tag_is_named_and_a_snippet_keeps_its_place() {
    let scratch = site(9);
    let original = page("<style></style><link rel=canonical href=/a>", "Text");
    scratch.write("site/p0.html", &original);
    scratch.succeeds("build site --in-place --goal storage");
    let shell = String::from_utf8(scratch.read("site/p0.html")).unwrap();
    scratch.write("site/p0.html", shell.replace("href=/a", "href=/b"));
    let message = scratch.fails(1, "restore site -o refused");
    assert!(message.contains("<link rel=canonical href=/b> was edited"), "{message}");

    let snippet = "<script>'<body>'</script>";
    scratch.write("site/p0.html", shell.replace("<body>", &format!("<body>{snippet}")));
    scratch.succeeds("restore site -o back");
    let expected = original.replace("<body class=a>", &format!("<body class=a>{snippet}"));
    assert_eq!(scratch.read("back/p0.html"), expected.as_bytes());
}

#[test]
fn edits_to_a_hint_and_additions_to_the_opening_are_refused() {
    let scratch = site(9);
    let head = format!("<script src=app.js></script><style>{}</style>", "p {}".repeat(50));
    scratch.write("site/p0.html", page(&head, "<script src=//cdn.test/b.js></script>"));
    scratch.succeeds("build site --in-place");
    let shell = String::from_utf8(scratch.read("site/p0.html")).unwrap();
    for edit in ["src=app.js defer>", "src=p.js>", "src=app.js></script><!--Note--><script>"] {
        scratch.write("site/p0.html", shell.replace("src=app.js>", edit));
        assert!(scratch.fails(1, "verify site").contains("was edited"), "{edit}");
    }
    scratch.write("site/p0.html", shell.replace("cdn.test/b.js", "cdn.test/c.js"));
    assert!(scratch.fails(1, "verify site").contains("was edited"));
}

#[test]
fn a_shell_that_has_lost_its_scripts_keeps_its_payload() {
    let scratch = site(9);
    scratch.succeeds("build site --in-place");
    let shell = String::from_utf8(scratch.read("site/p0.html")).unwrap();
    let after_scripts = shell.split("<script").map(|part| part.rsplit("</script>").next().unwrap());
    scratch.write("site/p0.html", after_scripts.collect::<String>());
    for line in ["restore site --in-place", "build site --in-place"] {
        assert!(scratch.fails(1, line).contains("rewritten its stub"));
        assert!(scratch.path("site/p0.sxhc.js").exists());
    }
}

#[test]
fn verify_names_a_shell_that_was_moved_to_another_depth() {
    let scratch = site(9);
    scratch.succeeds("build site --in-place");
    fs::rename(scratch.path("site/docs/deep"), scratch.path("site/deep")).unwrap();
    assert!(scratch.fails(1, "verify site").contains("deep/p2.html: it was moved"));
    scratch.succeeds("build site --in-place");
    scratch.succeeds("verify site");
}
