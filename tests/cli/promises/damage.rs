//! Promise 3: `verify` sees all damage to the files that a build adds, on disk and on a host.

use std::fs;
use std::io::{BufRead, BufReader};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use memchr::memmem;

use super::random::{Random, for_each_seed};
use super::sample_site::{page, write_site};
use super::ways::{WAYS, Way};
use crate::support::{Entry, Scratch};

/// `sxhc serve` on a free port of loopback. It reads each file when it is asked for it.
pub struct Host {
    server: Child,
    pub url: String,
}

impl Host {
    pub fn serve(folder: &Path, preset: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sxhc"));
        command.arg("serve").arg(folder).args(["--port", "0", "--host", preset]);
        let mut server = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { server, url: line.rsplit(' ').next().unwrap().to_owned() }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

#[derive(Clone, Copy, Debug)]
enum Damage {
    Delete,
    CutAt(usize),
    AlterAt(usize),
    /// By another of our files, or by something that is none of ours.
    Replace,
}

/// A file that the site needs from us.
struct OurFile {
    path: PathBuf,
    bytes: Vec<u8>,
    /// The bytes that are ours. In a shell, the others are the user's, who may edit them.
    our_part: Range<usize>,
    /// Deleting or replacing a shell or a single file is how the user deletes or replaces the page.
    is_users_page: bool,
}

#[test]
fn verify_sees_all_damage() {
    for_each_seed(WAYS.len(), |seed, random| {
        let (way, scratch) = (Way::for_seed(seed), Scratch::new());
        write_site(&scratch, "site", random);
        if random.one_in(2) {
            scratch.write("site/404.html", page("404.html", random));
        }
        fs::create_dir(scratch.path("out")).unwrap();
        let built = if way.is_one_file() { "out/index.html" } else { "out" };
        scratch.succeeds(&format!("{} site -o {built}", way.command));
        let host =
            Host::serve(&scratch.path("out"), if way.is_for_device() { "device" } else { "gzip" });
        let checks = [format!("verify {built}"), format!("verify {}", host.url)];
        checks.iter().for_each(|check| drop(scratch.succeeds(check)));

        let files = our_files(&scratch, way);
        assert!(!files.is_empty());
        let mut missed = Vec::new();
        // Most files belong to one page each and are much alike, so a few of those will do.
        let is_per_page =
            |file: &OurFile| file.path.iter().count() > 1 && !file.path.starts_with("sxhcb");
        let chosen =
            Vec::from_iter(files.iter().filter(|file| !is_per_page(file) || random.one_in(3)));
        for file in chosen {
            let path = scratch.path("out").join(&file.path);
            for damage in damages(file, random) {
                match damaged(file, damage, &files, random) {
                    Some(bytes) => fs::write(&path, bytes).unwrap(),
                    None => fs::remove_file(&path).unwrap(),
                }
                let misses = |check: &&String| {
                    scratch.command(check).output().unwrap().status.code() != Some(1)
                };
                for check in checks.iter().filter(misses) {
                    missed.push(format!("{check} misses {damage:?} in {:?}", file.path));
                }
                fs::write(&path, &file.bytes).unwrap();
            }
        }
        assert!(missed.is_empty(), "{}: {missed:#?}", way.name);
    });
}

fn our_files(scratch: &Scratch, way: &Way) -> Vec<OurFile> {
    let site = scratch.tree("site");
    let mut files = Vec::new();
    for (path, entry) in scratch.tree("out") {
        let users =
            site.get(&if way.is_for_device() { path.with_extension("") } else { path.clone() });
        let is_page =
            path.to_string_lossy().contains(".html") && !path.to_string_lossy().contains(".sxhc");
        let is_only_gzipped = way.is_for_device() && users.is_some() && !is_page;
        if path == Path::new(".sxhc-build") || site.get(&path) == Some(&entry) || is_only_gzipped {
            continue;
        }
        // No link leads to the error page, which a device has only as the user's own file.
        let is_unlinked = path == Path::new("404.html.gz");
        let (Entry::File(bytes), false) = (entry, is_unlinked) else { continue };
        let is_entry_page = bytes.starts_with(b"<!doctype html><!--sxhcb");
        let is_users_page = users.is_some() && !is_entry_page;
        let find = |text: &str| memmem::find(&bytes, text.as_bytes()).map(|at| at + text.len());
        let our_part = if way.is_for_device() {
            // Readers of gzip ignore most of its header.
            Some(10..bytes.len() - 8)
        } else if way.is_one_file() {
            find("<script type=sxhc id=")
                .zip(memmem::rfind(&bytes, b"</script>"))
                .map(|(a, b)| a..b)
        } else if is_users_page {
            let inline_payload = find(" data-p=\"");
            inline_payload
                .map(|start| start..start + memchr::memchr(b'"', &bytes[start..]).unwrap())
        } else {
            Some(0..bytes.len())
        };
        files.extend(our_part.map(|our_part| OurFile { path, bytes, our_part, is_users_page }));
    }
    files
}

fn damages(file: &OurFile, random: &mut Random) -> Vec<Damage> {
    let mut place = || file.our_part.start + random.below(file.our_part.len());
    let mut damages = vec![Damage::CutAt(place()), Damage::AlterAt(place())];
    // A script that has lost exactly its checksum is whole, and is what an earlier release wrote.
    let checksum = memmem::rfind(&file.bytes, b"/*#").filter(|at| at + 13 == file.bytes.len());
    damages.retain(|damage| !matches!(damage, Damage::CutAt(at) if Some(*at) == checksum));
    if !file.is_users_page {
        damages.extend([Damage::Delete, Damage::Replace]);
    }
    damages
}

/// The file's new content, unless it is deleted.
fn damaged(
    file: &OurFile,
    damage: Damage,
    all: &[OurFile],
    random: &mut Random,
) -> Option<Vec<u8>> {
    let mut bytes = file.bytes.clone();
    match damage {
        Damage::Delete => return None,
        Damage::CutAt(length) => bytes.truncate(length),
        Damage::AlterAt(place) => bytes[place] = if bytes[place] == b'x' { b'y' } else { b'x' },
        Damage::Replace => {
            let is_alike = |other: &&OurFile| {
                other.path.extension() == file.path.extension() && other.bytes != bytes
            };
            let other = random.pick(all.iter().filter(is_alike)).filter(|_| !random.one_in(3));
            bytes = other.map_or(b"<h1>Upload failed</h1>".to_vec(), |other| other.bytes.clone());
        }
    }
    Some(bytes)
}
