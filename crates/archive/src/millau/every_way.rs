//! Codes one document in every way there is, for the benchmark, the fuzz targets and the tests.

use super::block::frame;
use super::coder::Compressor;
use super::content::group::SlotGrouping;
use super::dtd::Dtds;
use super::outline::XmlOutline;
use super::part::{PartDraft, StructureMethod};
use super::scan::Scanned;

/// Calls `then` with a draft of the document in `bytes`. Returns `None` unless the document is
/// well-formed and within the limits.
pub(crate) fn with_draft<T>(
    bytes: &[u8],
    dtd: Option<&[u8]>,
    then: impl FnOnce(&PartDraft) -> T,
) -> Option<T> {
    let scanned = Scanned::new(bytes).ok()?;
    let grammar = Dtds::given(dtd).validating("", &scanned);
    Some(then(&PartDraft::new(XmlOutline::new([&scanned])?, grammar.as_deref(), bytes.len())))
}

/// A block for each method and grouping that can code the draft.
pub(crate) fn blocks(draft: &PartDraft, coder: &dyn Compressor) -> Vec<Vec<u8>> {
    let contents = SlotGrouping::ALL.map(|grouping| draft.content(grouping, coder));
    let mut blocks = Vec::new();
    for structure in
        StructureMethod::ALL.into_iter().filter_map(|method| draft.structure(method, coder))
    {
        let parts = contents.iter().filter_map(|content| draft.write(&structure, content, coder));
        blocks.extend(parts.map(|part| frame(&[part], &[0])));
    }
    blocks
}
