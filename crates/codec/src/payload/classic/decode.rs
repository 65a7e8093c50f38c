//! Reads a `.gshc` payload.

use super::{FIRST_CODE, SECOND_CODES, SIGNATURE};
use crate::payload::{Damage, LARGEST_BODY};

pub fn decode(payload: &[u8]) -> Result<Vec<u8>, Damage> {
    let [SIGNATURE, singles, prefixes, rest @ ..] = payload else { return Err(Damage::Foreign) };
    let number = |code: &u8| code.checked_sub(FIRST_CODE).map(usize::from).ok_or(Damage::Garbled);
    let singles = number(singles)?;
    let (identifiers, mut rest) =
        rest.split_at_checked(singles + number(prefixes)?).ok_or(Damage::Garbled)?;
    let mut ranks = [None; 256];
    for (rank, &identifier) in identifiers.iter().enumerate() {
        ranks[usize::from(identifier)] = Some(rank);
    }

    let mut words = Vec::new();
    loop {
        let length = memchr::memchr(b' ', rest).ok_or(Damage::Garbled)?;
        let word = &rest[..length];
        rest = &rest[length + 1..];
        if word.is_empty() {
            break;
        }
        words.push(word);
    }

    let (mut body, mut text) = (Vec::new(), rest.iter());
    while let Some(byte) = text.next() {
        let index = match ranks[usize::from(*byte)] {
            None => {
                body.push(*byte);
                continue;
            }
            Some(rank) if rank < singles => rank,
            Some(rank) => {
                let second = number(text.next().ok_or(Damage::Garbled)?)?;
                singles + (rank - singles) * SECOND_CODES + second
            }
        };
        body.extend_from_slice(words.get(index).ok_or(Damage::Garbled)?);
        if body.len() > LARGEST_BODY {
            return Err(Damage::TooLarge);
        }
    }
    Ok(body)
}
