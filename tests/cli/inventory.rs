//! Every way of building reads a site alike, and the single file has the steps of any build.

use serde_json::json;

use crate::sites::{page, page_report, reason, site};
use crate::support::Scratch;

#[test]
fn a_library_caller_who_sets_only_the_delivery_gets_what_the_command_line_gives() {
    let scratch = site(12);
    type Choose = fn(&mut sxhc::Options);
    let choices: [(&str, Choose); 3] = [
        ("--delivery bundle", |options| options.delivery = sxhc::Delivery::Bundle),
        ("--delivery worker", |options| options.delivery = sxhc::Delivery::Worker),
        ("--host device", |options| options.host = Some(sxhc::Host::Device)),
    ];
    for (number, (flags, choose)) in choices.into_iter().enumerate() {
        let mut options = sxhc::Options::default();
        choose(&mut options);
        let (by_library, by_command) = (format!("library{number}"), format!("command{number}"));
        let destination = sxhc::Destination::Folder(scratch.path(&by_library));
        let report = sxhc::build(&scratch.path("site"), &destination, &options).unwrap();
        assert!(report.totals.converted > 0, "{flags}");
        scratch.succeeds(&format!("build site -o {by_command} {flags}"));
        assert!(scratch.tree(&by_library) == scratch.tree(&by_command), "{flags}");
    }
}

#[test]
fn a_single_file_has_a_dry_run_a_size_limit_and_threads() {
    let scratch = site(12);
    scratch.write("site/index.html", page("", "Home"));
    let promised = scratch.json("single-file site --dry-run --json");
    assert_eq!(promised["written"], false);
    let size = promised["bytes"].as_u64().unwrap();

    scratch.write("one.html", "An earlier file");
    let summary = scratch.succeeds("single-file site -o one.html --dry-run --threads 2");
    assert!(summary.ends_with("\n  sxhc single-file site -o one.html --threads 2\n"), "{summary}");
    let refusal =
        scratch.fails(1, &format!("single-file site -o one.html --max-size {}", size - 1));
    assert!(refusal.contains("1 more than --max-size") && refusal.contains(".html ("), "{refusal}");
    assert_eq!(scratch.read("one.html"), b"An earlier file");

    scratch.succeeds(&format!("single-file site -o one.html --max-size {size} --threads 1"));
    scratch.succeeds("single-file site -o three.html --threads 3");
    assert_eq!(scratch.read("one.html").len() as u64, size);
    assert!(scratch.read("one.html") == scratch.read("three.html"));
}

#[test]
fn a_single_file_is_not_made_from_a_folder_that_has_lost_its_index() {
    let scratch = site(12);
    scratch.succeeds("build site -o built --delivery bundle --entry-pages none");
    std::fs::remove_dir_all(scratch.path("built/sxhcb")).unwrap();
    assert!(scratch.fails(1, "single-file built -o one.html").contains("missing"));
    assert!(!scratch.path("one.html").exists());
}

#[test]
fn every_way_leaves_alone_what_only_the_host_may_read() {
    let scratch = site(12);
    scratch.write("site/App_Data/users.html", page("", "Passwords"));
    for way in ["--all", "--all --delivery worker", "--delivery bundle"] {
        let report = scratch.json(&format!("build site -o out --json {way}"));
        assert_eq!(reason(&report, "App_Data/users.html"), "run-by-host", "{way}");
    }
    let left_out = &scratch.json("single-file site --dry-run --json --start p0.html")["left_out"];
    let bytes = page("", "Passwords").len();
    assert_eq!(*left_out, json!([{ "path": "App_Data", "reason": "host-only", "bytes": bytes }]));
}

#[cfg(unix)]
#[test]
fn a_url_that_leads_through_a_link_means_the_same_file_to_every_way() {
    let scratch = Scratch::new();
    scratch.write("site/index.html", page("", "<a download href=latest/form>Save</a>"));
    scratch.write("site/v1/form.html", page("", "A form"));
    std::os::unix::fs::symlink("v1", scratch.path("site/latest")).unwrap();
    for way in ["--all", "--all --delivery worker", "--delivery bundle"] {
        let report = scratch.json(&format!("build site -o out --json {way}"));
        assert_eq!(reason(&report, "v1/form.html"), "download", "{way}");
        assert_eq!(page_report(&report, "index.html")["converted"], true, "{way}");
    }
}
