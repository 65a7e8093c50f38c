//! Differential coding that reads the choices from a tree's operator nodes. Sundaresan and Moussa's
//! paper on Millau calls this SDDT.

use super::events::{Event, Operator};
use super::tree::{Origin, Tree};
use crate::millau::dtd::Grammar;
use crate::millau::dtd::model::{MAX_NESTING, Term};
use crate::millau::message::{self, Dtd};
use crate::millau::scan::Scanned;
use crate::wire::Decoded;
use sxhc_common::error::Error;

impl Tree<'_> {
    /// Codes the tree as a message against `dtd`, for [`decode`](super::decode).
    ///
    /// The choices are read from the tree's operators, so no content model is walked. The DTD only
    /// gives the names their numbers. Unless the tree got its operators from this very DTD, the
    /// message is decoded once as a check.
    ///
    /// The message holds the document's own bytes. If the tree was read from SXML, the message
    /// holds the document without its SXML instructions, and with its tags spelled as
    /// [`Tree::to_sxml`] spells them.
    ///
    /// # Errors
    /// Fails if the tree lacks the operators of `dtd`, as it does when the document is not valid.
    pub fn encode(&self, dtd: &Dtd) -> Result<Vec<u8>, Error> {
        let text = self.text().map_err(|damage| self.document.error(damage))?;
        let scanned = Scanned::new(&text).map_err(|cause| self.document.error(cause))?;
        let unfit = || self.document.error("its tree does not have the operators of this DTD");
        let records = records(self, &dtd.grammar).ok_or_else(unfit)?;
        let message = message::with_records(&text, &scanned, dtd, &records).ok_or_else(unfit)?;
        if self.origin != Origin::Dtd(dtd.grammar.fingerprint) {
            message::decode(&message, Some(dtd), text.len()).map_err(|_| unfit())?;
        }
        Ok(message)
    }

    fn text(&self) -> Decoded<Vec<u8>> {
        if self.origin == Origin::Sxml {
            return self.document.write_events(self.events().filter(|it| !it.is_from_dtd()));
        }
        let mut text = Vec::new();
        self.document.walk()?.write(&mut text, self.document.part.most_bytes)?;
        Ok(text)
    }
}

struct OpenRecord {
    /// The index of this element's record.
    record: usize,
    holds_any: bool,
    /// One entry for each operator or cluster that is open in this element. A `|` is recorded by
    /// the first element of the branch that is taken, and that element is not yet known when the
    /// `|` opens. Until then, the entry holds the index in the record that is still to be filled
    /// in.
    waiting: Vec<Option<usize>>,
}

/// Reads from the tree the same records that [`Grammar::records`] finds by walking the models.
/// Returns `None` if the DTD lacks an element.
fn records(tree: &Tree, grammar: &Grammar) -> Option<Vec<Vec<u32>>> {
    let numbers: Vec<Option<u32>> =
        tree.document.names.iter().map(|name| grammar.number(&name.raw)).collect();
    let mut records: Vec<Vec<u32>> = Vec::new();
    let mut open: Vec<OpenRecord> = Vec::new();
    for event in tree.events() {
        if let Some(parent) = open.last_mut() {
            parent.note(event, &numbers, &mut records[parent.record])?;
        }
        match event {
            Event::Start(name) => {
                let model = grammar.model(numbers[name.token().0 as usize]?)?;
                let holds_any = matches!(model.term, Term::Any);
                open.push(OpenRecord { record: records.len(), holds_any, waiting: Vec::new() });
                records.push(Vec::new());
            }
            Event::End(_) => drop(open.pop()),
            _ => {}
        }
    }
    Some(records)
}

impl OpenRecord {
    fn note(&mut self, event: Event, numbers: &[Option<u32>], record: &mut Vec<u32>) -> Option<()> {
        match event {
            Event::OperatorStart(Operator::Choice, _) => {
                self.waiting.push(Some(record.len()));
                record.push(0);
            }
            Event::OperatorStart(_, count) => {
                self.waiting.push(None);
                record.push(u32::try_from(count).ok()?);
            }
            Event::ClusterStart(_) => self.waiting.push(None),
            Event::OperatorEnd | Event::ClusterEnd => drop(self.waiting.pop()),
            Event::Start(child) => {
                let number = numbers[child.token().0 as usize]?;
                if self.holds_any {
                    record.push(number);
                }
                for place in self.waiting.iter_mut().filter_map(Option::take) {
                    record[place] = number + 1;
                }
            }
            _ => {}
        }
        // SXML can nest operators to any depth, which would make the loop above slow. No content
        // model nests deeper than this limit.
        (self.waiting.len() <= 2 * (MAX_NESTING + 1)).then_some(())
    }
}
