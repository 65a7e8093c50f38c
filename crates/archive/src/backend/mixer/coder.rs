//! A binary arithmetic coder without carries.
//!
//! The interval `low..=high` is split by the 16-bit probability that the next bit is 1. A leading
//! byte is written out as soon as both ends of the interval agree on it.

struct Interval {
    low: u32,
    high: u32,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, high: u32::MAX };

    /// Returns the highest value of the interval that stands for a 1 bit, whose probability is
    /// `one`.
    fn split(&self, one: u16) -> u32 {
        self.low + ((u64::from(self.high - self.low) * u64::from(one)) >> 16) as u32
    }

    fn narrow(&mut self, bit: u8, split: u32) {
        (self.low, self.high) = if bit == 1 { (self.low, split) } else { (split + 1, self.high) };
    }

    fn settled_byte(&mut self) -> Option<u8> {
        let byte = (self.low >> 24) as u8;
        (byte == (self.high >> 24) as u8).then(|| {
            (self.low, self.high) = (self.low << 8, self.high << 8 | 0xFF);
            byte
        })
    }
}

pub(crate) struct BitEncoder {
    interval: Interval,
    out: Vec<u8>,
}

impl BitEncoder {
    pub(crate) fn new() -> Self {
        Self { interval: Interval::WHOLE, out: Vec::new() }
    }

    pub(crate) fn put(&mut self, bit: u8, one: u16) {
        self.interval.narrow(bit, self.interval.split(one));
        while let Some(byte) = self.interval.settled_byte() {
            self.out.push(byte);
        }
    }

    /// One last byte is enough. The decoder pads that byte with zeros, which gives a value inside
    /// the interval.
    pub(crate) fn finish(mut self) -> Vec<u8> {
        self.out.push((self.interval.high >> 24) as u8);
        self.out
    }
}

pub(crate) struct BitDecoder<'a> {
    interval: Interval,
    packed: &'a [u8],
    read: usize,
    value: u32,
}

impl<'a> BitDecoder<'a> {
    pub(crate) fn new(packed: &'a [u8]) -> Self {
        let mut decoder = Self { interval: Interval::WHOLE, packed, read: 0, value: 0 };
        (0..4).for_each(|_| decoder.shift_in());
        decoder
    }

    fn shift_in(&mut self) {
        self.value = self.value << 8 | u32::from(*self.packed.get(self.read).unwrap_or(&0));
        self.read += 1;
    }

    pub(crate) fn get(&mut self, one: u16) -> u8 {
        let split = self.interval.split(one);
        let bit = u8::from(self.value <= split);
        self.interval.narrow(bit, split);
        while self.interval.settled_byte().is_some() {
            self.shift_in();
        }
        bit
    }

    pub(crate) fn is_past_the_end(&self) -> bool {
        self.read > self.packed.len() + 3
    }
}
