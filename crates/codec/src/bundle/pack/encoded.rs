//! A content's item while it waits for its bundle, with an estimate of what the item will take there.

use sxhc_common::damage::Damage;

use crate::bundle::container::{self, Codec, Item};

/// A shorter item is held uncompressed, since compressing it would save little memory and could
/// waste more. Each Deflate encoder takes 300 kB, and the allocator cannot reuse that space once a
/// small, long-lived item has been placed beside it.
const SHORTEST_DEFLATED: usize = 350;

pub(super) struct Encoded {
    pub(super) reference: Option<usize>,
    pub(super) is_stream: bool,
    pub(super) item_size: usize,
    /// An estimate of the item's size when it is compressed.
    pub(super) size: usize,
    held: Held,
}

enum Held {
    Plain(Item),
    /// A bundle with this one item, which saves memory.
    Compressed(Vec<u8>),
}

impl Encoded {
    pub(super) fn new(item: Item, reference: Option<usize>) -> Self {
        let (is_stream, item_size) = (item.stream().is_some(), item.size());
        let (size, held) = if is_stream || item_size < SHORTEST_DEFLATED {
            (size_by_alphabet(&item), Held::Plain(item))
        } else {
            let alone = container::write(&[item], Codec::TRIAL);
            (alone.len(), Held::Compressed(alone))
        };
        Self { reference, is_stream, item_size, size, held }
    }

    /// The item in `slot` of a finished bundle, which holds `items`.
    pub(super) fn in_bundle(
        bundle: &[u8],
        items: &[Item],
        slot: usize,
        reference: Option<usize>,
    ) -> Option<Self> {
        let item = items.get(slot)?;
        let (size, held) = match items {
            [_] => (bundle.len(), Held::Compressed(bundle.to_vec())),
            _ => (size_by_alphabet(item), Held::Plain(item.clone())),
        };
        Some(Self {
            reference,
            is_stream: item.stream().is_some(),
            item_size: item.size(),
            size,
            held,
        })
    }

    pub(super) fn item(&self) -> Result<Item, Damage> {
        match &self.held {
            Held::Plain(item) => Ok(item.clone()),
            Held::Compressed(alone) => container::read(alone)?.pop().ok_or(Damage::Garbled),
        }
    }
}

/// Estimates the item's compressed size, giving each byte just enough bits to tell apart the byte
/// values that occur in the item.
fn size_by_alphabet(item: &Item) -> usize {
    let mut is_used = [false; 256];
    item.steps().iter().chain(item.text()).for_each(|&byte| is_used[usize::from(byte)] = true);
    let values = is_used.iter().filter(|&&is_used| is_used).count();
    1 + item.size() * values.next_power_of_two().ilog2() as usize / 8
}
