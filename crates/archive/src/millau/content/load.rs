//! Reads containers into a list of ranges, one for each value, so that most values are never
//! copied.

use std::ops::Range;

use super::codec::{EDIT, NEW_VALUE, RECENT, Recent, SHORTEST_REPEAT, ValueCodec};
use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ValueSpan {
    start: u32,
    end: u32,
}

impl ValueSpan {
    fn new(start: usize, len: usize) -> Self {
        Self { start: start as u32, end: (start + len) as u32 }
    }

    #[inline]
    pub fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start as usize..self.end as usize]
    }

    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

pub(crate) struct ValueLoader {
    /// The decompressed streams, followed by the values that had to be put together.
    pub bytes: Vec<u8>,
    pub values: Vec<ValueSpan>,
    pub most_values: usize,
    /// The most that `bytes` may grow to. It must fit in the 32 bits of a [`ValueSpan`].
    pub most_bytes: usize,
}

impl ValueLoader {
    /// Appends one container's values to `values`, and returns their indices.
    pub fn load(
        &mut self,
        codec: ValueCodec,
        tokens: Range<usize>,
        text: Range<usize>,
    ) -> Decoded<Range<u32>> {
        let first = self.values.len() as u32;
        match codec {
            ValueCodec::Strings => self.strings(text),
            ValueCodec::Suffixes | ValueCodec::SuffixSteps => self.suffixes(codec, text),
            ValueCodec::Tokens | ValueCodec::TokenSteps => self.tokens(codec, tokens, text),
        }?;
        Ok(first..self.values.len() as u32)
    }

    fn strings(&mut self, mut text: Range<usize>) -> Decoded<()> {
        let mut recent = Recent::<ValueSpan>::default();
        while !text.is_empty() {
            let code = self.bytes[text.start];
            let (value, replaced) = if code == 0 || code > EDIT {
                (take_string(&self.bytes, &mut text)?, RECENT - 1)
            } else {
                text.start += 1;
                match usize::from(code - 1) {
                    place @ ..RECENT => (recent.0[place], place),
                    _ => (self.edit(recent.0[0], &mut text, ValueCodec::Strings)?, RECENT - 1),
                }
            };
            if value.len() >= SHORTEST_REPEAT {
                recent.promote(value, replaced);
            }
            push(&mut self.values, value, self.most_values)?;
        }
        Ok(())
    }

    fn suffixes(&mut self, codec: ValueCodec, mut text: Range<usize>) -> Decoded<()> {
        let mut value = ValueSpan::default();
        while !text.is_empty() {
            value = self.edit(value, &mut text, codec)?;
            push(&mut self.values, value, self.most_values)?;
        }
        Ok(())
    }

    /// Puts a value together from the start of `previous` and a suffix.
    #[inline]
    fn edit(
        &mut self,
        previous: ValueSpan,
        text: &mut Range<usize>,
        codec: ValueCodec,
    ) -> Decoded<ValueSpan> {
        let mut input = Cursor(&self.bytes[text.clone()]);
        let dropped = input.index(previous.len() + 1)?;
        text.start = text.end - input.0.len();
        let suffix = take_string(&self.bytes, text)?;
        let (start, kept) = (self.bytes.len(), previous.len() - dropped);
        if start + kept + suffix.len() > self.most_bytes {
            return Err(Damage::PastLimit);
        }
        let first_dropped = previous.start as usize + kept;
        self.bytes.extend_from_within(previous.start as usize..first_dropped);
        self.bytes.extend_from_within(suffix.start as usize..suffix.end as usize);
        if codec == ValueCodec::SuffixSteps && dropped > 0 && suffix.len() > 0 {
            let first_new = start + kept;
            self.bytes[first_new] = self.bytes[first_new].wrapping_add(self.bytes[first_dropped]);
        }
        Ok(ValueSpan::new(start, kept + suffix.len()))
    }

    fn tokens(
        &mut self,
        codec: ValueCodec,
        tokens: Range<usize>,
        mut text: Range<usize>,
    ) -> Decoded<()> {
        let mut tokens = Cursor(&self.bytes[tokens]);
        let (mut known, mut token) = (Vec::new(), 0);
        while !tokens.is_empty() {
            token = match tokens.index(known.len() + 1)? {
                NEW_VALUE => {
                    known.push(take_string(&self.bytes, &mut text)?);
                    known.len() - 1
                }
                code if codec == ValueCodec::Tokens => code - 1,
                step => (token + step - 1).checked_sub(known.len()).unwrap_or(token + step - 1),
            };
            push(&mut self.values, known[token], self.most_values)?;
        }
        Ok(())
    }
}

#[inline]
fn take_string(bytes: &[u8], text: &mut Range<usize>) -> Decoded<ValueSpan> {
    let string = ValueSpan::new(text.start, Cursor(&bytes[text.clone()]).string()?.len());
    text.start += string.len() + 1;
    Ok(string)
}

#[inline]
fn push(values: &mut Vec<ValueSpan>, value: ValueSpan, most: usize) -> Decoded<()> {
    values.push(value);
    if values.len() <= most { Ok(()) } else { Err(Damage::PastLimit) }
}
