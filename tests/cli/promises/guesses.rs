//! Guesses that leave files as they are: they hold up, and their cost is shown.

use serde_json::Value;

use crate::sites::{assert_restores, page, reason, site};

fn kept(report: &Value, field: &str) -> Vec<Value> {
    report["kept"].as_array().unwrap().iter().map(|reason| reason[field].clone()).collect()
}

#[test]
fn reasons_come_with_their_bytes_and_a_costly_guess_names_its_flag() {
    let scratch = site(6);
    scratch.write("site/javadoc.html", page("", "map(Func1<? super T> f, Map<?, ?> m)"));
    let with_code = page("", &"<?php echo 1 ?>".repeat(3000));
    scratch.write("site/form.html", &with_code);
    for name in ["a.pdf", "b.pdf", "c.pdf"] {
        scratch.write(format!("site/{name}"), [0; 100]);
    }
    let report = scratch.json("build site -o out --delivery bundle --json");
    assert_eq!(reason(&report, "javadoc.html"), "");
    assert_eq!(kept(&report, "code"), ["host-processed", "download-type"]);
    assert_eq!(kept(&report, "bytes"), [with_code.len(), 300]);
    let advice = report["advice"].to_string();
    assert!(
        advice.contains("--allow host-processed") && !advice.contains("download-type"),
        "{advice}"
    );

    let summary = scratch.succeeds("build site -o out --delivery bundle");
    assert!(summary.contains("300 B"), "{summary}");
    let overruled = scratch.json(
        "build site -o out --delivery bundle --json --allow host-processed --allow download-type",
    );
    assert!(kept(&overruled, "code").is_empty());
}

#[test]
fn a_device_gets_gzip_only_where_its_server_and_its_flash_can_take_it() {
    let scratch = site(6);
    let long_name = format!("{}.css", "n".repeat(26));
    let staying = ["log.csv", "app.wasm", "app.mjs", "notes.md", &long_name];
    for name in staying {
        scratch.write(format!("site/{name}"), "a line\n".repeat(100));
    }
    scratch.write("site/sql.html", page("", "<pre>WHERE name LIKE &#39;%john%&#39;</pre>"));
    let report = scratch.json("build site -o out --host device --json");
    assert!(staying.iter().all(|name| scratch.path("out").join(name).exists()));
    assert!(scratch.path("out/sql.html.gz").exists());
    for (code, bytes) in [("firmware-type", 2800), ("long-name", 700)] {
        let place = kept(&report, "code").iter().position(|it| it == code).unwrap();
        assert_eq!(kept(&report, "bytes")[place], bytes);
    }
    assert_restores(&scratch, "out", "site");

    let report = scratch
        .json("build site -o out --host device --json --allow firmware-type --allow long-name");
    assert!(staying.iter().all(|name| scratch.path(format!("out/{name}.gz")).exists()));
    assert!(report["warnings"].to_string().contains("31 characters"));
}

#[test]
fn the_verdict_for_a_device_counts_blocks() {
    let report = site(30).json("build site --dry-run --host device --json");
    let (folder, device) = (&report["folder"], &report["folder"]["device"]);
    assert!(folder["stored_bytes"].as_u64() < device["gzipped_bytes"].as_u64());
    assert!(device["stored_blocks"].as_u64() > device["gzipped_blocks"].as_u64());
    assert!(
        report["verdict"].as_str().unwrap().starts_with("Converting does not pay"),
        "{}",
        report["verdict"]
    );
}
