//! How the writer and the reader number the tables and their entries.

/// This code means "the next entry that has not been used yet". That is enough to name the entry,
/// because entries are stored in the order of their first use. The exception is entry 0, the
/// commonest, which has code 0. Any higher code names an entry that has been used before, as its
/// number plus one.
pub(super) const NEXT_UNUSED: u32 = 1;

/// The table of root elements comes first. After it, each element has a table of shapes and a table
/// of records.
pub(super) const ROOTS: usize = 0;

pub(super) fn shape_table(element: usize) -> usize {
    1 + 2 * element
}

pub(super) fn record_table(element: usize) -> usize {
    2 + 2 * element
}
