//! Structure as its difference from a DTD: only the choices made at `?`, `*`, `+` and `|`.
//!
//! The choices that lead to one element's children form a *record*, and the attributes that its
//! start tag has, in their order and spelling, form a *shape*. Documents repeat both, so each
//! element has a table of its distinct shapes and one of its distinct records, and an occurrence
//! only says which entries it takes. An element whose tables have one entry each is the paper's
//! constant pattern, and costs nothing at all.
//!
//! Each distinct list of children is matched against its model once, and the documents are walked
//! with a stack of our own, so the time is linear whatever their depth.

mod read;
mod tables;

use std::collections::HashMap;
use std::hash::Hash;

pub(crate) use self::read::read;
use self::tables::{NEXT_UNUSED, ROOTS, record_table, shape_table};
use super::pieces::{start_tag, write_pieces};
use super::sequence::{self, TableCode};
use super::{models, rank};
use crate::millau::coder::Compressor;
use crate::millau::dtd::model::{Particle, VisitBudget};
use crate::millau::vocabulary::{Element, XmlStep};
use crate::wire::put_number;

/// A structure that is coded as its difference from a DTD, with the paper's two measures of that
/// difference.
pub(crate) struct Difference {
    /// The models, shapes and records.
    pub tables: Vec<u8>,
    /// How many choices the documents make.
    pub distance: usize,
    /// The same choices, each weighted by the depth of its element.
    pub weighted_distance: usize,
    codes: Vec<TableCode>,
    table_count: usize,
}

impl Difference {
    pub fn to_bytes(&self, coder: &dyn Compressor) -> Vec<u8> {
        let mut bytes = self.tables.clone();
        sequence::write(&mut bytes, &self.codes, self.table_count, coder);
        bytes
    }
}

/// One element of a document.
struct Occurrence {
    element: u32,
    depth: u32,
    shape: u32,
    record: u32,
}

/// The distinct values of something, in order of first use.
struct DistinctValues<T> {
    numbers: HashMap<T, u32>,
}

impl<T: Hash + Eq> DistinctValues<T> {
    fn new() -> Self {
        Self { numbers: HashMap::new() }
    }

    fn number(&mut self, value: T) -> u32 {
        let next = self.numbers.len() as u32;
        *self.numbers.entry(value).or_insert(next)
    }

    fn into_entries(self) -> Vec<T> {
        let mut entries: Vec<(T, u32)> = self.numbers.into_iter().collect();
        entries.sort_unstable_by_key(|&(_, number)| number);
        entries.into_iter().map(|(value, _)| value).collect()
    }
}

