//! Decides which slots share a container. A slot is the text of one element or one of its
//! attributes, and a container is a list of values that are coded together.

use std::collections::{HashMap, HashSet};

use super::related;
use crate::millau::outline::XmlOutline;

/// A slot gets a container of its own if it has at least this many bytes. For a smaller slot,
/// keeping like values together gains less than is lost by taking them out of their context.
const OWN_CONTAINER_BYTES: usize = 2048;
/// Smaller slots are pooled by attribute name, if the pool comes to this much.
const POOL_BYTES: usize = 512;
/// Values that recur this often are cheaper as tokens than they would be next to the text that
/// repeats them.
const ENUMERATION_REPEATS: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SlotGrouping {
    /// All content in document order.
    None,
    /// Each element's text has its own container, and so has each of its attributes.
    ByElement,
    /// Like `ByElement`, but slots whose values echo each other stay together in document order.
    Related,
}

impl SlotGrouping {
    pub const ALL: [Self; 3] = [Self::None, Self::ByElement, Self::Related];
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ContainerKey<'a> {
    Shared,
    Attribute(&'a [u8]),
    Own(usize),
}

pub(crate) struct SlotGroups<'a> {
    pub container_of_slot: Vec<u32>,
    pub containers: Vec<Vec<&'a [u8]>>,
}

impl<'a> SlotGroups<'a> {
    pub fn new(outline: &XmlOutline<'a>, grouping: SlotGrouping) -> Self {
        let keys = match grouping {
            SlotGrouping::None => vec![ContainerKey::Shared; outline.slots.len()],
            _ => keys(outline, grouping),
        };
        let mut numbers = HashMap::from([(ContainerKey::Shared, 0)]);
        let number = |key| {
            let next = numbers.len() as u32;
            *numbers.entry(key).or_insert(next)
        };
        let container_of_slot: Vec<u32> = keys.into_iter().map(number).collect();
        let mut containers = vec![Vec::new(); numbers.len()];
        for value in &outline.values {
            containers[container_of_slot[value.slot as usize] as usize].push(value.bytes);
        }
        Self { container_of_slot, containers }
    }
}

fn keys<'a>(outline: &XmlOutline<'a>, grouping: SlotGrouping) -> Vec<ContainerKey<'a>> {
    let mut values = vec![Vec::new(); outline.slots.len()];
    let mut sizes = vec![0; outline.slots.len()];
    for value in &outline.values {
        values[value.slot as usize].push(value.bytes);
        sizes[value.slot as usize] += value.bytes.len() + 1;
    }
    let is_related = if grouping == SlotGrouping::Related {
        let is_enumeration: Vec<bool> =
            values.iter().map(|values| is_repetitive(values, ENUMERATION_REPEATS)).collect();
        let prose = outline.values.iter().filter(|value| !is_enumeration[value.slot as usize]);
        related::slots(prose, sizes.len(), sizes.iter().sum())
    } else {
        vec![false; sizes.len()]
    };
    let key = |slot: usize| match outline.slots[slot].attribute {
        _ if is_related[slot] => ContainerKey::Shared,
        _ if sizes[slot] >= OWN_CONTAINER_BYTES => ContainerKey::Own(slot),
        Some(name) => ContainerKey::Attribute(name),
        None => ContainerKey::Shared,
    };
    let keys: Vec<ContainerKey> = (0..sizes.len()).map(key).collect();
    let mut totals: HashMap<ContainerKey, usize> = HashMap::new();
    for (&key, size) in keys.iter().zip(sizes) {
        *totals.entry(key).or_default() += size;
    }
    keys.into_iter()
        .map(|key| if totals[&key] < POOL_BYTES { ContainerKey::Shared } else { key })
        .collect()
}

/// Whether each distinct value occurs at least `times` times on average.
pub(super) fn is_repetitive(values: &[&[u8]], times: usize) -> bool {
    let mut distinct = HashSet::new();
    values.iter().all(|&value| !distinct.insert(value) || distinct.len() * times <= values.len())
}
