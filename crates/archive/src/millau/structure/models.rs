//! The stored form of content models. It holds all that a block needs of its DTD. For a small
//! document with a large DTD, that is a tiny part of the DTD.

use crate::millau::dtd::model::{MAX_NESTING, MAX_PARTICLES, Particle, Repeat, Term};
use crate::wire::{Cursor, Decoded, put_number};
use sxhc_common::damage::Damage;

const SEQUENCE: usize = 0;
const CHOICE: usize = 1;
const ANY: usize = 2;
const ABSENT: usize = 3;
/// Codes from this one on stand for elements. An element is stored as the distance from the
/// previous element's number to its own. Elements are numbered as they first appear, so the
/// distance is mostly 1.
const FIRST_DISTANCE: usize = 4;

pub(crate) fn write(out: &mut Vec<u8>, models: &[Particle]) {
    for (mut previous, model) in models.iter().enumerate() {
        write_particle(out, model, &mut previous, models.len());
    }
}

pub(crate) fn write_particle(
    out: &mut Vec<u8>,
    particle: &Particle,
    previous: &mut usize,
    elements: usize,
) {
    let (code, members) = match &particle.term {
        Term::Sequence(members) => (SEQUENCE, Some(members)),
        Term::Choice(members) => (CHOICE, Some(members)),
        Term::Any => (ANY, None),
        Term::Absent => (ABSENT, None),
        &Term::Element(element) => {
            let from = std::mem::replace(previous, element as usize);
            (FIRST_DISTANCE + (element as usize + elements - from) % elements, None)
        }
    };
    put_number(out, code << 2 | particle.repeat as usize);
    if let Some(members) = members {
        put_number(out, members.len());
        members.iter().for_each(|member| write_particle(out, member, previous, elements));
    }
}

pub(crate) fn read(input: &mut Cursor, elements: usize) -> Decoded<Vec<Particle>> {
    let mut parser = ModelParser { elements, previous: 0, particles: 0 };
    (0..elements)
        .map(|element| {
            parser.previous = element;
            parser.particle(input, 0)
        })
        .collect()
}

struct ModelParser {
    elements: usize,
    previous: usize,
    particles: usize,
}

impl ModelParser {
    fn particle(&mut self, input: &mut Cursor, depth: usize) -> Decoded<Particle> {
        self.particles += 1;
        if depth > MAX_NESTING || self.particles > MAX_PARTICLES {
            return Err(Damage::PastLimit);
        }
        let code = input.index((FIRST_DISTANCE + self.elements) << 2)?;
        let term = match code >> 2 {
            SEQUENCE => Term::Sequence(self.members(input, depth)?),
            CHOICE => Term::Choice(self.members(input, depth)?),
            ANY => Term::Any,
            ABSENT => Term::Absent,
            distance => {
                self.previous = (self.previous + distance - FIRST_DISTANCE) % self.elements;
                Term::Element(self.previous as u32)
            }
        };
        Ok(Particle::new(term, Repeat::ALL[code & 3]))
    }

    fn members(&mut self, input: &mut Cursor, depth: usize) -> Decoded<Vec<Particle>> {
        (0..input.number()?).map(|_| self.particle(input, depth + 1)).collect()
    }
}
