//! XML in archives against gzip, xz and quick-xml. Run it with `scripts/bench.sh xml`.
//!
//! Arguments select tables: `size`, `structure`, `events`, `composed` and `messages`. The exit
//! status is 1 if a target is missed.

use std::fs;
use std::hint::black_box;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use flate2::bufread::GzDecoder;
use sxhc::archive::{self, Backend, Layout, PackOptions, Transform};
use sxhc::xml::{self, Document, Dtd, Event, Reader, Trials};

const SITEMAP_DTD: &str = "<!ELEMENT urlset (url*)>
<!ELEMENT url (loc, lastmod?, changefreq?, priority?)>
<!ELEMENT loc (#PCDATA)> <!ELEMENT lastmod (#PCDATA)>
<!ELEMENT changefreq (#PCDATA)> <!ELEMENT priority (#PCDATA)>";

/// The table `composed` compares Millau's choice of coding with the best possible coding. In a
/// folder, it checks only one in this many files.
const FILE_STRIDE: usize = 16;

struct Case {
    name: &'static str,
    /// A file, or a folder of files.
    path: PathBuf,
    dtd: Option<PathBuf>,
    layout: Layout,
    is_records: bool,
}

impl Case {
    fn files(&self) -> Vec<PathBuf> {
        files_under(&self.path)
    }

    /// What gzip and xz are given: the files one by one, or end to end as in a solid archive.
    fn inputs(&self) -> Vec<Vec<u8>> {
        let files: Vec<_> = self.files().iter().map(|file| fs::read(file).unwrap()).collect();
        if self.layout == Layout::Solid { vec![files.concat()] } else { files }
    }

    fn trials(&self, file: &Path, backend: Backend) -> Trials {
        let dtd = self.dtd.as_ref().map(|dtd| fs::read(dtd).unwrap());
        Trials::new(&fs::read(file).unwrap(), dtd.as_deref(), backend).unwrap()
    }

    /// Returns the size of the archive.
    fn pack(&self, backend: Backend, output: &Path) -> usize {
        let mut options = PackOptions::default();
        (options.transform, options.backend) = (Transform::Millau, backend);
        (options.layout, options.dtd) = (self.layout, self.dtd.clone());
        archive::pack(&self.path, output, &options).unwrap();
        fs::metadata(output).unwrap().len() as usize
    }
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(path).sort_by_file_name().into_iter().map(Result::unwrap);
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}

/// Makes a sitemap of a site's pages. The dates are pseudo-random, so they are as hard to compress
/// as dates can be.
fn sitemap(site: &Path) -> String {
    let mut text = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    text += "<urlset xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">\n";
    for page in files_under(site).iter().filter(|it| it.extension().is_some_and(|it| it == "html"))
    {
        let path = page.strip_prefix(site).unwrap().to_string_lossy().replace('\\', "/");
        let hash = xxhash_rust::xxh3::xxh3_64(path.as_bytes());
        let (month, day) = (1 + hash % 12, 1 + hash / 12 % 28);
        text += &format!(
            "  <url>\n    <loc>https://example.org/{path}</loc>\n    \
             <lastmod>2025-{month:02}-{day:02}</lastmod>\n  </url>\n"
        );
    }
    text + "</urlset>\n"
}

fn cases(corpus: &Path, scratch: &Path) -> Vec<Case> {
    let xml = corpus.join("xml");
    let [map, map_dtd] = ["sitemap.xml", "sitemap.dtd"].map(|name| scratch.join(name));
    fs::write(&map, sitemap(&corpus.join("sites/rust-all"))).unwrap();
    fs::write(&map_dtd, SITEMAP_DTD).unwrap();
    let case = |name, dtd: Option<&str>| {
        let (path, dtd) = (xml.join(name), dtd.map(|dtd| xml.join(dtd)));
        Case { name, path, dtd, layout: Layout::Solid, is_records: false }
    };
    let cldr = || case("cldr/main", Some("cldr/dtd/ldml.dtd"));
    vec![
        case("freedesktop.org.xml", None),
        Case { is_records: true, ..case("iso_639-3.xml", None) },
        case("base.xml", Some("xkb.dtd")),
        cldr(),
        Case { name: "cldr/main, file by file", layout: Layout::File, ..cldr() },
        Case { path: map.clone(), ..case("sitemap", None) },
        Case {
            path: map,
            dtd: Some(map_dtd),
            is_records: true,
            ..case("sitemap with a DTD", None)
        },
    ]
}

fn filter(program: &str, level: &str, input: &[u8]) -> Vec<u8> {
    let mut command = Command::new(program);
    let mut child =
        command.arg(level).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input).unwrap());
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{program} failed");
        output.stdout
    })
}

fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn target(is_met: bool, what: &str) -> bool {
    println!("{}: {what}", if is_met { "met" } else { "MISSED" });
    is_met
}

