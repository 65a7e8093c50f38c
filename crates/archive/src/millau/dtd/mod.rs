//! Finds the DTD of a document: in its internal subset, among the packed files, or from `--dtd`.
//!
//! A system id is only ever a key into the list of files being packed. It is never opened as a
//! path or a URL, so a document cannot make sxhc fetch anything or read outside its input.

mod grammar;
pub(crate) mod model;
mod parse;

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, PoisonError};

use memchr::memmem;
use percent_encoding::percent_decode;

pub(crate) use self::grammar::Grammar;
use self::parse::DtdParser;
use super::file_kind::is_dtd_file;
use super::scan::Scanned;
use super::syntax;

/// The most text that a DTD may expand to. CLDR's, a large one, has 128 KB.
const MAX_EXPANSION: usize = 8 << 20;

/// How much DTD text one document may make us read. A document can change its DTD inside its own
/// DOCTYPE, so that the DTD must be read anew for it. With a fixed limit, a thousand tiny
/// documents could each cost [`MAX_EXPANSION`], so the limit grows with the document's size.
fn allowance_for(document_len: usize) -> usize {
    MAX_EXPANSION.min(document_len.saturating_mul(64).saturating_add(256 << 10))
}

/// How many parsed DTD files are cached. The limit bounds the memory, at the price of parsing some
/// files again.
const MAX_CACHED: usize = 64;

type ReadFile<'a> = &'a (dyn Fn(&str) -> Option<Vec<u8>> + Sync);

/// The DTDs that the documents of one `pack` may use.
pub(crate) struct Dtds<'a> {
    given: Option<Vec<u8>>,
    paths: HashSet<String>,
    /// Maps a file name to the first path that ends in that name.
    by_name: HashMap<String, String>,
    read: ReadFile<'a>,
    /// The length of each file that has been read so far.
    lengths: Mutex<HashMap<String, usize>>,
    parsed: Mutex<HashMap<ExternalDtd, Option<Arc<Grammar>>>>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum ExternalDtd {
    Given,
    File(String),
}

impl<'a> Dtds<'a> {
    /// `given` is the content of the `--dtd` file. `paths` are the regular files being packed, with
    /// `/` between folders. `read` is only ever called with one of those paths.
    pub(crate) fn new(given: Option<Vec<u8>>, mut paths: Vec<String>, read: ReadFile<'a>) -> Self {
        paths.retain(|path| is_dtd_file(path));
        paths.sort_unstable();
        let by_name = paths.iter().rev().map(|path| (file_name(path).into(), path.clone()));
        let by_name = by_name.collect();
        let (lengths, parsed) = Default::default();
        Self { given, paths: paths.into_iter().collect(), by_name, read, lengths, parsed }
    }

    /// Offers only `dtd` and each document's internal subset, with no packed files to look in.
    pub(crate) fn given(dtd: Option<&[u8]>) -> Self {
        Self::new(dtd.map(<[u8]>::to_vec), Vec::new(), &|_| None)
    }

    /// The first DTD that allows the document.
    pub(crate) fn validating(&self, path: &str, document: &Scanned) -> Option<Arc<Grammar>> {
        self.candidates(path, document.doctype(), document.text.len())
            .find(|grammar| grammar.allows(document))
    }

    /// The DTDs that a document with this DOCTYPE may follow. The DTD from `--dtd` comes first.
    pub(crate) fn candidates(
        &self,
        path: &str,
        doctype: &[u8],
        document_len: usize,
    ) -> impl Iterator<Item = Arc<Grammar>> {
        let (system_id, subset) = split_doctype(doctype);
        let named = system_id.and_then(|id| self.resolve(path, id)).map(ExternalDtd::File);
        let given = self.given.is_some().then_some(Some(ExternalDtd::Given));
        let shapes_models = subset.contains(&b'%') || memmem::find(subset, b"<!ELEMENT").is_some();
        given.into_iter().chain([named]).filter_map(move |external| {
            if !shapes_models {
                return self.cached(external?);
            }
            let subset = Some((path, subset));
            self.parse(subset, external.as_ref(), allowance_for(document_len)).ok().map(Arc::new)
        })
    }

