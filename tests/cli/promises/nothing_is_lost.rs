//! Promise 1: nothing is lost.
//!
//! The folder `model` is never built. Random steps build the folder `work`, and make the same edits
//! to both folders. After each step, restoring `work` gives `model`. The only other outcome allowed
//! is that sxhc refuses, names the file, and changes nothing.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use super::random::{Random, for_each_seed};
use super::sample_site::{
    NAMES_LIKE_OURS, Snapshot, add_oddities, differing_paths, page, put_back, remove, set_mode,
    snapshot, write_site,
};
use super::ways::{WAYS, Way};
use crate::support::{Entry, Scratch};

const STEPS: usize = 12;

/// The library that cuts a run short. Rust needs a C compiler for linking, so there is one.
static CUTTER: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cut_short.so");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/promises/cut_short.c");
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC", source, "-ldl", "-o"]).arg(&library);
    assert!(compiler.status().unwrap().success());
    library
});

#[derive(Clone, Copy)]
enum Kind {
    Add,
    Replace,
    Append,
    Delete,
    Rename,
    Chmod,
}

const WEIGHTED_KINDS: [Kind; 8] = {
    use Kind::*;
    [Add, Replace, Append, Delete, Delete, Rename, Chmod, Chmod]
};

#[derive(Debug)]
enum Edit {
    /// Adds a file, or replaces the whole of one.
    Write(PathBuf, String),
    Append(PathBuf),
    Delete(PathBuf),
    Rename(PathBuf, PathBuf),
    Chmod(PathBuf, u32),
}

impl Edit {
    fn path(&self) -> &Path {
        match self {
            Self::Write(path, _) | Self::Rename(path, _) | Self::Chmod(path, _) => path,
            Self::Append(path) | Self::Delete(path) => path,
        }
    }

    fn apply(&self, scratch: &Scratch, folder: &str) {
        let path = scratch.path(folder).join(self.path());
        match self {
            Self::Write(_, text) => fs::write(path, text).unwrap(),
            Self::Append(_) => {
                let mut file = fs::File::options().append(true).open(path).unwrap();
                file.write_all(b"<p>An afterthought</p>\n").unwrap();
            }
            Self::Delete(_) => remove(scratch, path),
            Self::Rename(_, to) => fs::rename(path, scratch.path(folder).join(to)).unwrap(),
            Self::Chmod(_, mode) => set_mode(scratch, path, *mode),
        }
    }
}

struct Run<'a> {
    scratch: Scratch,
    random: &'a mut Random,
    /// The files that were written over a packed file since the last build. Deleting such a file
    /// leaves the very folder that the build wrote, so no program could see the deletion.
    covering: BTreeSet<PathBuf>,
}

#[test]
fn nothing_is_lost() {
    for_each_seed(WAYS.len(), take_random_steps);
}

/// With this seed, a build in bundles is killed while an earlier build's `x.html.gz` is still on
/// disk, and the user's own file of that name is only in the bundles.
#[test]
fn a_packed_sibling_survives_a_kill() {
    take_random_steps(23070, &mut Random::new(23070));
}

fn take_random_steps(seed: usize, random: &mut Random) {
    let scratch = Scratch::new();
    write_site(&scratch, "model", random);
    add_oddities(&scratch, "model", random);
    put_back(&scratch, "work", &snapshot(&scratch, "model"));
    let mut run = Run { scratch, random, covering: BTreeSet::new() };
    // Random steps alone seldom edit a folder while it is built in one given way. So each seed
    // begins by making the edits that remove nothing to its own way's folder.
    match Way::for_seed(seed) {
        way if way.is_one_file() => run.make_one_file(way),
        way => run.change_in_place(&format!("{} work --in-place", way.command)),
    }
    for kind in [Kind::Replace, Kind::Add, Kind::Append, Kind::Replace] {
        run.edit(kind);
    }
    for _ in 0..STEPS {
        match run.random.below(10) {
            0..3 => {
                let way = run.random.pick(&*WAYS).unwrap();
                run.build(way);
            }
            3 => run.restore(),
            _ => {
                let kind = run.random.pick(WEIGHTED_KINDS).unwrap();
                run.edit(kind);
            }
        }
    }
    run.change_in_place("restore work --in-place");
    run.assert_is_model("work");
}

