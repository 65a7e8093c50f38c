//! Turns a built page back into the original, wherever its files come from.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::delivery::by_page::conversion::{Splice, spliced};
use crate::delivery::by_page::names::{FileRole, LINKS, key_for};
use crate::delivery::by_page::scripts;
use crate::delivery::by_page::shell::splices_back;
use crate::delivery::by_page::stub::{Contents, NamedFile, Stub};
use crate::delivery::by_page::worker;
use crate::payload::site::Primed;
use crate::payload::{Damage, classic};

/// A build writes the shared file and at most one template.
const MOST_SHARED_STREAMS: usize = 2;

/// Why a page cannot be unpacked.
pub(crate) enum Fault<E> {
    /// A file could not be read. This is the error of the caller's `read` function.
    Unread(E),
    /// The damaged file, or `None` if the damage is in the page itself.
    Damaged(Option<NamedFile>, Damage),
    /// A payload that is whole, but was made for another page.
    Stale(NamedFile),
}

/// Gives the content of a file that a page names.
type Read<'a, E> = &'a dyn Fn(&NamedFile) -> Result<Vec<u8>, E>;

#[derive(Default)]
pub(crate) struct Unpacker {
    /// Decoders that have already read some shared files, by the names of those files. A name holds
    /// a hash of the content, so equal names mean equal files.
    coders: Mutex<HashMap<Vec<String>, Arc<Primed>>>,
    /// The streams of references, by their files' names.
    references: Mutex<HashMap<String, Arc<[u8]>>>,
}

impl Unpacker {
    /// Returns the page as it was before the build. A shared file is read only the first time that
    /// a page needs it.
    pub(crate) fn original<E>(
        &self,
        page: &[u8],
        stub: &Stub,
        read: Read<E>,
    ) -> Result<Vec<u8>, Fault<E>> {
        let payload = self.payload(stub, read)?;
        if stub.version > 1 {
            return Ok(spliced(page, &splices_back(page, stub, &payload)));
        }
        Ok(spliced(page, &[Splice { span: stub.closing.clone(), text: payload }]))
    }

    /// Checks that the worker would give exactly `page`, which is the file at `path`. Returns the
    /// files that it would need for that. Other deliveries have nothing to check here.
    pub(crate) fn check_payload<E>(
        &self,
        path: &Path,
        page: &[u8],
        stub: &Stub,
        read: Read<E>,
    ) -> Result<Vec<NamedFile>, Fault<E>> {
        let Contents::Worker { root } = &stub.contents else { return Ok(Vec::new()) };
        let file = worker::payload::file_of(path);
        let script = read_whole(&file, read)?;
        let (streams, mut files) = worker::payload::read(&script, root).map_err(in_file(&file))?;
        let coder = self.coder(files.iter().collect(), read)?;
        let mut decoded = Vec::new();
        let mut before = None;
        for stream in streams {
            decoded.extend(coder.decode_after(before, stream).map_err(in_file(&file))?);
            before = Some(stream);
        }
        if decoded != page {
            return Err(Fault::Stale(file));
        }
        files.push(file);
        Ok(files)
    }

    fn payload<E>(&self, stub: &Stub, read: Read<E>) -> Result<Vec<u8>, Fault<E>> {
        match &stub.contents {
            Contents::Nothing | Contents::Worker { .. } => Ok(Vec::new()),
            Contents::SiteInline(stream) => {
                let coder = self.coder(stub.shared_streams().collect(), read)?;
                self.decode(stub, &coder, stream, read)?.map_err(in_page)
            }
            Contents::SiteBeside { file, key } => {
                let coder = self.coder(stub.shared_streams().collect(), read)?;
                let script = read_whole(file, read)?;
                let stream = scripts::stream(&script).map_err(in_file(file))?;
                if let Some(key) = key {
                    check_key(&script, stream, key, file)?;
                }
                self.decode(stub, &coder, stream, read)?.map_err(in_file(file))
            }
            Contents::Classic { file, inline: Some(payload) } => {
                if FileRole::ClassicPayload.name_for(payload) != file.name {
                    return Err(in_page(Damage::Garbled));
                }
                classic::decode(payload).map_err(in_page)
            }
            Contents::Classic { file, inline: None } => {
                classic::decode(&read_whole(file, read)?).map_err(in_file(file))
            }
        }
    }

