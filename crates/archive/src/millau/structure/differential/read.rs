//! Turns shapes and records back into steps.

use std::ops::Range;

use super::tables::{NEXT_UNUSED, ROOTS, record_table, shape_table};
use crate::millau::dtd::model::{ModelVisit, Particle, VisitBudget};
use crate::millau::structure::models;
use crate::millau::structure::pieces::{ends_empty, read_pieces};
use crate::millau::structure::sequence::CodeStream;
use crate::millau::vocabulary::{Element, XmlStep};
use crate::wire::{Cursor, Decoded};
use sxhc_common::damage::Damage;

/// The entries of one table, as ranges of a list that all tables share.
struct TableEntries {
    ranges: Vec<Range<u32>>,
    first_unused: usize,
}

impl TableEntries {
    /// `read_entry` appends one entry to `list`. `room` is how many more entries all the tables
    /// together may have.
    fn read<T>(
        input: &mut Cursor,
        list: &mut Vec<T>,
        room: &mut usize,
        mut read_entry: impl FnMut(&mut Cursor, &mut Vec<T>) -> Decoded<()>,
    ) -> Decoded<Self> {
        let count = input.number_up_to(*room)?;
        *room -= count;
        let ranges = (0..count).map(|_| {
            let start = list.len() as u32;
            read_entry(input, list)?;
            Ok(start..list.len() as u32)
        });
        Ok(Self { ranges: ranges.collect::<Decoded<_>>()?, first_unused: 1 })
    }

    #[inline]
    fn next<'a, T>(
        &mut self,
        codes: &mut CodeStream,
        table: usize,
        list: &'a [T],
    ) -> Decoded<&'a [T]> {
        let entry = match if self.ranges.len() > 1 { codes.next(table)? } else { 0 } {
            0 => 0,
            code if code == NEXT_UNUSED as usize => {
                self.first_unused += 1;
                self.first_unused - 1
            }
            code => code - 1,
        };
        let range = self.ranges.get(entry).ok_or(Damage::UnknownCode)?;
        Ok(&list[range.start as usize..range.end as usize])
    }
}

/// Reads the steps of `documents` documents, and the models that they follow. Fails if there are
/// more than about `most` steps.
pub(crate) fn read(
    mut input: Cursor,
    elements: &[Element],
    documents: usize,
    most: usize,
) -> Decoded<(Vec<XmlStep>, Vec<Particle>)> {
    let models = models::read(&mut input, elements.len())?;
    let (mut pieces, mut shapes, mut room) = (Vec::new(), Vec::new(), most);
    for element in elements {
        shapes.push(TableEntries::read(&mut input, &mut pieces, &mut room, |input, pieces| {
            read_pieces(input, element, pieces, most).map(drop)
        })?);
    }
    let (mut children, mut records) = (Vec::new(), Vec::new());
    let mut budget = VisitBudget::for_steps(most);
    for model in &models {
        records.push(TableEntries::read(
            &mut input,
            &mut children,
            &mut room,
            |input, children| {
                let mut visit = |visit| {
                    if let ModelVisit::Element(child) = visit {
                        children.push(child as usize);
                        return (children.len() <= most && (child as usize) < models.len())
                            .then_some(());
                    }
                    Some(())
                };
                model
                    .replay(&mut || input.number().ok(), &mut visit, &mut budget)
                    .ok_or(Damage::Model)
            },
        )?);
    }

    let mut codes = CodeStream::new(input, shape_table(elements.len()))?;
    let mut steps = Vec::with_capacity(most);
    // For each open element, the children that have not been read yet.
    let mut open: Vec<&[usize]> = Vec::new();
    let mut roots = 0..documents;
    loop {
        let element = match open.last_mut().map(|children| children.split_off_first()) {
            Some(Some(&child)) => child,
            Some(None) => {
                open.pop();
                steps.push(XmlStep::End);
                continue;
            }
            None if roots.next().is_some() => codes.next(ROOTS)?,
            None => return Ok((steps, models)),
        };
        let shape = shapes.get_mut(element).ok_or(Damage::UnknownCode)?.next(
            &mut codes,
            shape_table(element),
            &pieces,
        )?;
        let record = records[element].next(&mut codes, record_table(element), &children)?;
        if steps.len() + shape.len() >= most {
            return Err(Damage::PastLimit);
        }
        steps.push(XmlStep::Open(element as u32));
        steps.extend(shape.iter().copied());
        match (ends_empty(shape, &elements[element]), record) {
            (true, []) => {}
            (true, _) => return Err(Damage::Model),
            (false, []) => steps.push(XmlStep::End),
            (false, _) => open.push(record),
        }
    }
}
