//! Codes a document against a DTD that the reader has too.
//!
//! The paper's differential coding reduces the structure to the choices at the DTD's operators. A
//! message is too short for a back end to learn anything, so those choices go to an arithmetic
//! coder, and so does every value that is an integer or that has occurred in its field before. Only
//! new strings are left for Deflate.

use super::fields::{
    EVEN_ODDS, FieldKey, FieldValue, Fields, INTEGER, KNOWN, NEGATIVE, RELATIVE, SAME, STRING,
};
use crate::backend::BitEncoder;
use crate::millau::coder::{Compressor, Uncompressed};
use crate::millau::dtd::Grammar;
use crate::millau::scan::{Scanned, Tag, TagKind};
use crate::millau::{streams, syntax};
use crate::options::Backend;
use crate::wire::{put_number, put_string};

/// Strings with fewer bytes than this in all are stored uncompressed. Deflate would save next to
/// nothing on them, and setting it up takes longer than all the other work.
const DEFLATE_FROM: usize = 48;
/// An integer is written as its difference from the last integer only if that is this many bits
/// shorter. Without the margin, random numbers would keep switching between the two forms, and pay
/// for each switch.
const RELATIVE_SAVING: u32 = 3;
/// An integer that the field already knows is written as its index, if the index is this many bits
/// shorter than the integer.
const KNOWN_SAVING: u32 = 5;
const MOST_DIGITS: u32 = 18;

/// `None` if the DTD lacks an element, or the document is past a limit.
pub(super) fn write(
    document: &Scanned,
    grammar: &Grammar,
    records: &[Vec<u32>],
    out: &mut Vec<u8>,
) -> Option<()> {
    let mut writer = MessageWriter {
        fields: Fields::new(grammar),
        bits: BitEncoder::new(),
        strings: Vec::new(),
    };
    writer.number(FieldKey::Start, document.charset as u32)?;
    let mut records = records.iter();
    let mut open = Vec::new();
    for tag in document.tags() {
        if tag.kind == TagKind::End {
            writer.value(FieldKey::BeforeEnd(open.pop()?), tag.gap)?;
            writer.value(FieldKey::EndSpace, tag.rest.strip_suffix(b">")?)?;
            continue;
        }
        let element = grammar.number(tag.name)?;
        if let Some(&parent) = open.last() {
            writer.value(FieldKey::BeforeChild(parent), tag.gap)?;
        } else {
            writer.value(FieldKey::Outside, tag.gap)?;
            writer.number(FieldKey::Start, element)?;
        }
        writer.pieces(element, &tag)?;
        let record = records.next()?;
        if tag.kind == TagKind::Start {
            for (position, &choice) in record.iter().enumerate() {
                writer.number(FieldKey::choice(element, position), choice)?;
            }
            open.push(element);
        }
    }
    writer.value(FieldKey::Outside, document.epilog())?;
    writer.finish(out);
    Some(())
}

struct MessageWriter<'a> {
    fields: Fields<'a>,
    bits: BitEncoder,
    strings: Vec<u8>,
}

impl MessageWriter<'_> {
    fn put(&mut self, table: usize, number: u32) {
        self.fields.odds.code(table, number, |bit, one| {
            self.bits.put(bit, one);
            bit
        });
    }

    fn number(&mut self, key: FieldKey, number: u32) -> Option<()> {
        let field = self.fields.find(key).ok()?;
        self.put(self.fields.all[field].code_table, number);
        Some(())
    }

    /// The attributes and the ending of a start tag.
    fn pieces(&mut self, element: u32, tag: &Tag) -> Option<()> {
        let mut rest = tag.rest;
        let mut position = 0;
        while let Some(attribute) = syntax::take_attribute(&mut rest) {
            self.value(FieldKey::piece(element, position), attribute.start)?;
            self.value(FieldKey::Attribute(element, attribute.start.into()), attribute.value)?;
            position += 1;
        }
        self.value(FieldKey::piece(element, position), rest)
    }

    fn value(&mut self, key: FieldKey, text: &[u8]) -> Option<()> {
        let number = self.fields.find(key).ok()?;
        let field = &mut self.fields.all[number];
        let code_table = field.code_table;
        if *field.last == *text {
            self.put(code_table, SAME);
            return Some(());
        }
        let integer = integer(text);
        if let Some(&place) = field.places.get(text)
            && integer.is_none_or(|value| bit_len(place.into()) + KNOWN_SAVING <= bit_len(value))
        {
            field.last = field.known[place as usize].clone();
            let place_table = field.place_table;
            self.put(code_table, KNOWN);
            self.put(place_table, place);
            return Some(());
        }
        if let Some(integer) = integer {
            self.integer(number, integer);
        } else {
            self.put(code_table, STRING);
            put_string(&mut self.strings, text);
        }
        self.fields.remember(number, FieldValue::from(text));
        Some(())
    }

    fn integer(&mut self, field: usize, value: i64) {
        let field = &mut self.fields.all[field];
        let step = value - field.last_integer;
        field.last_integer = value;
        let code_table = field.code_table;
        let length_table = field.length_table;

        let is_relative = bit_len(step) + RELATIVE_SAVING <= bit_len(value);
        let coded = if is_relative { step } else { value };
        let form = u32::from(is_relative) * RELATIVE + u32::from(coded < 0) * NEGATIVE;
        self.put(code_table, INTEGER + form);
        self.put(length_table, bit_len(coded));
        // The top bit is always 1, so it is not written.
        for shift in (0..bit_len(coded).saturating_sub(1)).rev() {
            self.bits.put((coded.unsigned_abs() >> shift & 1) as u8, EVEN_ODDS);
        }
    }

    fn finish(self, out: &mut Vec<u8>) {
        let bits = self.bits.finish();
        put_number(out, bits.len());
        out.extend(bits);
        let coder: &dyn Compressor =
            if self.strings.len() < DEFLATE_FROM { &Uncompressed } else { &Backend::Deflate };
        out.extend(streams::pack(&[&self.strings], coder));
    }
}

/// Parses `text` as an integer, but only if the reader would print that integer as exactly the same
/// text.
fn integer(text: &[u8]) -> Option<i64> {
    let value: i64 = str::from_utf8(text).ok()?.parse().ok()?;
    let is_short = value.unsigned_abs() < 10u64.pow(MOST_DIGITS);
    (is_short && value.to_string().as_bytes() == text).then_some(value)
}

fn bit_len(value: i64) -> u32 {
    u64::BITS - value.unsigned_abs().leading_zeros()
}
