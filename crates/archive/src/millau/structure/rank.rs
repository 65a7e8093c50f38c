//! Orders elements so that the common ones get the short tokens.

use crate::millau::dtd::model::{Particle, Repeat, Term};
use crate::millau::vocabulary::XmlStep;

/// How many levels below the root the estimate follows. The limit ends the walk through a recursive
/// DTD. Elements that only occur deeper are ranked last.
const LEVELS: usize = 12;

/// The elements from most to least frequent in the documents.
pub(crate) fn by_frequency(steps: &[XmlStep], elements: usize) -> Vec<u32> {
    let mut counts = vec![0.0; elements];
    for step in steps {
        if let XmlStep::Open(element) = step {
            counts[*element as usize] += 1.0;
        }
    }
    descending(&counts)
}

/// Orders the elements by how often the DTD suggests that they occur below the root, which is
/// element 0.
pub(crate) fn by_estimate(models: &[Particle]) -> Vec<u32> {
    let mut level: Vec<f64> = (0..models.len()).map(|element| f64::from(element == 0)).collect();
    let mut totals = level.clone();
    for _ in 0..LEVELS {
        let mut below = vec![0.0; models.len()];
        for (model, &parents) in models.iter().zip(&level) {
            expect(model, parents, &mut below);
        }
        totals.iter_mut().zip(&below).for_each(|(total, count)| *total += count);
        level = below;
    }
    descending(&totals)
}

/// As in the paper, a repeat is taken to be any count up to 5, each as likely as the others.
fn expect(particle: &Particle, parents: f64, counts: &mut [f64]) {
    let times = parents
        * match particle.repeat {
            Repeat::Once => 1.0,
            Repeat::Optional => 0.5,
            Repeat::ZeroOrMore => 2.5,
            Repeat::OneOrMore => 3.0,
        };
    match &particle.term {
        Term::Element(element) => counts[*element as usize] += times,
        Term::Absent | Term::Any => {}
        Term::Sequence(members) => members.iter().for_each(|it| expect(it, times, counts)),
        Term::Choice(members) => {
            members.iter().for_each(|it| expect(it, times / members.len() as f64, counts));
        }
    }
}

fn descending(counts: &[f64]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..counts.len() as u32).collect();
    order.sort_by(|&a, &b| counts[b as usize].total_cmp(&counts[a as usize]));
    order
}

/// Inverts `order`: returns, for each item, its index in `order`.
pub(crate) fn places(order: &[u32]) -> Vec<u32> {
    let mut places = vec![0; order.len()];
    for (place, &item) in (0..).zip(order) {
        places[item as usize] = place;
    }
    places
}
