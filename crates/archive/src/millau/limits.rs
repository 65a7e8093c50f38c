//! The limits that writer and reader share.

/// The most files that a block may hold.
pub(crate) const MAX_DOCUMENTS: usize = 1 << 20;

// Documents that are past the following limits are compressed as plain bytes.
/// The most bytes of a document or a batch.
pub(crate) const MAX_DOCUMENT: usize = 256 << 20;
/// The most steps that a batch may have. A start tag is two steps, and an attribute or an end tag
/// is one. Each step takes up to 60 bytes of memory.
pub(crate) const MAX_STEPS: usize = 1 << 23;
/// The most distinct elements and attribute spellings of a batch.
pub(crate) const MAX_VOCABULARY: usize = 1 << 18;
