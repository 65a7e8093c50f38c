//! Tests of `sxhc.toml`, the `SXHC_*` variables, help, completions and the manual page.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::Scratch;

const DRY_RUN: &str = "build site --dry-run";
const COMMANDS: [&str; 9] =
    ["build", "restore", "verify", "serve", "pack", "unpack", "list", "completions", "man"];

fn project(settings: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    for name in ["a", "b", "é"] {
        let body = "<p>The same words again.</p>\n".repeat(40);
        let page = format!("<!DOCTYPE html><meta charset=utf-8><body>{body}{name}</body>");
        scratch.write(format!("site/{name}.html"), page);
    }
    scratch.write("sxhc.toml", settings);
    scratch
}

/// The exit code, stdout and stderr of a dry run.
fn run(scratch: &Scratch, variables: &[(&str, &str)], flags: &str) -> (i32, String, String) {
    let mut command = scratch.command(&format!("{DRY_RUN} {flags}"));
    let output = command.envs(variables.iter().copied()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

fn report(scratch: &Scratch, variables: &[(&str, &str)], flags: &str) -> Value {
    let (code, stdout, stderr) = run(scratch, variables, &format!("--json {flags}"));
    assert_eq!(code, 0, "{stderr}");
    serde_json::from_str(&stdout).unwrap()
}

fn excluded(report: &Value) -> Vec<&str> {
    let pages = report["pages"].as_array().unwrap().iter();
    let pages = pages.filter(|page| page["reason_code"] == "excluded");
    pages.map(|page| page["path"].as_str().unwrap()).collect()
}

#[test]
fn variables_overrule_the_file_and_flags_overrule_both() {
    let scratch = project("host = 'brotli'\nvisit = 1\npayload = 'inline'");
    let variables = [("SXHC_VISIT", "2"), ("SXHC_HOST", "none"), ("SXHC_PAYLOAD", "")];
    let report = report(&scratch, &variables, "--host gzip");
    assert_eq!(report["payload"], "inline");
    assert_eq!(report["costs"]["visit_pages"], 2);
    assert_eq!(report["host"], "gzip");
}

#[test]
fn keys_and_variables_build_what_their_flags_build() {
    let settings = [
        ("codec", "'classic'"),
        ("host", "'brotli'"),
        ("visit", "'all'"),
        ("payload", "'inline'"),
        ("all", "true"),
        ("minify", "true"),
        ("fallback", "'copy'"),
        ("precompress", "'gzip,brotli'"),
        ("include", "'*.html'"),
        ("exclude", "'b.html'"),
        ("base-url", "'/repo/'"),
        ("threads", "1"),
    ];
    let scratch = project("");
    let bare = settings.map(|(key, value)| (key, value.trim_matches('\'')));
    let flags = bare.map(|(key, value)| format!("--{key}={value}")).join(" ");
    scratch.succeeds(&format!("build site -o by-flags {flags}"));
    let name = |key: &str| format!("SXHC_{}", key.to_uppercase().replace('-', "_"));
    let variables = bare.map(|(key, value)| (name(key), value));
    scratch.command("build site -o by-variables").envs(variables).assert().success();
    scratch.succeeds("build site -o by-default");
    scratch.write("sxhc.toml", settings.map(|(key, value)| format!("{key} = {value}\n")).concat());
    scratch.succeeds("build site -o by-file");

    assert_eq!(scratch.tree("by-file"), scratch.tree("by-flags"));
    assert_eq!(scratch.tree("by-variables"), scratch.tree("by-flags"));
    assert_ne!(scratch.tree("by-default"), scratch.tree("by-flags"));
}

#[test]
fn a_stronger_source_turns_a_switch_off() {
    let scratch = project("no_convert = true\nall = true");
    let converted =
        |variables, flags| report(&scratch, variables, flags)["totals"]["converted"].clone();
    assert_eq!(converted(&[], ""), 0);
    assert_eq!(converted(&[], "--no-convert=false"), 3);
    assert_eq!(converted(&[("SXHC_NO_CONVERT", "0")], ""), 3);
    assert_eq!(converted(&[("SXHC_NO_CONVERT", "False")], "--no-convert"), 0);
}

#[test]
fn a_stronger_source_replaces_a_list() {
    let scratch = project("exclude = ['a.html', '-b.html']\nprecompress = ['gzip']");
    assert_eq!(excluded(&report(&scratch, &[], "")), ["a.html"]);
    let variables = [("SXHC_EXCLUDE", "{b,c}.html, é.html\r\nd.html")];
    assert_eq!(excluded(&report(&scratch, &variables, "")), ["b.html", "é.html"]);
    assert_eq!(excluded(&report(&scratch, &variables, "--exclude b.html")), ["b.html"]);

    scratch.succeeds("build site -o with");
    scratch.succeeds("build site -o without --precompress none");
    assert!(scratch.path("with/a.html.gz").exists());
    assert!(!scratch.path("without/a.html.gz").exists());
}

#[test]
fn quiet_and_verbose_overrule_each_other() {
    let scratch = project("quiet = true\nverbose = false");
    assert_eq!(run(&scratch, &[], ""), (0, String::new(), String::new()));
    assert!(run(&scratch, &[], "-v").1.contains("b.html"));
    assert!(run(&scratch, &[("SXHC_VERBOSE", "1")], "").1.contains("b.html"));
    assert_eq!(run(&scratch, &[("SXHC_VERBOSE", "1")], "-q").1, "");
    assert_eq!(run(&scratch, &[], "-q -v").0, 2);
}

#[test]
fn a_named_file_replaces_the_default_and_its_paths_start_beside_it() {
    let scratch = project("not toml");
    scratch.write("conf/other.toml", "host = 'none'\nreport = 'out/report.json'");
    assert_eq!(report(&scratch, &[("SXHC_CONFIG", "conf/other.toml")], "")["host"], "none");
    assert!(scratch.path("conf/out/report.json").exists());
    let variables = [("SXHC_CONFIG", "missing.toml")];
    assert_eq!(report(&scratch, &variables, "--config conf/other.toml")["host"], "none");
    let (code, _, message) = run(&scratch, &variables, "");
    assert!(code == 2 && message.contains("cannot read missing.toml"), "{message}");
}

#[test]
fn a_file_reads_the_same_as_windows_saves_it() {
    let text = "# Réglages\nhost = \"brotli\"\nexclude = [\n  \"é.html\",\n]\n";
    let expected = report(&project(text), &[], "");
    assert_eq!(excluded(&expected), ["é.html"]);
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.as_bytes(), &utf16] {
        assert_eq!(report(&project(bytes), &[], ""), expected);
    }
}

#[test]
fn a_fault_in_the_file_is_named_with_its_line() {
    let faults: [(&[u8], &str); 14] = [
        (b"minfy = true", "unknown key `minfy`; did you mean `minify`?"),
        (b"baseURL = '/'", "did you mean `base-url`?"),
        (b"[build]\nall = true", "unknown table `[build]`"),
        (b"in_place = true", "give it on the command line"),
        (b"host = 'zstd'", "`host` cannot be \"zstd\": expected one of gzip, brotli, none"),
        (b"host = ['gzip']", "`host` takes no array"),
        (b"visit = 0", "expected a number from 1 up, or all"),
        (b"threads = -1", "expected a number from 1 up"),
        (b"minify = 'yes'", "takes true or false"),
        (b"model = true", "`model` takes no boolean"),
        (b"model = ''", "`model` cannot be \"\""),
        (b"base_url = '/a/'", "`base-url` is set twice"),
        (b"host = gzip", "quoted"),
        (b"exclude = '\xe9.html'", "save the file as UTF-8"),
    ];
    for (line, cause) in faults {
        let scratch = project([b"base-url = '/'\n", line].concat());
        let message = scratch.fails(2, "build site -o out");
        assert!(message.contains("sxhc.toml:2: ") && message.contains(cause), "{message}");
        assert!(!scratch.path("out").exists());
    }
    assert!(project("#".repeat(2 << 20)).fails(2, DRY_RUN).contains("limited to 1 MiB"));
    let nested = format!("exclude = {}", "[".repeat(100_000));
    assert!(project(nested).fails(2, DRY_RUN).contains("sxhc.toml:1: "));
}

#[test]
fn a_wrong_variable_is_named_and_a_stranger_is_ignored() {
    let scratch = project("");
    let (code, _, message) = run(&scratch, &[("SXHC_MINIFY", "maybe")], "");
    assert!(code == 2 && message.contains("SXHC_MINIFY cannot be \"maybe\""), "{message}");
    let (code, _, message) = run(&scratch, &[("SXHC_MINFY", "1")], "");
    assert!(code == 0 && message.contains("did you mean SXHC_MINIFY?"), "{message}");
    let strangers = ["SXHC_BIN", "SXHC_CORPUS", "SXHC_ENGINES", "SXHC_TIMEOUT_MS", "SXHC_VERSION"];
    let (code, _, message) = run(&scratch, &strangers.map(|name| (name, "1")), "");
    assert_eq!((code, message.as_str()), (0, ""));
}

#[test]
fn serve_takes_the_base_url_and_other_commands_read_no_settings() {
    let scratch = project("base-url = '/repo/'\nminify = true");
    let mut server = Command::new(env!("CARGO_BIN_EXE_sxhc"));
    server.args(["serve", "site", "--port", "0"]).current_dir(scratch.path(""));
    let mut server = server.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let greeting = BufReader::new(server.stdout.take().unwrap()).lines().next();
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(greeting.unwrap().unwrap().ends_with("/repo/"));
    project("not toml").succeeds("verify site");
}

#[test]
fn help_completions_and_the_manual_cover_every_command() {
    let scratch = project("not toml");
    let manual = scratch.succeeds("man");
    assert!(manual.contains(".TH sxhc 1") && manual.contains(r"\-\-base\-url"));
    for command in COMMANDS {
        let help = scratch.succeeds(&format!("{command} --help"));
        assert!(help.split_once("Examples:").unwrap().1.contains(&format!("sxhc {command} ")));
        assert!(manual.contains(&format!("SXHC {}", command.to_uppercase())));
    }
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(scratch.succeeds(&format!("completions {shell}")).contains("precompress"));
    }
}

#[test]
fn the_short_help_of_every_command_fits_a_screen() {
    for command in COMMANDS.into_iter().chain([""]) {
        let help = Scratch::new().succeeds(format!("{command} -h").trim());
        assert!(help.lines().count() <= 32, "{help}");
    }
    let help = Scratch::new().succeeds("--help");
    for job in ["Lighter visits", "A smaller folder", "One file"] {
        assert_eq!(help.matches(job).count(), 2, "{job} needs its command and its example: {help}");
    }
}

#[test]
fn the_reference_names_every_flag() {
    let reference = include_str!("../../docs/configuration.md");
    for command in COMMANDS {
        let help = Scratch::new().succeeds(&format!("{command} --help"));
        let words = help.split(|letter: char| !letter.is_ascii_alphabetic() && letter != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(reference.contains(flag), "docs/configuration.md lacks {command} {flag}");
        }
    }
}
