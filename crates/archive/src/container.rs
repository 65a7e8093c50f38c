//! The archive file: a signature, the index, the blocks, and a spare copy of the index.
//!
//! The index comes first, so an archive that is cut short still yields its whole blocks. An archive
//! of one block has no spare index, since one wrong byte nearly anywhere loses the whole archive
//! anyway.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::block::BlockMethod;
use super::index::{self, Block, Index};
use super::options::Backend;
use super::prepass;
use super::wire::{Cursor, Decoded, OUT_OF_MEMORY, put_compressed, require_memory};
use sxhc_common::damage::Damage;
use sxhc_common::error::{Error, Result};
use sxhc_common::memory;

pub(super) const MAGIC: &[u8] = b"\x89SXA";
pub(super) const VERSION: u8 = 2;
const HEADER_LEN: u64 = 5;
/// A checksum of the content and one of the stored bytes follow each payload.
const CHECKSUMS_LEN: usize = 8;

/// Appends the two checksums to `payload`, which gives the block as it is stored.
pub(super) fn seal(mut payload: Vec<u8>, content: &[u8]) -> Vec<u8> {
    payload.reserve_exact(CHECKSUMS_LEN);
    payload.extend(crc32fast::hash(content).to_le_bytes());
    with_checksum(payload)
}

/// The version seeds the checksum, so a spare index also tells which format it belongs to.
fn checksum(bytes: &[u8], version: u8) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new_with_initial(version.into());
    hasher.update(bytes);
    hasher.finalize().to_le_bytes()
}

fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(checksum(&bytes, VERSION));
    bytes
}

fn without_checksum(bytes: &[u8], version: u8) -> Decoded<&[u8]> {
    let checked =
        bytes.split_last_chunk().filter(|(body, stored)| checksum(body, version) == **stored);
    checked.map(|(body, _)| body).ok_or(Damage::Checksum)
}

/// Writes a whole archive, whose sealed blocks come from `blocks`. `backend` packs the index.
pub(super) fn write(
    out: &mut impl Write,
    index: &Index,
    backend: Backend,
    blocks: &mut impl Read,
) -> io::Result<()> {
    let bytes = index.to_bytes();
    if bytes.len() > index::MOST_BYTES {
        return Err(io::Error::other("the index is past its limit of 256 MiB"));
    }
    memory::require(3 * bytes.len() + backend.tables(bytes.len()))?;
    let mut frame = vec![BlockMethod::plain(backend).to_byte()];
    put_compressed(&mut frame, &bytes, backend);
    let frame = with_checksum(frame);
    out.write_all(&[MAGIC, &[VERSION], &frame].concat())?;
    io::copy(blocks, out)?;
    out.write_all(&tail(index, frame))
}

fn tail(index: &Index, mut frame: Vec<u8>) -> Vec<u8> {
    frame.extend((frame.len() as u32).to_le_bytes());
    if index.blocks.len() > 1 { frame } else { Vec::new() }
}

struct ArchiveFile<R> {
    reader: Mutex<R>,
    len: u64,
}

