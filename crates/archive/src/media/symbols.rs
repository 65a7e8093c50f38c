//! Codes small numbers a bit at a time, by mixing what several contexts have seen before.
//!
//! Everything is in integers, and every constant here is part of the archive format.

use crate::backend::{BitDecoder, BitEncoder, squash, stretch};

pub(super) const CONTEXTS: usize = 4;
/// A node counts the bits that it has seen, from 0 to `COUNTS - 1`. The count selects the weight of
/// the node's prediction.
const COUNTS: usize = 16;
/// For each count, how far a node's probability moves towards a new bit, in 65,536ths.
const RATES: [i32; COUNTS] = [
    32768, 21845, 16384, 13107, 10923, 9362, 8192, 7281, 6554, 5461, 4681, 4096, 3277, 2731, 2341,
    2048,
];
/// A weight of 1.0 is `1 << UNIT_BITS`.
const UNIT_BITS: u32 = 16;

/// Either side of the arithmetic coder, so that one model serves for both directions.
pub(super) trait BitChannel {
    /// An encoder writes `bit` and returns it. A decoder ignores `bit` and returns the bit that it
    /// reads. `one` is the probability of a 1 bit.
    fn code(&mut self, bit: u8, one: u16) -> u8;
}

impl BitChannel for BitEncoder {
    fn code(&mut self, bit: u8, one: u16) -> u8 {
        self.put(bit, one);
        bit
    }
}

impl BitChannel for BitDecoder<'_> {
    fn code(&mut self, _: u8, one: u16) -> u8 {
        self.get(one)
    }
}

/// What one context has seen of four bits: a binary tree of nodes, with its root at 1. A node has
/// the probability of a one in its high 12 bits, and its count in the low 4. Place 0 holds a check
/// of the context's hash.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct NibbleTree([u16; 16]);

impl NibbleTree {
    fn new(check: u16) -> Self {
        Self(std::array::from_fn(|place| if place == 0 { check } else { 0x8000 }))
    }
}

fn learned(node: u16, bit: u8) -> u16 {
    let (one, count) = (i32::from(node >> 4), node & 15);
    let step = ((i32::from(bit) * 4095 - one) * RATES[usize::from(count)] + 0x8000) >> 16;
    ((one + step) as u16) << 4 | (count + 1).min(15)
}

fn tree_count(len: usize) -> usize {
    1 << len.max(1).ilog2().clamp(12, 17)
}

/// The memory that the model takes for data of `len` bytes.
pub(super) fn memory(len: usize) -> usize {
    tree_count(len) * size_of::<NibbleTree>()
}

pub(super) struct SymbolModel<Channel> {
    pub(super) channel: Channel,
    trees: Vec<NibbleTree>,
    /// The weights are indexed by field and bit, then by context, then by the count of that
    /// context's node.
    weights: Vec<[[i32; COUNTS]; CONTEXTS]>,
}

impl<Channel: BitChannel> SymbolModel<Channel> {
    /// `len` is the size of the data, and `fields` the number of kinds of symbol.
    pub(super) fn new(channel: Channel, len: usize, fields: usize) -> Self {
        let trees = vec![NibbleTree::new(0); tree_count(len)];
        let weights = vec![[[(1 << UNIT_BITS) / 4; COUNTS]; CONTEXTS]; 16 * fields];
        Self { channel, trees, weights }
    }

    /// Codes the low `bits` of `symbol`, highest first, and returns them. When decoding, `symbol`
    /// is ignored.
    #[inline]
    pub(super) fn code(
        &mut self,
        field: usize,
        contexts: [u32; CONTEXTS],
        bits: u32,
        symbol: u16,
    ) -> u16 {
        // This is a 1 bit followed by the bits that are already coded.
        let mut partial = 1u32;
        for done in (0..bits).step_by(4) {
            let places = self.find_trees(field, contexts, partial);
            let mut trees = places.map(|place| self.trees[place]);
            let mut node = 1;
            for done in done..bits.min(done + 4) {
                let bit = (symbol >> (bits - 1 - done) & 1) as u8;
                let bit = self.code_bit(16 * field + done as usize, &mut trees, node & 15, bit);
                (partial, node) = (partial << 1 | u32::from(bit), node << 1 | usize::from(bit));
            }
            places.into_iter().zip(trees).for_each(|(place, tree)| self.trees[place] = tree);
        }
        (partial - (1 << bits)) as u16
    }

    #[inline]
    fn find_trees(
        &mut self,
        field: usize,
        contexts: [u32; CONTEXTS],
        partial: u32,
    ) -> [usize; CONTEXTS] {
        std::array::from_fn(|number| {
            let kind = (field * CONTEXTS + number) as u64;
            let key = u64::from(contexts[number]) << 32 | u64::from(partial) << 8 | kind;
            let hash = (key ^ key >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            let (at, check) = ((hash >> 46) as usize & (self.trees.len() - 1), (hash >> 30) as u16);
            if self.trees[at].0[0] != check {
                self.trees[at] = NibbleTree::new(check);
            }
            at
        })
    }

    #[inline]
    fn code_bit(
        &mut self,
        set: usize,
        trees: &mut [NibbleTree; CONTEXTS],
        node: usize,
        bit: u8,
    ) -> u8 {
        let weights = &mut self.weights[set];
        let nodes: [u16; CONTEXTS] = std::array::from_fn(|number| trees[number].0[node]);
        let inputs = nodes.map(|node| i32::from(stretch(node)));
        let count = |number: usize| usize::from(nodes[number] & 15);
        let weighted =
            |number: usize| i64::from(weights[number][count(number)]) * i64::from(inputs[number]);
        let one = squash(((0..CONTEXTS).map(weighted).sum::<i64>() >> UNIT_BITS) as i32);
        let bit = self.channel.code(bit, one);
        let miss = (i32::from(bit) << 16) - i32::from(one);
        for number in 0..CONTEXTS {
            let weight = &mut weights[number][count(number)];
            *weight = weight.wrapping_add((miss * inputs[number] + (1 << 16)) >> 17);
            trees[number].0[node] = learned(nodes[number], bit);
        }
        bit
    }
}
