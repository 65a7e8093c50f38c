//! Measures archives against their targets: `scripts/bench.sh archive`.
//!
//! It needs gzip, xz, 7z, zpaq and GNU tar. `SXHC_PARTS` picks some of
//! `whole,table,solid,paq,template,deflate,filter`, and `SXHC_SITES` replaces the sites of each
//! part, by name or by absolute path. All parts but `whole` use only the `.html` files of a site.
//! The exit code is 1 if a target is missed.

use std::fs;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use sxhc_common::template::common_runs;

const ALL_SITES: &str = "stl,python,postgres,eigen,apache,gimp-ru,cargo-book";
/// Every back end, with the percentage by which SHT should shrink its output on the site `stl`.
const GAINS: [(&str, Option<f64>); 5] = [
    ("deflate", Some(15.5)),
    ("lzma", Some(16.0)),
    ("bzip2", None),
    ("ppm", Some(10.5)),
    ("paq", Some(12.0)),
];
/// The parts `table` and `filter` use about this many bytes of each site. That covers all of `stl`.
const SAMPLE: u64 = 2_200_000;

fn setting(name: &str, default: &str) -> String {
    std::env::var(name).unwrap_or(default.into())
}

/// On the sites named here, an archive should be at most this share of the size of `tar | xz -9`.
/// On any other site the target is [`ANY_SHARE_OF_XZ`].
const SHARE_OF_XZ: (f64, [&str; 3]) = (0.88, ["cargo-book", "python", "versions"]);
const ANY_SHARE_OF_XZ: f64 = 0.98;

fn corpus_site(name: &str) -> PathBuf {
    let root = Path::new(&setting("SXHC_CORPUS", ".cache/corpus")).join("sites").join(name);
    root.canonicalize().expect("the corpus is missing")
}

/// A copy of a site, or of its pages alone, in the folder `pages` inside a scratch folder.
struct Site {
    name: String,
    scratch: tempfile::TempDir,
    pages: Vec<PathBuf>,
}

/// Seconds on the clock, and on all cores together.
#[derive(Clone, Copy)]
struct Time {
    wall: f64,
    cpu: f64,
}

impl Site {
    fn whole(name: &str) -> Self {
        let site = Self { name: name.into(), scratch: tempfile::tempdir().unwrap(), pages: vec![] };
        let mut copy = Command::new("cp");
        copy.arg("-a").arg(corpus_site(name)).arg(site.scratch.path().join("pages"));
        assert!(copy.status().unwrap().success(), "cannot copy {name}");
        site
    }

    /// Copies every n-th page of the site, with n chosen so that the copy has about `most` bytes.
    fn new(name: &str, most: u64) -> Self {
        let root = corpus_site(name);
        let walk = walkdir::WalkDir::new(&root).sort_by_file_name().into_iter();
        let mut found: Vec<_> = walk.map(|entry| entry.expect("the corpus is missing")).collect();
        found.retain(|entry| entry.path().extension().is_some_and(|end| end == "html"));
        let total: u64 = found.iter().map(|entry| entry.metadata().unwrap().len()).sum();
        let scratch = tempfile::tempdir().unwrap();
        let copy = |entry: &walkdir::DirEntry| {
            let to = scratch.path().join("pages").join(entry.path().strip_prefix(&root).unwrap());
            fs::create_dir_all(to.parent().unwrap()).unwrap();
            fs::copy(entry.path(), &to).unwrap();
            to
        };
        let pages = found.iter().step_by(total.div_ceil(most) as usize).map(copy).collect();
        Self { name: name.into(), scratch, pages }
    }

