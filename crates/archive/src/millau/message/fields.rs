//! What the writer and the reader of a message both remember, and so need not tell each other.
//!
//! Every piece of a document's text belongs to a *field*, such as the text of `<int>` or the values
//! of `<a href>`. A field remembers its earlier values, and has its own tables of odds.

use std::collections::HashMap;
use std::rc::Rc;

use crate::millau::dtd::Grammar;
use crate::millau::limits::MAX_VOCABULARY;
use crate::millau::odds::OddsModel;
use crate::wire::Decoded;
use sxhc_common::damage::Damage;

// Everything here is part of the format.

/// The codes that say how a value is written. Lower codes take fewer bits until the odds have been
/// learned.
pub(super) const SAME: u32 = 0;
pub(super) const KNOWN: u32 = 1;
pub(super) const STRING: u32 = 2;
/// An integer. [`NEGATIVE`] and [`RELATIVE`] may be added.
pub(super) const INTEGER: u32 = 3;
pub(super) const NEGATIVE: u32 = 1;
/// The integer is written as its difference from the field's last integer.
pub(super) const RELATIVE: u32 = 2;

/// The most bits of an integer's magnitude. This is enough for the difference between any two
/// integers of 18 digits.
pub(super) const INTEGER_BITS: u32 = 61;
/// The probability of a 1 bit in an integer's magnitude. Those bits are too random to be worth
/// learning.
pub(super) const EVEN_ODDS: u16 = 1 << 15;

/// An element's choices from this position on share one field, and so do the pieces of its start
/// tag.
const LAST_POSITION: usize = 15;
/// A message remembers at most this many values, which bounds the memory. Later values are not
/// added to their field's known values.
const MOST_REMEMBERED: usize = 1 << 16;

/// What stands outside the root in most documents.
const USUAL_OUTSIDE: [&str; 12] = [
    "",
    "\n",
    "\r\n",
    "<?xml version=\"1.0\"?>",
    "<?xml version=\"1.0\"?>\n",
    "<?xml version='1.0'?>\n",
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>",
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
    "<?xml version=\"1.0\" encoding=\"utf-8\"?>",
    "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n",
    "<?xml version='1.0' encoding='UTF-8'?>\n",
    "<?xml version='1.0' encoding='utf-8'?>\n",
];

pub(super) type FieldValue = Rc<[u8]>;

/// Identifies a field. Each `u32` is an element's number in the DTD.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum FieldKey {
    /// The document's encoding, and then its root element.
    Start,
    /// The choice at this position in the walk through an element's content model.
    Choice(u32, usize),
    Outside,
    BeforeChild(u32),
    BeforeEnd(u32),
    /// The attribute start or the ending at this position of a start tag.
    Piece(u32, usize),
    /// The value after this attribute start.
    Attribute(u32, FieldValue),
    /// The white space in end tags.
    EndSpace,
}

impl FieldKey {
    pub fn choice(element: u32, position: usize) -> Self {
        Self::Choice(element, position.min(LAST_POSITION))
    }

    pub fn piece(element: u32, position: usize) -> Self {
        Self::Piece(element, position.min(LAST_POSITION))
    }
}

pub(super) struct Field {
    /// The numbers of this field's three tables of odds: for codes, for indices into `known`, and
    /// for the bit lengths of integers.
    pub code_table: usize,
    pub place_table: usize,
    pub length_table: usize,
    pub known: Vec<FieldValue>,
    /// The first index of each value in `known`.
    pub places: HashMap<FieldValue, u32>,
    pub last: FieldValue,
    pub last_integer: i64,
}

impl Field {
    fn add(&mut self, value: FieldValue) {
        self.places.entry(value.clone()).or_insert(self.known.len() as u32);
        self.known.push(value);
    }
}

pub(super) struct Fields<'a> {
    grammar: &'a Grammar,
    numbers: HashMap<FieldKey, usize>,
    remembered: usize,
    pub all: Vec<Field>,
    pub odds: OddsModel,
}

impl<'a> Fields<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let odds = OddsModel::new(0);
        Self { grammar, numbers: HashMap::new(), remembered: 0, all: Vec::new(), odds }
    }

    /// Returns the field's index in `all`. A field is created on its first use.
    pub fn find(&mut self, key: FieldKey) -> Decoded<usize> {
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        if self.all.len() == MAX_VOCABULARY {
            return Err(Damage::PastLimit);
        }
        let values = self.known_at_first(&key);
        let mut field = Field {
            code_table: self.odds.add_table(),
            place_table: self.odds.add_table(),
            length_table: self.odds.add_table(),
            known: Vec::new(),
            places: HashMap::new(),
            last: values.first().cloned().unwrap_or_default(),
            last_integer: 0,
        };
        for value in values {
            field.add(value);
        }
        self.numbers.insert(key, self.all.len());
        self.all.push(field);
        Ok(self.all.len() - 1)
    }

    fn known_at_first(&self, key: &FieldKey) -> Vec<FieldValue> {
        let usual: &[&str] = match key {
            FieldKey::Outside => &USUAL_OUTSIDE,
            FieldKey::BeforeChild(_) | FieldKey::BeforeEnd(_) => &["", "\n"],
            FieldKey::Piece(..) => &[">", "/>"],
            FieldKey::Start
            | FieldKey::Choice(..)
            | FieldKey::Attribute(..)
            | FieldKey::EndSpace => &[],
        };
        let mut values: Vec<FieldValue> = usual.iter().map(|text| text.as_bytes().into()).collect();
        if let FieldKey::Piece(element, _) = key {
            for name in self.grammar.attributes(*element) {
                values.push([b" ", &name[..], b"=\""].concat().into());
            }
        }
        values
    }

    /// Notes a value that was given as a string or an integer.
    pub fn remember(&mut self, field: usize, value: FieldValue) {
        if self.remembered < MOST_REMEMBERED {
            self.remembered += 1;
            self.all[field].add(value.clone());
        }
        self.all[field].last = value;
    }
}