    /// Decodes a payload whose last stream is `stream`. The inner error is damage in that stream,
    /// and the outer error is a fault in anything else that the payload needs.
    fn decode<E>(
        &self,
        stub: &Stub,
        coder: &Primed,
        stream: &[u8],
        read: Read<E>,
    ) -> Result<Result<Vec<u8>, Damage>, Fault<E>> {
        let reference = self.reference(stub, read)?;
        let Some(first) = &stub.first_part else {
            return Ok(coder.decode_after(reference.as_deref(), stream));
        };
        if reference.is_some() {
            return Err(in_page(Damage::Garbled));
        }
        let start = coder.decode_page(first).map_err(in_page)?;
        Ok(coder.decode_after(Some(first), stream).map(|rest| [start, rest].concat()))
    }

    fn reference<E>(&self, stub: &Stub, read: Read<E>) -> Result<Option<Arc<[u8]>>, Fault<E>> {
        let Some(file) = stub.reference() else { return Ok(None) };
        let known = || self.references.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stream) = known().get(&file.name) {
            return Ok(Some(Arc::clone(stream)));
        }
        let script = read_whole(file, read)?;
        let stream: Arc<[u8]> = scripts::stream(&script).map_err(in_file(file))?.into();
        known().insert(file.name.clone(), Arc::clone(&stream));
        Ok(Some(stream))
    }

    /// The decoder that has read `files`: the shared file, and the template if there is one.
    fn coder<E>(&self, files: Vec<&NamedFile>, read: Read<E>) -> Result<Arc<Primed>, Fault<E>> {
        let has_second_reference =
            files.iter().any(|file| file.role() == Some(FileRole::Reference));
        if files.len() > MOST_SHARED_STREAMS || has_second_reference {
            return Err(in_page(Damage::Garbled));
        }
        let mut coders = self.coders.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = Vec::new();
        let mut coder: Option<Arc<Primed>> = None;
        for file in files {
            names.push(file.name.clone());
            if !coders.contains_key(&names) {
                let script = read_whole(file, read)?;
                let stream = scripts::stream(&script).map_err(in_file(file))?;
                let primed = match &coder {
                    Some(earlier) => earlier.extended(stream),
                    None => Primed::from_base(stream),
                };
                coders.insert(names.clone(), Arc::new(primed.map_err(in_file(file))?));
            }
            coder = coders.get(&names).cloned();
        }
        coder.ok_or(in_page(Damage::Garbled))
    }
}

/// The script that prefetches links, if the shared `file` loads it. No page names that script.
pub(crate) fn links_script(file: &NamedFile, content: &[u8]) -> Option<NamedFile> {
    let loads_it = content.ends_with(format!("\"{LINKS}\")").as_bytes());
    let folder = file.url.strip_suffix(&file.name).filter(|_| loads_it)?;
    Some(NamedFile { url: format!("{folder}{LINKS}"), name: LINKS.into() })
}

/// Reads a file. If its name holds a hash, checks that the content matches it.
fn read_whole<E>(file: &NamedFile, read: Read<E>) -> Result<Vec<u8>, Fault<E>> {
    let bytes = read(file).map_err(Fault::Unread)?;
    match file.role() {
        Some(role) if !role.fits(&file.name, &bytes) => Err(in_file(file)(Damage::Garbled)),
        _ => Ok(bytes),
    }
}

fn check_key<E>(script: &[u8], stream: &[u8], key: &str, file: &NamedFile) -> Result<(), Fault<E>> {
    let own_key = key_for(stream);
    if !script.trim_ascii_end().ends_with(format!("\",\"{own_key}\")").as_bytes()) {
        return Err(in_file(file)(Damage::Garbled));
    }
    if own_key == key { Ok(()) } else { Err(Fault::Stale(file.clone())) }
}

fn in_page<E>(damage: Damage) -> Fault<E> {
    Fault::Damaged(None, damage)
}

fn in_file<E>(file: &NamedFile) -> impl FnOnce(Damage) -> Fault<E> {
    move |damage| Fault::Damaged(Some(file.clone()), damage)
}