impl Run<'_> {
    fn snapshot(&self, folder: &str) -> Snapshot {
        snapshot(&self.scratch, folder)
    }

    /// Runs a command. If it fails, the error is all that it printed.
    fn attempt(&self, line: &str) -> Result<String, String> {
        let output = self.scratch.command(line).env("RAYON_NUM_THREADS", "1").output().unwrap();
        let [out, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        assert!(matches!(output.status.code(), Some(0 | 1)), "{line}: {errors}");
        if output.status.success() { Ok(out.into()) } else { Err(format!("{out}{errors}")) }
    }

    /// Half of the time, runs a command and kills it at a random change. Returns whether it did.
    fn cut_short(&mut self, line: &str) -> bool {
        if self.random.one_in(2) {
            return false;
        }
        let cut_at = (1 + self.random.below(40)).to_string();
        println!("{line}, killed at change {cut_at}");
        let mut command = self.scratch.command(line);
        command
            .env("LD_PRELOAD", &*CUTTER)
            .env("SXHC_CUT_AT", cut_at)
            .env("RAYON_NUM_THREADS", "1");
        command.output().unwrap().status.code().is_none()
    }

    #[track_caller]
    fn assert_is_model(&self, folder: &str) {
        let (found, model) = (self.snapshot(folder), self.snapshot("model"));
        assert_eq!(differing_paths(&found, &model), [] as [&PathBuf; 0]);
    }

    #[track_caller]
    fn check_restores(&self, built: &str) -> Result<(), String> {
        remove(&self.scratch, "restored");
        self.attempt(&format!("restore {built} -o restored"))?;
        self.assert_is_model("restored");
        Ok(())
    }

    /// Runs a command that may be refused only because of a name that the user has chosen.
    fn run_unless_name_is_taken(&self, line: &str) -> Option<String> {
        println!("{line}");
        let before = self.snapshot("work");
        let outcome = self.attempt(line);
        if let Err(refusal) = &outcome {
            let is_named = |name: &&str| refusal.contains(*name);
            let is_explained = NAMES_LIKE_OURS.iter().any(is_named) || is_named(&"404.html");
            assert!(is_explained, "{refusal}");
            assert!(self.snapshot("work") == before, "the refusal changed the folder: {refusal}");
        }
        outcome.ok()
    }

    /// A folder cannot be made or removed in one step with its files. So a kill can leave a folder of
    /// ours empty, and sxhc then takes it for the user's and keeps it. That loses nothing.
    fn remove_our_empty_folders(&self, built: &str) {
        for name in ["sxhcb", "sxhc2"] {
            if !self.scratch.path("model").join(name).exists() {
                let folder = self.scratch.path(built).join(name);
                let is_whole = |it: fs::DirEntry| !it.path().to_string_lossy().ends_with("-part");
                if fs::read_dir(&folder).is_ok_and(|found| !found.flatten().any(is_whole)) {
                    remove(&self.scratch, folder);
                }
            }
        }
    }

    fn change_in_place(&mut self, line: &str) {
        let before = self.snapshot("work");
        if self.cut_short(line) {
            self.remove_our_empty_folders("work");
            // Once the killed run has removed the last entry page, a folder that the user deleted
            // cannot be told from one that a copy has lost. sxhc then asks, and names that folder.
            if let Err(refusal) = self.check_restores("work") {
                let (path, _) = refusal.split_once(": it is missing").expect(&refusal);
                assert!(!self.snapshot("model").contains_key(Path::new(path)), "{refusal}");
                put_back(&self.scratch, "work", &before);
            }
        }
        if self.run_unless_name_is_taken(line).is_some() {
            self.covering.clear();
            self.attempt("verify work").unwrap();
        }
        self.check_restores("work").unwrap();
    }

    fn build(&mut self, way: &Way) {
        if way.is_one_file() {
            return self.make_one_file(way);
        }
        let siblings =
            if !way.is_for_device() && self.random.one_in(6) { "--precompress gzip" } else { "" };
        if self.random.one_in(2) {
            return self.change_in_place(&format!("{} work --in-place {siblings}", way.command));
        }
        // The folder `out` may hold an earlier build, made in any way.
        let line = format!("{} work -o out {siblings}", way.command);
        self.cut_short(&line);
        self.remove_our_empty_folders("out");
        if self.run_unless_name_is_taken(&line).is_some() {
            self.attempt("verify out").unwrap();
            self.check_restores("out").unwrap();
            if self.random.one_in(2) {
                println!("go on with out as work");
                put_back(&self.scratch, "work", &self.snapshot("out"));
                self.covering.clear();
            }
        }
    }

    /// A single file keeps no links or modes, and may leave a file out if its report says so.
    fn make_one_file(&mut self, way: &Way) {
        let pages = self.scratch.tree("model").into_keys();
        let is_open = |path: &Path| self.snapshot("model")[path].1 == 0o644;
        let mut starts = pages.filter(|it| it.iter().count() == 1 && is_page(it) && is_open(it));
        let Some(start) = starts.next() else { return };
        let line = format!("{} work -o one.html --json --start {}", way.command, start.display());
        let Some(report) = self.run_unless_name_is_taken(&line) else { return };
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let left_out = report["left_out"].as_array().unwrap();
        let is_left_out =
            |path: &Path| left_out.iter().any(|it| path.starts_with(it["path"].as_str().unwrap()));

        self.restore_to_new_folder("one.html");
        let read = |folder: &str, path: &Path| fs::read(self.scratch.path(folder).join(path)).ok();
        for path in
            self.scratch.tree("model").into_keys().chain(self.scratch.tree("new").into_keys())
        {
            assert!(read("new", &path) == read("model", &path) || is_left_out(&path), "{path:?}");
        }
    }

    fn restore(&mut self) {
        if self.random.one_in(2) {
            self.change_in_place("restore work --in-place");
        } else {
            self.restore_to_new_folder("work");
            self.assert_is_model("new");
        }
    }

    fn restore_to_new_folder(&mut self, built: &str) {
        let line = format!("restore {built} -o new");
        remove(&self.scratch, "new");
        if !self.cut_short(&line) {
            remove(&self.scratch, "new");
        } else if self.scratch.path("new").exists() && !self.scratch.tree("new").is_empty() {
            assert!(self.attempt("verify new").unwrap_err().contains("unfinished"));
        }
        self.attempt(&line).unwrap();
    }

    fn edit(&mut self, kind: Kind) {
        let (work, model) = (self.snapshot("work"), self.snapshot("model"));
        let Some(edit) = self.choose_edit(kind, &work, &model) else { return };
        println!("{:.90}", format!("{edit:?}"));
        edit.apply(&self.scratch, "work");
        edit.apply(&self.scratch, "model");
        let edited = self.snapshot("work");
        let Err(refusal) = self.check_restores("work") else {
            if model.contains_key(edit.path()) && !work.contains_key(edit.path()) {
                self.covering.insert(edit.path().to_owned());
            }
            return;
        };

        // Only what touches a packed file can be unclear, and a new file or a mode never is.
        println!("refused: {refusal}");
        assert!(
            work.keys()
                .any(|path| path.starts_with("sxhc-start.js")
                    || path.starts_with("sxhc-start.js.gz"))
        );
        assert!(!matches!(edit, Edit::Write(..) | Edit::Chmod(..)));
        let way = self.random.pick(WAYS.iter().filter(|way| !way.is_one_file())).unwrap();
        let rebuilding = self.attempt(&format!("{} work --in-place", way.command)).unwrap_err();
        let restoring = self.attempt("restore work --in-place").unwrap_err();
        for message in [refusal, rebuilding, restoring] {
            let names = |path: &Path| message.contains(path.to_str().unwrap());
            let names_new_place = matches!(&edit, Edit::Rename(_, to) if names(to));
            let names_other = NAMES_LIKE_OURS.iter().any(|name| message.contains(name));
            assert!(names(edit.path()) || names_new_place || names_other, "{message}");
        }
        assert_eq!(differing_paths(&edited, &self.snapshot("work")), [] as [&PathBuf; 0]);
        put_back(&self.scratch, "work", &work);
        put_back(&self.scratch, "model", &model);
    }

    /// The user can edit only what is on disk in the built folder.
    fn choose_edit(&mut self, kind: Kind, work: &Snapshot, model: &Snapshot) -> Option<Edit> {
        let is_folder =
            |path: &Path| path == "" || matches!(work.get(path), Some((Entry::Folder, _)));
        let is_file = |path: &Path| matches!(model.get(path), Some((Entry::File(_), _)));
        // A host sends a sibling in place of its file, so an edit of only one of them means little.
        let has_sibling = |path: &Path| {
            let sibling = path.with_added_extension("gz");
            path.extension().is_some_and(|it| it == "gz")
                || work.contains_key(&sibling)
                || model.contains_key(&sibling)
        };
        let visible = || model.keys().filter(|path| work.contains_key(*path) && !has_sibling(path));
        // A folder in which the build left no file is not tracked, since Git would drop it too.
        let is_tracked = |path: &&PathBuf| {
            let is_packed_within = |it: &PathBuf| it.starts_with(path) && !work.contains_key(it);
            let is_left_within = |it: &PathBuf| {
                it.starts_with(path)
                    && !is_folder(it)
                    && model.contains_key(it)
                    && !it.to_string_lossy().contains("new")
                    && !NAMES_LIKE_OURS.iter().any(|name| it.ends_with(name))
            };
            !self.covering.iter().any(|it| it.starts_with(path))
                && (!model.keys().any(is_packed_within) || work.keys().any(is_left_within))
        };
        // Moving our own files away is damage, after which a restore saves what it can. Promise 3
        // covers that.
        let may_hold_ours = |path: &&PathBuf| *path == "sxhcb" || *path == "sxhc2";
        let removable = visible().filter(is_tracked).filter(|path| !may_hold_ours(path));
        let removable = Vec::from_iter(removable.cloned());

        let random = &mut *self.random;
        let folders = model.keys().map(PathBuf::as_path).chain([Path::new("")]);
        let folder = random.pick(folders.filter(|path| is_folder(path)))?;
        let new_name = format!("new{}", random.below(10_000));
        Some(match kind {
            Kind::Add => {
                let names = [format!("{new_name}.html"), format!("{new_name}.css")];
                let like_ours = random.pick(NAMES_LIKE_OURS).map(String::from);
                let name = random.pick(names.into_iter().chain(like_ours))?;
                Edit::Write(folder.join(name), page("", random))
            }
            Kind::Replace => {
                let is_writable = |path: &&PathBuf| {
                    is_file(path) && !has_sibling(path) && path.parent().is_some_and(is_folder)
                };
                Edit::Write(
                    random.pick(model.keys().filter(is_writable))?.clone(),
                    page("", random),
                )
            }
            Kind::Append => {
                Edit::Append(random.pick(visible().filter(|path| is_file(path)))?.clone())
            }
            Kind::Delete => Edit::Delete(random.pick(removable)?),
            Kind::Rename => {
                let from = random.pick(removable)?;
                let to = from
                    .with_file_name(new_name)
                    .with_extension(from.extension().unwrap_or_default());
                Edit::Rename(from, to)
            }
            Kind::Chmod => {
                let path =
                    random.pick(visible().filter(|path| is_file(path) || is_folder(path)))?;
                let modes =
                    if is_file(path) { [0o600, 0o640, 0o664] } else { [0o700, 0o750, 0o775] };
                Edit::Chmod(path.clone(), random.pick(modes)?)
            }
        })
    }
}

fn is_page(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "html")
}
