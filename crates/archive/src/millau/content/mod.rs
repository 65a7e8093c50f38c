//! The content of a part is its attribute values and its gaps, which are whatever lies between
//! tags. The content is sorted into containers, which are coded one at a time.

pub(crate) mod codec;
pub(crate) mod group;
pub(crate) mod load;
mod related;

use self::codec::{Container, ValueCodec};
use self::group::is_repetitive;
use super::coder::Compressor;
use super::streams;

/// A codec is chosen on a sample of this many bytes, taken in [`STRETCHES`] stretches. A larger
/// sample rarely changes the choice.
const SAMPLE_BYTES: usize = 48 << 10;
const STRETCHES: usize = 8;
/// With fewer values than this, no codec repays the trial.
const FEWEST_VALUES: usize = 16;
/// Values that recur this often always become tokens. A trial on a sample would underrate tokens,
/// because it misses the repeats that lie far apart.
const ALWAYS_TOKENS_REPEATS: usize = 8;
/// The suffix codecs are tried if at least one byte in this many belongs to a prefix that is shared
/// with the previous value.
const BYTES_PER_SHARED_BYTE: usize = 8;

impl Container {
    /// Codes `values` with the codec that the back end does best with.
    pub fn new(values: &[&[u8]], coder: &dyn Compressor) -> Self {
        let sample = sample(values);
        let best = match promising(values)[..] {
            [only] => Some(only),
            ref codecs => codecs.iter().copied().min_by_key(|it| it.write(&sample).size(coder)),
        };
        best.unwrap_or(ValueCodec::Strings).write(values)
    }

    fn size(&self, coder: &dyn Compressor) -> usize {
        let apart =
            self.tokens.len().min(self.text.len()) >= streams::own_stream_len(coder.family());
        if apart {
            coder.compress(&self.tokens).len() + coder.compress(&self.text).len()
        } else {
            coder.compress(&[&self.tokens[..], &self.text].concat()).len()
        }
    }
}

/// Takes a sample in evenly spread stretches, because a container's start may be unlike the rest.
fn sample<'a>(values: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let mut sample = Vec::new();
    let mut room = 0;
    for stretch in values.chunks(values.len().div_ceil(STRETCHES).max(1)) {
        room += SAMPLE_BYTES / STRETCHES;
        for &value in stretch {
            let Some(left) = room.checked_sub(value.len() + 1) else { break };
            room = left;
            sample.push(value);
        }
    }
    sample
}

fn promising(values: &[&[u8]]) -> Vec<ValueCodec> {
    if values.len() < FEWEST_VALUES {
        return vec![ValueCodec::Strings];
    }
    let total: usize = values.iter().map(|value| value.len()).sum();
    let shared: usize = values.windows(2).map(|pair| codec::shared_len(pair[0], pair[1])).sum();
    let mut codecs = vec![ValueCodec::Strings];
    if is_repetitive(values, ALWAYS_TOKENS_REPEATS) {
        return vec![ValueCodec::Tokens, ValueCodec::TokenSteps];
    } else if is_repetitive(values, 2) {
        codecs.extend([ValueCodec::Tokens, ValueCodec::TokenSteps]);
    }
    if shared * BYTES_PER_SHARED_BYTE >= total {
        codecs.extend([ValueCodec::Suffixes, ValueCodec::SuffixSteps]);
    }
    codecs
}