    /// Runs a shell line in the scratch folder, where `$SXHC` is the program under test.
    fn shell(&self, line: &str) -> String {
        let binary = fs::canonicalize(setting("SXHC_BIN", "target/release/sxhc")).unwrap();
        let mut command = Command::new("bash");
        command
            .args(["-ec", line])
            .current_dir(&self.scratch)
            .env("SXHC", binary)
            .env("LC_ALL", "C");
        let output = command.stderr(Stdio::inherit()).output().unwrap();
        assert!(output.status.success(), "failed: {line}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs `line` `runs` times. Returns the shortest times, and the size of the file `out` that
    /// the line writes.
    fn measure(&self, runs: usize, line: &str) -> (Time, f64) {
        let timed = format!(
            "rm -f out out.*; TIMEFORMAT='%R %U %S'; {{ time {{ {line}; }} >log 2>&1; }} 2>&1"
        );
        let mut least = Time { wall: f64::MAX, cpu: f64::MAX };
        for _ in 0..runs {
            let times: Vec<f64> =
                self.shell(&timed).split_whitespace().flat_map(str::parse).collect();
            least =
                Time { wall: least.wall.min(times[0]), cpu: least.cpu.min(times[1] + times[2]) };
        }
        (least, self.shell("cat out* | wc -c").trim().parse().unwrap())
    }

    /// Measures `pack`, and checks that the pages come back.
    fn pack(&self, runs: usize, flags: &str) -> (Time, f64) {
        let measured = self.measure(runs, &format!("\"$SXHC\" pack pages -o out {flags}"));
        self.shell("\"$SXHC\" unpack out -o back; diff -r --no-dereference pages back; rm -r back");
        measured
    }

    /// Bits for each byte in the `file` layout, without the container. Identical pages count once.
    fn bits(&self, transform: &str, backend: &str) -> f64 {
        let flags = format!("--layout file --transform {transform} --backend {backend} --json");
        let report = self.shell(&format!("\"$SXHC\" pack pages -o out {flags}"));
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let methods = report["methods"].as_array().unwrap();
        let sum = |field| methods.iter().map(|total| total[field].as_f64().unwrap()).sum::<f64>();
        8.0 * sum("payload_bytes") / sum("original_bytes")
    }
}

fn sites(default: &str, most: u64) -> Vec<Site> {
    setting("SXHC_SITES", default).split(',').map(|name| Site::new(name, most)).collect()
}

#[derive(Default)]
struct Targets {
    missed: usize,
}

impl Targets {
    fn at_most(&mut self, what: &str, value: f64, limit: f64) {
        self.missed += usize::from(value > limit);
        let verdict = if value > limit { "MISSED" } else { "met" };
        println!("  {what}: {value:.3}, target at most {limit:.3}: {verdict}");
    }

    /// Prints both results, and checks the ratios of our size and time to the rival's against
    /// `limits`, which is `[size, time]`.
    fn compare(
        &mut self,
        what: &str,
        ours: (Time, f64),
        theirs: (Time, f64),
        limits: [Option<f64>; 2],
    ) {
        let show = |(time, size): &(Time, f64)| {
            format!("{size} bytes in {:.3} s ({:.3} s of CPU)", time.wall, time.cpu)
        };
        println!("{what}: {} against {}", show(&ours), show(&theirs));
        if let Some(limit) = limits[0] {
            self.at_most("size", ours.1 / theirs.1, limit);
        }
        if let Some(limit) = limits[1] {
            self.at_most("time", ours.0.wall / theirs.0.wall, limit);
            println!("  CPU time: {:.3}", ours.0.cpu / theirs.0.cpu);
        }
    }
}

fn whole(targets: &mut Targets) {
    for name in setting("SXHC_SITES", &format!("{ALL_SITES},versions")).split(',') {
        let site = Site::whole(name);
        let (share, named) = SHARE_OF_XZ;
        let share = if named.contains(&name) { share } else { ANY_SHARE_OF_XZ };
        let ours = site.pack(1, "");
        for (rival, line, limits) in [
            ("xz -9", "tar --sort=name -c pages | xz -9 >out", [Some(share), Some(1.0)]),
            ("7z -mx9", "7z a -mx9 -snl out.7z pages", [None, None]),
            ("zpaq -m4", "zpaq a out.zpaq pages -m4", [None, None]),
        ] {
            targets.compare(&format!("{name}, {rival}"), ours, site.measure(1, line), limits);
        }
    }
}

fn table(targets: &mut Targets) {
    let sites = sites(ALL_SITES, SAMPLE);
    let names: Vec<_> = sites.iter().map(|site| site.name.as_str()).collect();
    println!("| back end | transform | {} | mean | gain |", names.join(" | "));
    let mut on_stl = Vec::new();
    for (backend, gain) in GAINS {
        let transforms = ["none", "sdht", "sht"];
        let rows =
            transforms.map(|t| sites.iter().map(|site| site.bits(t, backend)).collect::<Vec<_>>());
        let mean = |row: &[f64]| row.iter().sum::<f64>() / row.len() as f64;
        for (transform, row) in transforms.iter().zip(&rows) {
            let cells: String = row.iter().map(|bits| format!(" {bits:.3} |")).collect();
            let saved = 100.0 * (1.0 - mean(row) / mean(&rows[0]));
            println!("| {backend} | {transform} |{cells} {:.3} | {saved:.1}% |", mean(row));
        }
        let stl = names.iter().position(|&name| name == "stl");
        on_stl.extend(stl.zip(gain).map(|(at, gain)| (backend, rows[2][at] / rows[0][at], gain)));
    }
    for (backend, ratio, gain) in on_stl {
        targets.at_most(&format!("stl, {backend}, SHT over none"), ratio, 1.0 - gain / 100.0);
    }
}

fn solid(targets: &mut Targets) {
    for site in sites("stl,postgres", u64::MAX) {
        site.shell("tar --sort=name -cf pages.tar pages");
        let ppmd = site.measure(1, "7z a -m0=PPMd:o=16:mem=256m out.7z pages.tar");
        let xz = site.measure(1, "xz -9e -c pages.tar >out");
        let (name, ours) = (&site.name, site.pack(2, ""));
        targets.compare(&format!("{name}, default, 7z PPMd"), ours, ppmd, [Some(0.95), None]);
        targets.compare(&format!("{name}, default, xz -9e"), ours, xz, [None, Some(1.0)]);
    }
}

fn paq(targets: &mut Targets) {
    for site in sites("stl,postgres", u64::MAX) {
        // zpaq does better on one tar than on the files.
        site.shell("tar --sort=name -cf pages.tar pages");
        let (ours, zpaq) =
            (site.pack(2, "--backend paq"), site.measure(1, "zpaq a out.zpaq pages.tar -m5"));
        targets.compare(
            &format!("{}, paq, zpaq -m5", site.name),
            ours,
            zpaq,
            [Some(1.0), Some(0.25)],
        );
    }
}

const GZIP: &str = "gzip -6 -n -c -r pages >out";

fn template(targets: &mut Targets) {
    for site in sites("cargo-book", u64::MAX) {
        for (transform, limit) in [("auto", Some(0.6)), ("none", None)] {
            let flags = format!("--layout template --backend deflate --transform {transform}");
            let what = format!("{}, template, {transform}, gzip -6", site.name);
            targets.compare(&what, site.pack(1, &flags), site.measure(1, GZIP), [limit, None]);
        }
    }
}

fn deflate(targets: &mut Targets) {
    for site in sites("stl,postgres", u64::MAX) {
        for layout in ["file", "solid"] {
            let ours =
                site.pack(5, &format!("--layout {layout} --backend deflate --transform sht"));
            let what = format!("{}, {layout}, SHT with Deflate, gzip -6", site.name);
            targets.compare(&what, ours, site.measure(5, GZIP), [None, Some(1.5)]);
        }
    }
}

/// Diffs each page against the page of median size, with and without the filter.
fn filter(_: &mut Targets) {
    println!("| site | ms unfiltered | ms filtered | found unfiltered | found filtered |");
    for site in sites(ALL_SITES, SAMPLE) {
        let mut pages: Vec<_> = site.pages.iter().map(|page| fs::read(page).unwrap()).collect();
        pages.sort_by_key(Vec::len);
        let reference = pages.remove(pages.len() / 2);
        let total: usize = pages.iter().map(Vec::len).sum();
        let [(slow, all), (fast, kept)] = [0, 7].map(|window| {
            let once = |_| {
                let start = Instant::now();
                let runs = pages.iter().flat_map(|page| common_runs(&reference, page, window));
                let common: usize = black_box(runs.map(|run| run.len).sum());
                (start.elapsed().as_millis(), 100 * common / total)
            };
            (0..3).map(once).min().unwrap()
        });
        println!("| {} | {slow} | {fast} | {all}% | {kept}% |", site.name);
    }
}

fn main() -> ExitCode {
    let mut targets = Targets::default();
    for part in setting("SXHC_PARTS", "whole,table,solid,paq,template,deflate,filter").split(',') {
        println!("\n## {part}");
        match part {
            "whole" => whole(&mut targets),
            "table" => table(&mut targets),
            "solid" => solid(&mut targets),
            "paq" => paq(&mut targets),
            "template" => template(&mut targets),
            "deflate" => deflate(&mut targets),
            "filter" => filter(&mut targets),
            _ => panic!("no part is named {part}"),
        }
    }
    ExitCode::from(u8::from(targets.missed > 0))
}
