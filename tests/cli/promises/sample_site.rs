//! The small versioned site that the properties start from.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use super::random::Random;
use crate::support::{Entry, Scratch};

const PAGES: [&str; 8] = [
    "index.html",
    "a.html",
    "b.html",
    "v1/index.html",
    "v1/x.html",
    "v1/deep/y.html",
    "v2/index.html",
    "v2/x.html",
];

/// A page at `path` that links to all pages of the site, and has some text of its own.
pub fn page(path: &str, random: &mut Random) -> String {
    let root = "../".repeat(path.matches('/').count());
    let menu = PAGES.map(|page| format!("<li><a href=\"{root}{page}\">Read {page}</a></li>\n"));
    let footer: String =
        (0..40).map(|line| format!("<p>Rule {} of all</p>", line * 7919)).collect();
    format!(
        "<!doctype html><html><head><meta charset=utf-8><title>Page {}</title>\
         <link rel=stylesheet href=\"{root}assets/style.css\"></head>\
         <body><ul>{}</ul><main>{}</main>{footer}</body></html>\n",
        random.below(1000),
        menu.concat(),
        random.words(60),
    )
}

pub fn write_site(scratch: &Scratch, folder: &str, random: &mut Random) {
    let write = |path: &str, text: String| scratch.write(format!("{folder}/{path}"), text);
    for path in PAGES {
        write(path, page(path, random));
    }
    for path in ["assets/style.css", "v1/style.css", "v1/search/words.js", "v2/style.css"] {
        write(path, format!("/* {} */", random.words(80)));
    }
    // These stay on disk in every way, and so do their folders.
    for path in ["assets/manual.pdf", "v1/objects.inv"] {
        write(path, random.words(20));
    }
}

/// Adds some of the things that make a folder hard to take back.
pub fn add_oddities(scratch: &Scratch, folder: &str, random: &mut Random) {
    let path = |name: &str| scratch.path(folder).join(name);
    for (link, target) in [("latest", "v2"), ("alias.html", "b.html"), ("v1/nowhere", "gone")] {
        if random.one_in(3) {
            symlink(target, path(link)).unwrap();
        }
    }
    for file in ["a.html", "v1/x.html", "v1/style.css"] {
        if random.one_in(3) {
            fs::write(path(&format!("{file}.gz")), gzip(&fs::read(path(file)).unwrap())).unwrap();
        }
    }
    for empty in ["empty", "v1/empty", "sxhc2", "sxhcb"] {
        if random.one_in(4) {
            fs::create_dir(path(empty)).unwrap();
        }
    }
    for name in NAMES_LIKE_OURS {
        if random.one_in(if name.ends_with("original") { 20 } else { 4 }) {
            fs::write(path(name), random.words(5)).unwrap();
        }
    }
    if random.one_in(2) {
        fs::write(path("404.html"), page("404.html", random)).unwrap();
    }
}

pub const NAMES_LIKE_OURS: [&str; 7] = [
    ".sxhc-unfinished-x",
    ".sxhc-unfinished-backup",
    ".sxhc-keep",
    "abcdefgh.js",
    "sxhc3-abcdefgh.js",
    "notes.sxhc.js",
    "notes.html.gz.sxhc-original",
];

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn set_mode(scratch: &Scratch, path: impl AsRef<Path>, mode: u32) {
    fs::set_permissions(scratch.path(path), fs::Permissions::from_mode(mode)).unwrap();
}

/// Everything in a folder, with its mode.
pub type Snapshot = BTreeMap<PathBuf, (Entry, u32)>;

pub fn snapshot(scratch: &Scratch, folder: &str) -> Snapshot {
    let with_mode = |(path, entry): (PathBuf, Entry)| {
        let found = scratch.path(folder).join(&path).symlink_metadata().unwrap();
        (path, (entry, found.permissions().mode() & 0o777))
    };
    scratch.tree(folder).into_iter().map(with_mode).collect()
}

pub fn differing_paths<'a>(one: &'a Snapshot, other: &'a Snapshot) -> Vec<&'a PathBuf> {
    let only_in_other = other.keys().filter(|path| !one.contains_key(*path));
    one.keys().filter(|path| one.get(*path) != other.get(*path)).chain(only_in_other).collect()
}

/// Makes `folder` hold exactly what the snapshot has.
pub fn put_back(scratch: &Scratch, folder: &str, snapshot: &Snapshot) {
    remove(scratch, folder);
    fs::create_dir(scratch.path(folder)).unwrap();
    for (path, (entry, mode)) in snapshot {
        let path = scratch.path(folder).join(path);
        match entry {
            Entry::Folder => fs::create_dir(&path).unwrap(),
            Entry::File(bytes) => fs::write(&path, bytes).unwrap(),
            Entry::Link(target) => symlink(target, &path).unwrap(),
        }
        if !path.is_symlink() {
            set_mode(scratch, path, *mode);
        }
    }
}

/// Removes a file, link or folder, if it is there.
pub fn remove(scratch: &Scratch, path: impl AsRef<Path>) {
    let path = scratch.path(path);
    let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
}
