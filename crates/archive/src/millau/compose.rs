//! The paper's "composed algorithm", which chooses how to code a part.
//!
//! Like the paper, we decide from the part's size and from two measures of how far it departs from
//! its DTD: the distance and the weighted distance. On small parts these measures say little and a
//! trial is cheap, so there we compress the alternatives and keep the smallest.

use super::coder::{BackendFamily, Compressor};
use super::content::group::SlotGrouping;
use super::part::{self, CodedStructure, PartDraft, StructureMethod};
use super::structure::tokens::ONE_BYTE_TOKENS;

/// In a part below this size, grouping the content into containers costs more than it saves.
const GROUPING_FROM: usize = 2 << 10;
/// In a part up to this size, the alternatives are tried, which takes about three times as long. In
/// a larger part, grouped content nearly always wins.
const TRIALS_UP_TO: usize = 64 << 10;
/// With a slow back end, a larger part is not also tried as plain bytes, because that trial would
/// treble the time.
const PLAIN_TRIAL_UP_TO: usize = 2 << 20;
/// Differential coding must store content models and tables. It is chosen only if the documents are
/// this many times as large as those tables, which keeps their cost near 1% of the output at worst.
const BYTES_PER_TABLE_BYTE: usize = 32;

/// Codes the part in the way that suits it. Returns `None` if the documents cannot be coded as XML.
pub(super) fn write(
    draft: &PartDraft,
    documents: &[&[u8]],
    coder: &dyn Compressor,
) -> Option<Vec<u8>> {
    let structure = structure(draft, coder)?;
    let groupings: &[SlotGrouping] = match draft.size {
        ..GROUPING_FROM => &[SlotGrouping::None],
        GROUPING_FROM..=TRIALS_UP_TO => &[SlotGrouping::Related, SlotGrouping::None],
        _ => &[SlotGrouping::Related],
    };
    let coded =
        groupings.iter().flat_map(|&it| draft.write(&structure, &draft.content(it, coder), coder));
    let coded = coded.min_by_key(Vec::len)?;
    if draft.size <= TRIALS_UP_TO || may_not_pay(draft, coder.family()) {
        return Some(std::cmp::min_by_key(coded, part::write_plain(documents, coder), Vec::len));
    }
    Some(coded)
}

fn structure(draft: &PartDraft, coder: &dyn Compressor) -> Option<CodedStructure> {
    if is_close_to_its_dtd(draft) {
        return draft.structure(StructureMethod::Differential, coder);
    }
    if draft.size <= TRIALS_UP_TO {
        let structures =
            StructureMethod::ALL.into_iter().filter_map(|method| draft.structure(method, coder));
        return structures.min_by_key(|structure| coder.compress(&structure.bytes).len());
    }
    // Ranking the elements by frequency only matters if there are more elements than one-byte
    // tokens.
    let needs_ranks = draft.outline.elements.len() > ONE_BYTE_TOKENS;
    draft.structure(
        if needs_ranks { StructureMethod::ByFrequency } else { StructureMethod::OnTheFly },
        coder,
    )
}

/// Whether differential coding will repay its tables. It gains most where the DTD's choices lie
/// near the root, as in a list of records, and less the deeper they lie, as in prose. So deeper
/// choices need larger documents. The mean depth of the choices is the weighted distance divided by
/// the distance.
fn is_close_to_its_dtd(draft: &PartDraft) -> bool {
    draft.schema.as_ref().is_some_and(|(_, difference)| {
        let mean_depth = difference.weighted_distance.div_ceil(difference.distance.max(1)).max(1);
        draft.size / mean_depth >= difference.tables.len() * BYTES_PER_TABLE_BYTE
    })
}

/// Whether to try the documents without Millau too. Documents that are mostly text have little
/// markup to save on, and taking a tag such as `<em>` out of a sentence robs the back end of
/// context.
fn may_not_pay(draft: &PartDraft, family: BackendFamily) -> bool {
    let content: usize = draft.outline.values.iter().map(|value| value.bytes.len()).sum();
    content > draft.size / 2
        && (family == BackendFamily::Deflate || draft.size <= PLAIN_TRIAL_UP_TO)
}
