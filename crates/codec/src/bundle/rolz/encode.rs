//! Writes the steps that the parser chooses as a stream.

use std::convert::Infallible;

use super::coder::{CERTAIN, Writer};
use super::matches::Matches;
use super::model::{History, LONG_COPY, Model, Question, SCALE_BITS, Step};
use super::parse::{Choice, Parser};
use super::{Effort, LEAD};

/// Returns the stream for `bytes`, of which there may be at most [`super::LONGEST_TEXT`].
pub(in crate::bundle) fn encode(bytes: &[u8], effort: Effort) -> Vec<u8> {
    let text = [&[0; LEAD], bytes].concat();
    let matches = Matches::new(&text, effort);
    let mut parser = Parser::new(&text, &matches, effort);
    let mut answers = Answers { writer: Writer::default(), model: Model::new() };
    let (mut at, mut history) = (LEAD, History::START);
    while at < text.len() {
        for choice in parser.next_choices(&answers.model, at, history) {
            answers.write_choice(&text, &matches, at, history, choice);
            at += choice.length;
            history = history.after(choice.step, choice.distance);
        }
    }
    answers.writer.finish()
}

struct Answers {
    writer: Writer,
    model: Model,
}

impl Answers {
    #[inline]
    fn bits(&mut self, question: Question, count: u32, value: usize) {
        let rows = self.model.rows(question);
        let leaf = 1 << count | value;
        for below in (0..count).rev() {
            let bit = (leaf >> below) % 2 == 1;
            let Ok(_) = self.model.code(rows, leaf >> (below + 1), |probability| {
                self.writer.write(probability, bit);
                Ok::<_, Infallible>(bit)
            });
        }
    }

    fn yes_or_no(&mut self, question: Question, is_yes: bool) {
        self.bits(question, 1, is_yes.into());
    }

    /// `number` is at least 1.
    fn number(&mut self, question: Question, number: usize) {
        let lower_digits = number.ilog2();
        self.bits(question, SCALE_BITS, lower_digits as usize);
        for below in (0..lower_digits).rev() {
            self.writer.write(CERTAIN / 2, (number >> below) % 2 == 1);
        }
    }

    fn write_choice(
        &mut self,
        text: &[u8],
        matches: &Matches,
        at: usize,
        history: History,
        Choice { step, length, distance }: Choice,
    ) {
        let before = &text[..at];
        self.yes_or_no(Question::is_copy(before, history), step != Step::Literal);
        if step == Step::Literal {
            return self.bits(Question::literal(before), u8::BITS, text[at].into());
        }
        if history.may_repeat() {
            self.yes_or_no(Question::names_source(before, history), step == Step::Copy);
        }
        let age = if step == Step::Copy { matches.age(at, distance) } else { 0 };
        if step == Step::Copy {
            self.number(Question::source(before, matches.source_count(at)), age);
        }
        for copied in 1..=length.min(LONG_COPY - 1) {
            let question = Question::goes_on(&text[..at + copied], distance, age, copied);
            self.yes_or_no(question, copied < length);
        }
        if length >= LONG_COPY {
            self.number(Question::REST_OF_LENGTH, length - (LONG_COPY - 1));
        }
    }
}
