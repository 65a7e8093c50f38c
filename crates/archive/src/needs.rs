//! Estimates of the memory that a block takes to pack or unpack.

use super::block::Rewrite;
use super::class::FileClass;
use super::index::Block;
use super::job::PackJob;
use super::options::Backend;

/// The memory that one block needs, in bytes.
#[derive(Clone, Copy)]
pub(super) struct MemoryNeed {
    /// What the work usually takes. It decides how many threads work at once.
    pub(super) usual: usize,
    /// What the work takes on unusual content. This much must be free before the work starts.
    pub(super) most: usize,
    /// What the block's result takes while it waits for the earlier blocks to be handed on.
    pub(super) result: usize,
}

/// Extra memory for small allocations and the built-in word list.
const SLACK: usize = 8 << 20;

fn tables(backend: Option<Backend>, len: usize) -> usize {
    backend.map_or(0, |backend| backend.tables(len))
}

/// Millau's streams go to the back end on several threads at once.
fn millau_tables(backend: Option<Backend>, len: usize) -> usize {
    let threads = rayon::current_num_threads();
    threads * tables(backend, len.div_ceil(threads))
}

pub(super) fn to_pack(job: &PackJob, backend: Backend) -> MemoryNeed {
    // Besides the content, memory holds the text that the prepass leaves, the transformed text, and
    // the decoded copy that checks the transform.
    let for_text = |text_len| SLACK + job.len + 2 * text_len + tables(Some(backend), text_len);
    let most = match job.class {
        // XML that is nothing but tags needs much more than real documents do.
        FileClass::Xml => (24 * job.len).min(500 << 20) + millau_tables(Some(backend), job.len),
        _ => job.len,
    };
    let usual = for_text(job.new_bytes).max(2 * job.len);
    MemoryNeed { usual, most: most + for_text(job.len), result: job.new_bytes }
}

/// `is_kept` says that the decoded bytes must stay in memory, because they are part of a file that
/// spans blocks.
pub(super) fn to_unpack(block: &Block, is_kept: bool) -> MemoryNeed {
    let (len, backend) = (block.text_len, block.method.backend);
    let for_text = match block.method.rewrite {
        // This covers the streams and a copy of them, the steps and values, and the text while it
        // grows.
        Rewrite::Millau => 4 * len + (16 * len).min(256 << 20) + millau_tables(backend, len),
        _ => 4 * len + tables(backend, len),
    };
    let usual = SLACK + block.payload_len + for_text.max(block.len + len);
    MemoryNeed { usual, most: usual, result: if is_kept { block.len } else { 0 } }
}
