//! Built sites and models of every released version must still open. Never make these files anew.

use crate::sites::assert_restores;
use crate::support::Scratch;

fn golden() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_fixture("tests/golden/site", ".");
    scratch
}

#[test]
fn built_sites_verify_restore_and_take_a_new_build() {
    let scratch = golden();
    for built in [
        "site-1",
        "site-inline-1",
        "classic-1",
        "classic-inline-1",
        "site-2",
        "storage-2",
        "classic-2",
        "site-3",
        "storage-3",
        "classic-3",
        "device-3",
    ] {
        assert!(
            scratch.json(&format!("verify {built} --json"))["converted"].as_u64().unwrap() >= 9
        );
        assert_restores(&scratch, built, "original");
        scratch.succeeds(&format!("build original -o {built}"));
        assert_restores(&scratch, built, "original");
    }
}

#[test]
fn sites_with_a_page_in_two_parts_verify_and_restore() {
    let scratch = golden();
    for built in ["long-3", "long-inline-3", "long-worker-3"] {
        assert_eq!(scratch.json(&format!("verify {built} --json"))["converted"], 2);
        assert_restores(&scratch, built, "long-original");
    }
}

#[test]
fn a_damaged_part_is_named() {
    let scratch = golden();
    for (built, file) in [
        ("long-3", "long.sxhc.js"),
        ("long-inline-3", "long.html"),
        ("long-worker-3", "long.sxhc.js"),
    ] {
        let mut bytes = scratch.read(format!("{built}/{file}"));
        bytes.remove(bytes.len() - 60);
        scratch.write(format!("{built}/{file}"), bytes);
        assert!(scratch.fails(1, &format!("verify {built}")).contains(file), "{built}");
    }
}

#[test]
fn a_site_with_references_restores() {
    let scratch = golden();
    assert_eq!(scratch.tree("versions-2/sxhc2").len(), 4);
    assert_restores(&scratch, "versions-2", "versions-original");
}

#[test]
fn a_model_still_gives_its_templates_and_small_payloads() {
    let scratch = golden();
    let report = scratch.json("build original -o out --all --json --model model-1.json");
    assert_eq!(report["shared"].to_string().matches("\"template\"").count(), 2);
    let total = |name: &str| report["totals"][name].as_u64().unwrap();
    assert!(total("payload_bytes") * 10 < total("original_bytes"));
    assert_restores(&scratch, "out", "original");
}

#[test]
fn sites_in_bundles_restore_and_their_models_still_serve() {
    for version in [1, 2] {
        let (scratch, built) = (golden(), format!("bundle-{version}"));
        scratch.succeeds(&format!("verify {built}"));
        assert_restores(&scratch, &built, "bundle-original");
        scratch.succeeds(&format!(
            "build bundle-original -o {built} --delivery bundle --model bundle-model-{version}.json"
        ));
        assert_restores(&scratch, &built, "bundle-original");

        let upgraded = golden();
        upgraded.succeeds(&format!("bundle {built} --in-place"));
        assert_restores(&upgraded, &built, "bundle-original");
    }
}
