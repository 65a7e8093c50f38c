//! Reads a stream. The stream is not trusted.

use sxhc_common::damage::Damage;

use super::coder::{CERTAIN, Reader};
use super::model::{History, LONG_COPY, Model, Question, SCALE_BITS, Step};
use super::{LEAD, LONGEST_TEXT};

/// Returns the text of `stream`, which must have `length` bytes.
pub(in crate::bundle) fn decode(stream: &[u8], length: usize) -> Result<Vec<u8>, Damage> {
    if length > LONGEST_TEXT {
        return Err(Damage::TooLarge);
    }
    let mut answers = Answers { reader: Reader::new(stream), model: Model::new() };
    let (mut text, end) = (vec![0; LEAD], LEAD + length);
    // For each byte, the places so far that follow such a byte.
    let mut sources = vec![Vec::<u32>::new(); 256];
    let mut history = History::START;
    while text.len() < end {
        let start = text.len();
        if answers.is_yes(Question::is_copy(&text, history))? {
            let (mut step, mut distance, mut age) = (Step::Repeat, history.distance, 0);
            if !history.may_repeat() || answers.is_yes(Question::names_source(&text, history))? {
                let places = &sources[usize::from(text[start - 1])];
                age = answers.number(Question::source(&text, places.len()))?;
                let source = places[places.len().checked_sub(age).ok_or(Damage::Stream)?];
                (step, distance) = (Step::Copy, start - source as usize);
            }
            answers.copy(&mut text, distance, age, end)?;
            history = history.after(step, distance);
        } else {
            text.push(answers.bits(Question::literal(&text), u8::BITS)? as u8);
            history = history.after(Step::Literal, history.distance);
        }
        for place in start..text.len() {
            sources[usize::from(text[place - 1])].push(place as u32);
        }
    }
    answers.reader.finish()?;
    Ok(text.split_off(LEAD))
}

struct Answers<'a> {
    reader: Reader<'a>,
    model: Model,
}

impl Answers<'_> {
    #[inline]
    fn bits(&mut self, question: Question, count: u32) -> Result<usize, Damage> {
        let rows = self.model.rows(question);
        let mut node = 1;
        for _ in 0..count {
            node = 2 * node + usize::from(self.model.code(rows, node, |it| self.reader.read(it))?);
        }
        Ok(node - (1 << count))
    }

    fn is_yes(&mut self, question: Question) -> Result<bool, Damage> {
        Ok(self.bits(question, 1)? == 1)
    }

    fn number(&mut self, question: Question) -> Result<usize, Damage> {
        let lower_digits = self.bits(question, SCALE_BITS)?;
        (0..lower_digits)
            .try_fold(1, |number, _| Ok(2 * number + usize::from(self.reader.read(CERTAIN / 2)?)))
    }

    /// Reads the length of a copy as it makes the copy, which must not pass `end`.
    fn copy(
        &mut self,
        text: &mut Vec<u8>,
        distance: usize,
        age: usize,
        end: usize,
    ) -> Result<(), Damage> {
        for length in 1..=LONG_COPY {
            let count = if length < LONG_COPY { 1 } else { self.number(Question::REST_OF_LENGTH)? };
            if count > end - text.len() {
                return Err(Damage::WrongSize);
            }
            (0..count).for_each(|_| text.push(text[text.len() - distance]));
            if length == LONG_COPY
                || !self.is_yes(Question::goes_on(text, distance, age, length))?
            {
                break;
            }
        }
        Ok(())
    }
}