    fn cached(&self, external: ExternalDtd) -> Option<Arc<Grammar>> {
        let mut parsed = self.parsed.lock().unwrap_or_else(PoisonError::into_inner);
        if parsed.len() >= MAX_CACHED && !parsed.contains_key(&external) {
            parsed.clear();
        }
        let parse = |it: &ExternalDtd| self.parse(None, Some(it), MAX_EXPANSION).ok().map(Arc::new);
        parsed.entry(external).or_insert_with_key(parse).clone()
    }

    fn parse(
        &self,
        subset: Option<(&str, &[u8])>,
        external: Option<&ExternalDtd>,
        allowance: usize,
    ) -> Result<Grammar, &'static str> {
        let lookup = |from: &str, id: &[u8]| {
            let path = self.resolve(from, id)?;
            self.read_within(&path, allowance).map(|bytes| (path, bytes))
        };
        let mut parser = DtdParser::new(&lookup, allowance);
        if let Some((path, subset)) = subset {
            parser.read(path, subset)?;
        }
        match external {
            Some(ExternalDtd::Given) => {
                parser.read("", self.given.as_deref().unwrap_or_default())?
            }
            Some(ExternalDtd::File(path)) => {
                parser.read(path, &self.read_within(path, allowance).unwrap_or_default())?
            }
            None => {}
        }
        Ok(parser.grammar)
    }

    /// Reads a file if it has at most `most` bytes. Lengths are remembered, so a file that is too
    /// long is read only once, however many documents name it.
    fn read_within(&self, path: &str, most: usize) -> Option<Vec<u8>> {
        let mut lengths = self.lengths.lock().unwrap_or_else(PoisonError::into_inner);
        if lengths.get(path).is_some_and(|&len| len > most) {
            return None;
        }
        let bytes = (self.read)(path)?;
        lengths.insert(path.into(), bytes.len());
        (bytes.len() <= most).then_some(bytes)
    }

    /// Finds the packed file that the system id `id` names, relative to the file at `from`. Failing
    /// that, it takes a packed file with the same file name, because ids often hold a URL, or a
    /// path from before the files were moved.
    fn resolve(&self, from: &str, id: &[u8]) -> Option<String> {
        let id = percent_decode(id).decode_utf8_lossy().replace('\\', "/");
        let mut parts: Vec<&str> = from.split('/').collect();
        parts.truncate(if id.starts_with('/') { 0 } else { parts.len() - 1 });
        for part in id.split('/') {
            match part {
                "" | "." => {}
                ".." => parts.truncate(parts.len().saturating_sub(1)),
                _ => parts.push(part),
            }
        }
        self.paths.get(&parts.join("/")).or_else(|| self.by_name.get(file_name(&id))).cloned()
    }
}

/// Says why a file cannot serve as `--dtd`.
pub(crate) fn check_dtd(bytes: &[u8]) -> Result<(), String> {
    parse_dtd(bytes).map(drop)
}

/// Reads a DTD that stands alone.
pub(crate) fn parse_dtd(bytes: &[u8]) -> Result<Grammar, String> {
    let missing = OnceCell::new();
    let lookup = |_: &str, id: &[u8]| {
        missing.get_or_init(|| String::from_utf8_lossy(id).into_owned());
        None
    };
    let mut parser = DtdParser::new(&lookup, MAX_EXPANSION);
    let cause = match (parser.read("", bytes), parser.place()) {
        (Ok(()), _) if parser.grammar.is_empty() => "it declares no element".to_owned(),
        (Ok(()), _) => return Ok(parser.grammar),
        (Err(cause), Some(place)) => format!("{cause} ({place})"),
        (Err(cause), None) => cause.to_owned(),
    };
    Err(match missing.get() {
        None => format!("not a usable DTD: {cause}"),
        Some(id) => format!(
            "not a usable DTD without {id:?}, which it includes. Join the two files into one, or put both in the folder that you pack, where each document's DOCTYPE can find them"
        ),
    })
}

fn file_name(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(_, name)| name)
}

/// Splits a DOCTYPE into its system id and its internal subset.
fn split_doctype(doctype: &[u8]) -> (Option<&[u8]>, &[u8]) {
    let doctype = doctype.trim_ascii();
    let mut rest = &doctype[syntax::name(doctype).len()..];
    let system_id = syntax::take_system_id(&mut rest);
    match rest.trim_ascii_start() {
        [b'[', subset @ .., b']'] => (system_id, subset),
        _ => (system_id, &[]),
    }
}