fn ratio(a: usize, b: usize) -> f64 {
    a as f64 / b as f64
}

fn size(cases: &[Case], scratch: &Path) -> bool {
    header(&[
        "input",
        "bytes",
        "gzip -6",
        "Millau, Deflate",
        "ratio",
        "xz -9",
        "Millau, PPM",
        "ratio",
    ]);
    let (mut to_gzip, mut to_xz) = (Vec::new(), Vec::new());
    for case in cases {
        let inputs = case.inputs();
        let rival = |program, level| inputs.iter().map(|it| filter(program, level, it).len()).sum();
        let (gzip, xz): (usize, usize) = (rival("gzip", "-6"), rival("xz", "-9"));
        let [deflate, ppm] = [Backend::Deflate, Backend::default()]
            .map(|it| case.pack(it, &scratch.join("size.sxa")));
        let (bytes, name): (usize, _) = (inputs.iter().map(Vec::len).sum(), case.name);
        let (a, b) = (ratio(deflate, gzip), ratio(ppm, xz));
        println!("| {name} | {bytes} | {gzip} | {deflate} | {a:.2} | {xz} | {ppm} | {b:.2} |");
        to_gzip.push(a);
        to_xz.push(b);
    }
    let mean = to_gzip.iter().sum::<f64>() / to_gzip.len() as f64;
    target(mean <= 0.85, &format!("with Deflate, at most 0.85 of gzip on average ({mean:.2})"))
        & target(to_gzip.iter().all(|&it| it <= 1.0), "with Deflate, never larger than gzip")
        & target(to_xz.iter().all(|&it| it < 1.0), "with the default back end, smaller than xz")
}

fn structure(cases: &[Case], _: &Path) -> bool {
    header(&[
        "input",
        "tokens",
        "differential",
        "ratio",
        "tokens, Deflate",
        "differential, Deflate",
        "ratio",
    ]);
    let mut is_halved = true;
    for case in cases.iter().filter(|case| case.path.is_file()) {
        let trials = case.trials(&case.path, Backend::Deflate);
        let ((a, c), Some((b, d))) = (trials.tokens, trials.differential) else { continue };
        let (coded, deflated) = (ratio(b, a), ratio(d, c));
        println!("| {} | {a} | {b} | {coded:.3} | {c} | {d} | {deflated:.2} |", case.name);
        is_halved &= !case.is_records || coded.max(deflated) <= 0.5;
    }
    target(is_halved, "the structure of records at most half, before and after Deflate")
}

/// The number of elements and attributes, and the bytes of the attributes' values.
type Tally = (usize, usize);

fn read_archive(archive: &Path, entries: &[PathBuf]) -> Tally {
    let (mut reader, mut tally) = (Reader::open(archive).unwrap(), (0, 0));
    for entry in entries {
        for event in reader.document(entry).unwrap().events() {
            match black_box(event.unwrap()) {
                Event::Start(_) => tally.0 += 1,
                Event::Attribute(_, value) => tally = (tally.0 + 1, tally.1 + value.raw().len()),
                _ => {}
            }
        }
    }
    tally
}

fn read_gzip(files: &[(PathBuf, usize)]) -> Tally {
    use quick_xml::events::Event::{Empty, Eof, Start};
    let mut tally = (0, 0);
    for (file, len) in files {
        let mut text = Vec::with_capacity(len + 1);
        GzDecoder::new(&fs::read(file).unwrap()[..]).read_to_end(&mut text).unwrap();
        let mut reader = quick_xml::Reader::from_reader(&text[..]);
        loop {
            match black_box(reader.read_event().unwrap()) {
                Eof => break,
                Start(tag) | Empty(tag) => {
                    tally.0 += 1;
                    for attribute in tag.attributes().with_checks(false) {
                        tally = (tally.0 + 1, tally.1 + attribute.unwrap().value.len());
                    }
                }
                _ => {}
            }
        }
    }
    tally
}

fn timed(read: impl Fn() -> Tally) -> (Duration, Tally) {
    let start = Instant::now();
    let tally = read();
    (start.elapsed(), tally)
}

