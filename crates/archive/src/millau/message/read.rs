//! Rebuilds a document from the DTD and the message that `write` made.

use super::fields::{
    EVEN_ODDS, FieldKey, FieldValue, Fields, INTEGER, INTEGER_BITS, KNOWN, NEGATIVE, RELATIVE,
    SAME, STRING,
};
use crate::backend::BitDecoder;
use crate::millau::charset::Charset;
use crate::millau::dtd::Grammar;
use crate::millau::dtd::model::{Particle, Repeat, Term, VisitBudget};
use crate::millau::limits::{MAX_DOCUMENT, MAX_STEPS};
use crate::millau::streams;
use crate::options::Backend;
use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

/// `len` is the size that the message states, and bounds all the work.
pub(super) fn read(mut input: Cursor, grammar: &Grammar, len: usize) -> Decoded<Vec<u8>> {
    if len > MAX_DOCUMENT {
        return Err(Damage::PastLimit);
    }
    // A UTF-16 document may be half as long again when it is converted to UTF-8.
    let most_bytes = len + len / 2;
    let bits_len = input.number()?;
    let bits = BitDecoder::new(input.take(bits_len)?);
    let strings = streams::unpack(input, &Backend::Deflate, 2 * most_bytes)?;
    let most_steps = len.min(MAX_STEPS);
    let mut decoder = MessageReader {
        grammar,
        fields: Fields::new(grammar),
        bits,
        strings: Cursor(&strings),
        budget: VisitBudget::for_steps(most_steps),
        // An element takes two steps at least.
        elements_left: most_steps / 2,
        most_bytes,
        open: Vec::new(),
        out: Vec::new(),
    };
    let charset = decoder.number(FieldKey::Start)?;
    let charset = Charset::ALL.get(charset as usize).ok_or(Damage::UnknownCode)?;
    decoder.document()?;
    if !decoder.strings.is_empty() {
        return Err(Damage::WrongSize);
    }
    charset.widen(&mut decoder.out, 0)?;
    Ok(decoder.out)
}

struct MessageReader<'a> {
    grammar: &'a Grammar,
    fields: Fields<'a>,
    bits: BitDecoder<'a>,
    strings: Cursor<'a>,
    budget: VisitBudget,
    elements_left: usize,
    most_bytes: usize,
    /// Each open element, with those of its children that have not been written yet.
    open: Vec<(u32, std::vec::IntoIter<u32>)>,
    out: Vec<u8>,
}

/// The state of one element's walk through its content model.
struct ModelPath {
    element: u32,
    choices_read: usize,
    children: Vec<u32>,
}

