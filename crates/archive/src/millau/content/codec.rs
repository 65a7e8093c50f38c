//! The five ways to write the values of a container. `load` reads them.

use std::collections::HashMap;

use crate::wire::{put_number, put_string};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ValueCodec {
    /// Each value is written in full, unless it repeats one of the last few values or starts like
    /// the previous value.
    Strings,
    /// Each value is written without the prefix that it shares with the previous value. This suits
    /// lists of URLs or paths.
    Suffixes,
    /// Like `Suffixes`, but the first new byte is written as its difference from the byte that it
    /// replaces. This suits counters.
    SuffixSteps,
    /// A value is spelled out once, and is a token after that. The paper calls this the attribute
    /// value code space.
    Tokens,
    /// Like `Tokens`, but each token is written as its difference from the previous token. This
    /// suits lists of values that recur in the same order.
    TokenSteps,
}

/// The token that introduces a new value.
pub(crate) const NEW_VALUE: usize = 0;

/// How many earlier values [`ValueCodec::Strings`] can repeat. The codes for them are the bytes
/// from 1 to `RECENT`, which XML does not allow in text. A longer memory would only catch repeats
/// that the back end codes just as well.
pub(crate) const RECENT: usize = 4;
/// Shorter values are no cheaper as a repeat.
pub(crate) const SHORTEST_REPEAT: usize = 3;

/// The code of a value that starts like the most recent one, as the plural of a word does.
pub(crate) const EDIT: u8 = RECENT as u8 + 1;
/// An edit must keep at least this many bytes, and at least half of the value. Otherwise the value
/// is cheaper spelled out.
const SHORTEST_KEPT: usize = 6;

/// A coded container.
pub(crate) struct Container {
    pub codec: ValueCodec,
    pub tokens: Vec<u8>,
    pub text: Vec<u8>,
}

/// The latest distinct values, the most recent first.
#[derive(Default)]
pub(crate) struct Recent<T>(pub [T; RECENT]);

impl<T: Copy> Recent<T> {
    /// Removes the value at the index `replaced`, and puts `value` first.
    #[inline]
    pub fn promote(&mut self, value: T, replaced: usize) {
        for at in (0..replaced).rev() {
            self.0[at + 1] = self.0[at];
        }
        self.0[0] = value;
    }
}

impl ValueCodec {
    /// All codecs, in the order of the numbers that stand for them in the format.
    pub const ALL: [Self; 5] =
        [Self::Strings, Self::Suffixes, Self::SuffixSteps, Self::Tokens, Self::TokenSteps];

    pub fn has_tokens(self) -> bool {
        matches!(self, Self::Tokens | Self::TokenSteps)
    }

    pub fn write(self, values: &[&[u8]]) -> Container {
        let mut out = Container { codec: self, tokens: Vec::new(), text: Vec::new() };
        match self {
            Self::Strings => write_strings(&mut out.text, values),
            Self::Suffixes | Self::SuffixSteps => write_suffixes(&mut out, values),
            Self::Tokens | Self::TokenSteps => write_tokens(&mut out, values),
        }
        out
    }
}

fn write_strings(text: &mut Vec<u8>, values: &[&[u8]]) {
    let mut recent = Recent::<&[u8]>::default();
    for &value in values {
        if value.len() < SHORTEST_REPEAT {
            put_string(text, value);
            continue;
        }
        let place = recent.0.iter().position(|&earlier| earlier == value);
        match place {
            Some(place) => text.push(place as u8 + 1),
            None if is_edit(recent.0[0], value) => {
                text.push(EDIT);
                put_suffix(text, recent.0[0], value);
            }
            None => put_string(text, value),
        }
        recent.promote(value, place.unwrap_or(RECENT - 1));
    }
}

fn is_edit(previous: &[u8], value: &[u8]) -> bool {
    shared_len(previous, value) >= SHORTEST_KEPT.max(value.len().div_ceil(2))
}

pub(crate) fn shared_len(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Writes `value` as a number of bytes to drop from the end of `previous`, and the suffix to
/// append. Returns how many bytes are kept.
///
/// For example, going from `a/b.html` to `a/c.html` drops 6 bytes. We store the dropped length
/// rather than the kept length, because in a sorted list of paths the dropped length is the same in
/// every folder.
fn put_suffix(text: &mut Vec<u8>, previous: &[u8], value: &[u8]) -> usize {
    let kept = shared_len(previous, value);
    put_number(text, previous.len() - kept);
    put_string(text, &value[kept..]);
    kept
}

fn write_suffixes(out: &mut Container, values: &[&[u8]]) {
    let mut previous: &[u8] = &[];
    for &value in values {
        let kept = put_suffix(&mut out.text, previous, value);
        if out.codec == ValueCodec::SuffixSteps && kept < previous.len().min(value.len()) {
            let first_new = out.text.len() - 1 - (value.len() - kept);
            out.text[first_new] = value[kept].wrapping_sub(previous[kept]);
        }
        previous = value;
    }
}

fn write_tokens(out: &mut Container, values: &[&[u8]]) {
    let mut tokens: HashMap<&[u8], usize> = HashMap::new();
    let mut previous = 0;
    for &value in values {
        let known = tokens.len();
        let token = *tokens.entry(value).or_insert(known);
        if token == known {
            put_number(&mut out.tokens, NEW_VALUE);
            put_string(&mut out.text, value);
        } else if out.codec == ValueCodec::Tokens {
            put_number(&mut out.tokens, 1 + token);
        } else {
            put_number(&mut out.tokens, 1 + (token + known - previous) % known);
        }
        previous = token;
    }
}
