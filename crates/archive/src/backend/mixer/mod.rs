//! A context mixer for pages, in the manner of FastPAQ.
//!
//! Data is coded a bit at a time. Each of nine contexts (the last bytes, words and markup) finds
//! the history of the bits that followed it before, and a learned table turns that history into a
//! probability. Two match models predict from the latest long repeats. Small neural networks mix
//! the predictions, and an arithmetic coder codes the bit with the mixed probability.
//!
//! Everything is in integers, so every platform gets the same bytes. Every constant in this
//! folder is part of the archive format.

pub(super) mod coder;
mod contexts;
mod history;
pub(super) mod logistic;
mod matches;
mod model;
mod network;

use coder::{BitDecoder, BitEncoder};
use model::{MixerModel, Question};
use sxhc_common::damage::Damage;

pub(super) fn compress(data: &[u8]) -> Vec<u8> {
    let mut model = MixerModel::new(data.len());
    let mut encoder = BitEncoder::new();
    for (at, &byte) in data.iter().enumerate() {
        model.code_byte(&data[..at], |ask, one| {
            let bit = match ask {
                Question::Bit(place) => byte >> place & 1,
                Question::Is(expected) => u8::from(byte == expected),
            };
            encoder.put(bit, one);
            bit
        });
    }
    encoder.finish()
}

pub(super) fn decompress(packed: &[u8], len: usize) -> Result<Vec<u8>, Damage> {
    let mut model = MixerModel::new(len);
    let mut decoder = BitDecoder::new(packed);
    let mut data = Vec::new();
    while data.len() < len {
        let byte = model.code_byte(&data, |_, one| decoder.get(one));
        if decoder.is_past_the_end() {
            return Err(Damage::CutShort);
        }
        data.push(byte);
    }
    Ok(data)
}