/// `None` if the models do not allow the steps within the budget.
pub(crate) fn write(
    steps: &[XmlStep],
    elements: &[Element],
    models: &[Particle],
) -> Option<Difference> {
    let mut shapes: Vec<DistinctValues<&[XmlStep]>> =
        elements.iter().map(|_| DistinctValues::new()).collect();
    let mut child_lists: Vec<DistinctValues<Vec<u32>>> =
        elements.iter().map(|_| DistinctValues::new()).collect();
    let mut occurrences: Vec<Occurrence> = Vec::new();
    // `children` holds the children of all open elements, end to end. `open` holds, for each open
    // element, the index of its occurrence and of its first child.
    let (mut children, mut open) = (Vec::new(), Vec::new());
    for (at, step) in steps.iter().enumerate() {
        let closes = match *step {
            XmlStep::Piece(_) => false,
            XmlStep::End => true,
            XmlStep::Open(element) => {
                let (pieces, is_empty) = start_tag(&steps[at + 1..], &elements[element as usize]);
                let shape = shapes[element as usize].number(pieces);
                children.push(element);
                open.push((occurrences.len(), children.len()));
                occurrences.push(Occurrence {
                    element,
                    depth: open.len() as u32,
                    shape,
                    record: 0,
                });
                is_empty
            }
        };
        if closes {
            let (occurrence, first_child) = open.pop()?;
            let Occurrence { element, record, .. } = &mut occurrences[occurrence];
            *record = child_lists[*element as usize].number(children.split_off(first_child));
        }
    }

    let mut budget = VisitBudget::for_steps(steps.len());
    let mut records: Vec<Vec<Vec<u32>>> = Vec::new();
    for (lists, model) in child_lists.into_iter().zip(models) {
        let lists = lists.into_entries();
        records.push(lists.iter().map(|it| model.choose(it, &mut budget)).collect::<Option<_>>()?);
    }
    let shapes: Vec<Vec<&[XmlStep]>> =
        shapes.into_iter().map(DistinctValues::into_entries).collect();

    let mut shape_codes =
        EntryCodes::new(&shapes, occurrences.iter().map(|it| (it.element, it.shape)));
    let mut record_codes =
        EntryCodes::new(&records, occurrences.iter().map(|it| (it.element, it.record)));
    let (mut codes, mut distance, mut weighted_distance) = (Vec::new(), 0, 0usize);
    for &Occurrence { element, depth, shape, record } in &occurrences {
        let mut add =
            |table, code: Option<u32>| codes.extend(code.map(|value| TableCode { table, value }));
        add(ROOTS, (depth == 1).then_some(element));
        let element = element as usize;
        add(shape_table(element), shape_codes[element].code(shape));
        add(record_table(element), record_codes[element].code(record));
        let choices = records[element][record as usize].len();
        distance += choices;
        weighted_distance =
            weighted_distance.saturating_add(choices.saturating_mul(depth as usize));
    }

    let mut bytes = Vec::new();
    models::write(&mut bytes, models);
    for (table, codes) in shapes.iter().zip(&shape_codes) {
        put_number(&mut bytes, table.len());
        codes.order.iter().for_each(|&shape| write_pieces(&mut bytes, table[shape as usize]));
    }
    for (table, codes) in records.iter().zip(&record_codes) {
        put_number(&mut bytes, table.len());
        let choices = codes.order.iter().flat_map(|&record| &table[record as usize]);
        choices.for_each(|&choice| put_number(&mut bytes, choice as usize));
    }
    let table_count = shape_table(elements.len());
    Some(Difference { tables: bytes, distance, weighted_distance, codes, table_count })
}

/// Turns the uses of one table into codes.
struct EntryCodes {
    /// The table's entries in the order in which they are stored: the commonest, then the others by
    /// first use.
    order: Vec<u32>,
    places: Vec<u32>,
    first_unused: u32,
}

impl EntryCodes {
    /// Makes an `EntryCodes` for each table. `uses` yields every use of an entry, as the table's
    /// index and the entry's index.
    fn new<T>(tables: &[Vec<T>], uses: impl Iterator<Item = (u32, u32)>) -> Vec<Self> {
        let mut counts: Vec<Vec<u32>> = tables.iter().map(|it| vec![0; it.len()]).collect();
        let mut orders: Vec<Vec<u32>> = vec![Vec::new(); tables.len()];
        for (table, entry) in uses {
            let count = &mut counts[table as usize][entry as usize];
            if *count == 0 {
                orders[table as usize].push(entry);
            }
            *count += 1;
        }
        let arrange = |(mut order, counts): (Vec<u32>, Vec<u32>)| {
            let commonest = (0..order.len()).rev().max_by_key(|&at| counts[order[at] as usize]);
            order[..commonest.map_or(0, |at| at + 1)].rotate_right(1);
            Self { places: rank::places(&order), order, first_unused: 1 }
        };
        orders.into_iter().zip(counts).map(arrange).collect()
    }

    /// Returns the code for a use of `entry`, or `None` if the table has only one entry and so
    /// needs no code.
    fn code(&mut self, entry: u32) -> Option<u32> {
        match self.places[entry as usize] {
            0 => (self.order.len() > 1).then_some(0),
            place if place == self.first_unused => {
                self.first_unused += 1;
                Some(NEXT_UNUSED)
            }
            place => Some(place + 1),
        }
    }
}