impl MessageReader<'_> {
    fn document(&mut self) -> Decoded<()> {
        self.write_value(FieldKey::Outside)?;
        let root = self.number(FieldKey::Start)?;
        self.start_tag(root)?;
        while let Some((element, children)) = self.open.last_mut() {
            let element = *element;
            if let Some(child) = children.next() {
                self.write_value(FieldKey::BeforeChild(element))?;
                self.start_tag(child)?;
            } else {
                self.write_value(FieldKey::BeforeEnd(element))?;
                self.end_tag(element)?;
            }
        }
        self.write_value(FieldKey::Outside).map(drop)
    }

    fn start_tag(&mut self, element: u32) -> Decoded<()> {
        let grammar = self.grammar;
        let model = grammar.model(element).ok_or(Damage::Model)?;
        self.write(b"<")?;
        self.write(&grammar.names[element as usize])?;
        for position in 0.. {
            let piece = self.write_value(FieldKey::piece(element, position))?;
            match *piece {
                [.., b'/', b'>'] => return Ok(()),
                [.., b'>'] => break,
                [.., quote] => {
                    self.write_value(FieldKey::Attribute(element, piece))?;
                    self.write(&[quote])?;
                }
                [] => return Err(Damage::Markup),
            }
        }
        let mut record = ModelPath { element, choices_read: 0, children: Vec::new() };
        self.repeats(model, &mut record)?;
        self.open.push((element, record.children.into_iter()));
        Ok(())
    }

    fn end_tag(&mut self, element: u32) -> Decoded<()> {
        self.open.pop();
        self.write(b"</")?;
        self.write(&self.grammar.names[element as usize])?;
        self.write_value(FieldKey::EndSpace)?;
        self.write(b">")
    }

    /// Undoes [`Particle::choose_by_element`]. It recurses only as deep as one model's brackets.
    fn repeats(&mut self, particle: &Particle, record: &mut ModelPath) -> Decoded<()> {
        self.budget.spend().ok_or(Damage::Model)?;
        if particle.repeat == Repeat::Once {
            return self.term(particle, record);
        }
        let count = self.choice(record)?;
        if !particle.repeat.allows(count as usize) {
            return Err(Damage::Model);
        }
        for _ in 0..count {
            self.budget.spend().ok_or(Damage::Model)?;
            self.term(particle, record)?;
        }
        Ok(())
    }

    fn term(&mut self, particle: &Particle, record: &mut ModelPath) -> Decoded<()> {
        let child = match &particle.term {
            Term::Element(element) => *element,
            Term::Any => self.choice(record)?,
            Term::Absent => return Err(Damage::Model),
            Term::Sequence(members) => {
                return members.iter().try_for_each(|member| self.repeats(member, record));
            }
            Term::Choice(members) => {
                let first_element = self.choice(record)?.checked_sub(1);
                let branch = particle.branch(first_element.as_slice()).ok_or(Damage::Model)?;
                return self.repeats(&members[branch as usize], record);
            }
        };
        self.elements_left = self.elements_left.checked_sub(1).ok_or(Damage::PastLimit)?;
        record.children.push(child);
        Ok(())
    }

    fn choice(&mut self, record: &mut ModelPath) -> Decoded<u32> {
        let key = FieldKey::choice(record.element, record.choices_read);
        record.choices_read += 1;
        self.number(key)
    }

    fn get(&mut self, table: usize) -> Decoded<u32> {
        let number = self.fields.odds.code(table, 0, |_, one| self.bits.get(one));
        if self.bits.is_past_the_end() { Err(Damage::CutShort) } else { Ok(number) }
    }

    fn number(&mut self, key: FieldKey) -> Decoded<u32> {
        let field = self.fields.find(key)?;
        self.get(self.fields.all[field].code_table)
    }

    /// Writes the next value of a field, and returns it.
    fn write_value(&mut self, key: FieldKey) -> Decoded<FieldValue> {
        let number = self.fields.find(key)?;
        match self.get(self.fields.all[number].code_table)? {
            SAME => {}
            KNOWN => {
                let place = self.get(self.fields.all[number].place_table)? as usize;
                let field = &mut self.fields.all[number];
                field.last = field.known.get(place).ok_or(Damage::UnknownCode)?.clone();
            }
            STRING => self.fields.remember(number, self.strings.string()?.into()),
            code => {
                let integer = self.integer(number, code - INTEGER)?;
                self.fields.remember(number, integer.to_string().as_bytes().into());
            }
        }
        let value = self.fields.all[number].last.clone();
        self.write(&value)?;
        Ok(value)
    }

    fn integer(&mut self, field: usize, form: u32) -> Decoded<i64> {
        let bit_len = self.get(self.fields.all[field].length_table)?;
        if form > NEGATIVE + RELATIVE || bit_len > INTEGER_BITS {
            return Err(Damage::UnknownCode);
        }
        let mut magnitude = i64::from(bit_len > 0);
        for _ in 1..bit_len {
            magnitude = magnitude << 1 | i64::from(self.bits.get(EVEN_ODDS));
        }
        let field = &mut self.fields.all[field];
        let from = if form & RELATIVE == 0 { 0 } else { field.last_integer };
        let step = if form & NEGATIVE == 0 { magnitude } else { -magnitude };
        field.last_integer = from.checked_add(step).ok_or(Damage::PastLimit)?;
        Ok(field.last_integer)
    }

    fn write(&mut self, bytes: &[u8]) -> Decoded<()> {
        if self.out.len() + bytes.len() > self.most_bytes {
            return Err(Damage::PastLimit);
        }
        self.out.extend_from_slice(bytes);
        Ok(())
    }
}