fn events(cases: &[Case], scratch: &Path) -> bool {
    header(&["input", "gunzip and quick-xml, ms", "events, ms", "times as fast"]);
    let mut is_faster = true;
    for case in cases {
        let archive = scratch.join("events.sxa");
        case.pack(Backend::Deflate, &archive);
        let entries: Vec<PathBuf> =
            case.files().iter().map(|it| it.file_name().unwrap().into()).collect();
        let mut gzipped = Vec::new();
        for (number, input) in case.inputs().iter().enumerate() {
            gzipped.push((scratch.join(format!("{number}.gz")), input.len()));
            fs::write(&gzipped[number].0, filter("gzip", "-6", input)).unwrap();
        }
        // The two readers take turns, and the best run of each counts, so that noise affects both
        // alike.
        let (mut theirs, mut ours) = (Duration::MAX, Duration::MAX);
        for _ in 0..if case.path.is_dir() { 5 } else { 30 } {
            let rival = timed(|| read_gzip(&gzipped));
            let own = timed(|| read_archive(&archive, &entries));
            assert_eq!(own.1, rival.1, "{} reads differently", case.name);
            (theirs, ours) = (theirs.min(rival.0), ours.min(own.0));
        }
        let [theirs, ours] = [theirs, ours].map(|time| time.as_secs_f64() * 1000.0);
        println!("| {} | {theirs:.2} | {ours:.2} | {:.2} |", case.name, theirs / ours);
        is_faster &= ours < theirs;
    }
    target(is_faster, "the event reader faster than gunzip and quick-xml")
}

fn composed(cases: &[Case], _: &Path) -> bool {
    header(&["input", "worst excess, Deflate", "worst excess, PPM"]);
    let mut is_close = true;
    for case in cases.iter().filter(|case| case.path.is_file() || case.layout == Layout::File) {
        let [deflate, ppm] = [Backend::Deflate, Backend::Ppm].map(|backend| {
            let trials =
                case.files().into_iter().step_by(FILE_STRIDE).map(|it| case.trials(&it, backend));
            trials.map(|it| 100.0 * (ratio(it.composed, it.best) - 1.0)).fold(0.0, f64::max)
        });
        println!("| {} | {deflate:.1}% | {ppm:.1}% |", case.name);
        is_close &= deflate.max(ppm) <= 4.0;
    }
    target(is_close, "the composed choice within 4% of the best in hindsight")
}

/// The best of many runs, in microseconds.
fn fastest<T>(work: impl Fn() -> T) -> u128 {
    let mut best = Duration::MAX;
    for _ in 0..50 {
        let start = Instant::now();
        black_box(work());
        best = best.min(start.elapsed());
    }
    best.as_micros()
}

/// Measures XML messages on the documents for which they are most useful: small documents that have
/// a DTD.
fn messages(cases: &[Case], _: &Path) -> bool {
    header(&[
        "input",
        "files",
        "bytes",
        "gzip -6",
        "no DTD",
        "with the DTD",
        "encode, µs",
        "SDDT, µs",
        "decode, µs",
    ]);
    let mut is_smaller = true;
    for case in cases.iter().filter(|case| case.layout == Layout::File) {
        let dtd_text = fs::read(case.dtd.as_ref().unwrap()).unwrap();
        let dtd = Dtd::parse(&dtd_text).unwrap();
        for (name, sizes) in [("under 2 KiB", 0..2 << 10), ("2 to 16 KiB", 2 << 10..16 << 10)] {
            let mut texts = case.inputs();
            texts.retain(|text| sizes.contains(&text.len()));
            let mut totals = [0; 7];
            for text in &texts {
                let row = message_row(text, &dtd, &dtd_text);
                for (total, figure) in totals.iter_mut().zip(row) {
                    *total += figure;
                }
            }
            let means = totals.map(|total| (total / texts.len() as u128).to_string());
            println!("| cldr/main, {name} | {} | {} |", texts.len(), means.join(" | "));
            is_smaller &= totals[3] < totals[1];
        }
    }
    target(is_smaller, "messages against a DTD smaller than gzip")
}

fn message_row(text: &[u8], dtd: &Dtd, dtd_text: &[u8]) -> [u128; 7] {
    let message = xml::encode(text, Some(dtd));
    let document = Document::parse(text).unwrap();
    let tree = document.tree_with_dtd(dtd_text).unwrap();
    [
        text.len() as u128,
        filter("gzip", "-6", text).len() as u128,
        xml::encode(text, None).len() as u128,
        message.len() as u128,
        fastest(|| xml::encode(text, Some(dtd))),
        fastest(|| tree.encode(dtd).unwrap()),
        fastest(|| xml::decode(&message, Some(dtd), text.len()).unwrap()),
    ]
}

fn main() -> ExitCode {
    type Table = fn(&[Case], &Path) -> bool;
    let tables: [(&str, Table); 5] = [
        ("size", size),
        ("structure", structure),
        ("events", events),
        ("composed", composed),
        ("messages", messages),
    ];
    let wanted: Vec<String> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    let corpus = PathBuf::from(std::env::var_os("SXHC_CORPUS").unwrap_or(".cache/corpus".into()));
    if !corpus.join("xml").is_dir() {
        eprintln!("no corpus in {}: run scripts/bench.sh xml", corpus.display());
        return ExitCode::FAILURE;
    }
    let scratch = tempfile::tempdir().unwrap();
    let cases = cases(&corpus, scratch.path());
    let mut all_met = true;
    for (name, table) in tables {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            all_met &= table(&cases, scratch.path());
        }
    }
    if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
