//! The codes of differential coding: small numbers, each from one of many tables.
//!
//! Where whole stretches of a document recur, it is best to write plain numbers and let the back
//! end find the repeats. Where records differ at random, a code is worth a fraction of a bit, and a
//! back end that works on bytes wastes much of it. There we use an arithmetic coder, which learns
//! the odds of each table's codes, given that table's previous code. The writer tries both.

use crate::backend::{BitDecoder, BitEncoder};
use crate::millau::coder::Compressor;
use crate::millau::odds::OddsModel;
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

const AS_NUMBERS: u8 = 0;
const ARITHMETIC: u8 = 1;

#[derive(Clone, Copy)]
pub(crate) struct TableCode {
    pub table: usize,
    pub value: u32,
}

pub(crate) fn write(out: &mut Vec<u8>, codes: &[TableCode], tables: usize, coder: &dyn Compressor) {
    let mut numbers = vec![AS_NUMBERS];
    let (mut model, mut encoder) = (OddsModel::new(tables), BitEncoder::new());
    for &TableCode { table, value } in codes {
        put_number(&mut numbers, value as usize);
        model.code(table, value, |bit, one| {
            encoder.put(bit, one);
            bit
        });
    }
    let arithmetic = [vec![ARITHMETIC], encoder.finish()].concat();
    out.extend(if arithmetic.len() < coder.compress(&numbers).len() {
        arithmetic
    } else {
        numbers
    });
}

pub(crate) enum CodeStream<'a> {
    Numbers(Cursor<'a>),
    Arithmetic(OddsModel, BitDecoder<'a>),
}

impl<'a> CodeStream<'a> {
    pub fn new(mut input: Cursor<'a>, tables: usize) -> Decoded<Self> {
        match input.byte()? {
            AS_NUMBERS => Ok(Self::Numbers(input)),
            ARITHMETIC => Ok(Self::Arithmetic(OddsModel::new(tables), BitDecoder::new(input.0))),
            _ => Err(Damage::UnknownCode),
        }
    }

    #[inline]
    pub fn next(&mut self, table: usize) -> Decoded<usize> {
        match self {
            Self::Numbers(input) => input.number(),
            Self::Arithmetic(model, decoder) => {
                Ok(model.code(table, 0, |_, one| decoder.get(one)) as usize)
            }
        }
    }
}