impl<R: Read + Seek> ArchiveFile<R> {
    /// Allocates only once the file is known to hold that many bytes.
    fn read(&self, offset: u64, len: usize) -> Decoded<Vec<u8>> {
        if offset + len as u64 > self.len {
            return Err(Damage::CutShort);
        }
        let mut bytes = vec![0; len];
        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        reader.seek(SeekFrom::Start(offset))?;
        reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// Reads the index at `offset`. Also returns its frame, which is the index as it is stored,
    /// with its method, sizes and checksum.
    fn index(&self, offset: u64, version: u8) -> Decoded<(Index, Vec<u8>)> {
        let start = self.read(offset, self.len.saturating_sub(offset).min(11) as usize)?;
        let mut cursor = Cursor(&start);
        let method = cursor.byte()?;
        let len = cursor.number_up_to(index::MOST_BYTES)?;
        let packed_len = cursor.number_up_to(len)?;
        let packed_start = start.len() - cursor.0.len();
        require_memory(packed_len)?;
        let frame = self.read(offset, packed_start + packed_len + 4)?;
        let packed = &without_checksum(&frame, version)?[packed_start..];
        let method = BlockMethod::from_byte(method)?;
        require_memory(2 * len + method.backend.map_or(0, |backend| backend.tables(len)))?;
        let bytes = method.decompress(packed, len)?;
        Ok((Index::parse(&bytes, version)?, frame))
    }

    /// Reads the spare index at the end of the file. Also returns the format's version, which is
    /// found by trying each version as the checksum's seed.
    fn spare_index(&self) -> Option<(u8, (Index, Vec<u8>))> {
        let end = self.len.checked_sub(4)?;
        let len = u32::from_le_bytes(self.read(end, 4).ok()?.try_into().ok()?);
        let offset = end.checked_sub(len.into())?;
        (1..=VERSION).find_map(|version| Some((version, self.index(offset, version).ok()?)))
    }
}

pub(super) struct Archive<R = File> {
    source: ArchiveFile<R>,
    version: u8,
    pub(super) index: Index,
    /// Where each block is stored.
    offsets: Vec<u64>,
    /// Damage outside the blocks.
    pub(super) faults: Vec<String>,
}

impl Archive {
    pub(super) fn open(path: &Path) -> Result<Self> {
        // Check the file's type before opening it, because opening a named pipe would block.
        if !path.metadata().map_err(Error::io("read", path))?.is_file() {
            return Err(Error::invalid(path, "not an sxhc archive: it is not a regular file"));
        }
        let file = File::open(path).map_err(Error::io("read", path))?;
        Self::new(file).map_err(|cause| Error::invalid(path, cause))
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Reads the archive's index. An error is a message that says why the archive cannot be read.
    pub(super) fn new(mut reader: R) -> std::result::Result<Self, String> {
        let len = reader.seek(SeekFrom::End(0)).map_err(|error| error.to_string())?;
        let source = ArchiveFile { reader: Mutex::new(reader), len };
        let header = source.read(0, HEADER_LEN as usize).unwrap_or_default();
        let first = match header.strip_prefix(MAGIC) {
            Some(&[version @ 1..=VERSION]) => match source.index(HEADER_LEN, version) {
                Ok(index) => Ok((version, index)),
                Err(OUT_OF_MEMORY) => {
                    return Err("its index needs more free memory than there is".into());
                }
                Err(damage) => Err(format!("the index is damaged: {damage}")),
            },
            Some([version]) => Err(Damage::Newer(*version).to_string()),
            _ => Err("not an sxhc archive".to_owned()),
        };
        let mut faults = Vec::new();
        let (version, (index, frame)) = first.or_else(|cause| {
            faults.push("the start of the archive is damaged; the spare index was used".into());
            source.spare_index().ok_or(cause)
        })?;
        let mut end = HEADER_LEN + frame.len() as u64;
        let mut offsets = Vec::new();
        for block in &index.blocks {
            offsets.push(end);
            end += (block.payload_len + CHECKSUMS_LEN) as u64;
        }
        let tail = tail(&index, frame);
        if len > end + tail.len() as u64 {
            faults.push("other bytes follow the end of the archive".into());
        } else if source.read(end, tail.len()) != Ok(tail) {
            faults.push("the end of the archive is damaged or missing".into());
        }
        Ok(Self { source, version, index, offsets, faults })
    }

    /// Reads a block's payload and checks it. Also returns the checksum that the decoded content
    /// must have.
    pub(super) fn payload(&self, number: usize) -> Decoded<(Vec<u8>, u32)> {
        let len = self.index.blocks[number].payload_len;
        let mut stored = self.source.read(self.offsets[number], len + CHECKSUMS_LEN)?;
        let content_sum =
            without_checksum(&stored, self.version)?.last_chunk().ok_or(Damage::CutShort)?;
        let content_sum = u32::from_le_bytes(*content_sum);
        stored.truncate(len);
        Ok((stored, content_sum))
    }

    /// Decodes a block and checks its content. `last` keeps the latest reference page, so that the
    /// next call need not decode that page again.
    pub(super) fn content(&self, number: usize, last: &mut LastReference) -> Decoded<Vec<u8>> {
        let block = &self.index.blocks[number];
        let reference = match block.reference {
            None => None,
            Some(wanted) => {
                last.take_if(|(kept, _)| *kept != wanted);
                let (_, content) =
                    last.get_or_insert_with(|| (wanted, self.content(wanted, &mut None)));
                Some(content.as_deref().map_err(|&damage| {
                    if damage == OUT_OF_MEMORY { damage } else { Damage::DamagedReference }
                })?)
            }
        };
        let (payload, content_sum) = self.payload(number)?;
        let Block { len, text_len, method, .. } = *block;
        let decode_text = |payload: &[u8]| method.decode(payload, text_len, reference);
        let content = if text_len < len {
            prepass::decode(&payload, [len, text_len], method.backend, decode_text)?
        } else {
            decode_text(&payload)?
        };
        if crc32fast::hash(&content) != content_sum {
            return Err(Damage::DecodedChecksum);
        }
        Ok(content)
    }
}

pub(super) type LastReference = Option<(usize, Decoded<Vec<u8>>)>;
