//! Numbers, dates, years, times, ranges and fractions in binary.
//!
//! A pattern is coded only if it is spelled exactly as the decoder would write it, so leading zeros
//! stay text.

use std::io::Write;

use super::flags::{DATE, HUNDREDTHS, INTEGER, LAST_INTEGER, RANGE, TENTHS, TIME, YEAR};
use crate::wire::Cursor;
use sxhc_common::damage::Damage;

const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
/// A date is stored as the number of days since the start of this year, as if every month had 31
/// days.
const FIRST_DATE_YEAR: u32 = 1977;
const FIRST_YEAR: u32 = 1900;
/// Bits of the byte after the date flag.
const NAMED_MONTH: u8 = 1;
const AFTER_LAST: u8 = 2;
/// Added to the hour of a time that is written with `am` or `pm`.
const TWELVE_HOURS: u32 = 24;

/// The value of exactly `len` digits at `at`.
fn digits(text: &[u8], at: usize, len: usize) -> Option<u32> {
    let digit = |byte: &u8| char::from(*byte).to_digit(10);
    text.get(at..at + len)?.iter().try_fold(0, |value, byte| Some(value * 10 + digit(byte)?))
}

/// The value and length of the integer that starts `text`: a lone zero, or up to nine digits.
fn integer(text: &[u8]) -> Option<(u32, usize)> {
    let most = if *text.first()? == b'0' { 1 } else { 9 };
    let len = text.iter().take(most).take_while(|byte| byte.is_ascii_digit()).count();
    digits(text, 0, len).filter(|_| len > 0).map(|value| (value, len))
}

fn ends_number(text: &[u8], at: usize) -> bool {
    !text.get(at).is_some_and(u8::is_ascii_digit)
}

#[derive(Default)]
pub(super) struct Numbers {
    last_day: u32,
}

impl Numbers {
    /// Codes the pattern that `text` starts with, if any, and returns its length.
    /// Unless `all` is set, only dates and times are coded.
    pub(super) fn encode(&mut self, text: &[u8], all: bool, out: &mut Vec<u8>) -> Option<usize> {
        if let [b'.', ..] = text {
            let hundredths = digits(text, 1, 2).filter(|_| all && ends_number(text, 3))?;
            out.extend([HUNDREDTHS, hundredths as u8]);
            return Some(3);
        }
        if let Some(len) = self.date(text, out).or_else(|| time(text, out)) {
            return Some(len);
        }
        let (value, len) = integer(text)?;
        let second = text.get(len + 1..).and_then(integer);
        match (text.get(len), second) {
            (Some(b'-'), Some((end, end_len)))
                if all && value < 1 << 16 && (value + 1..value + 256).contains(&end) =>
            {
                out.extend([RANGE, (value >> 8) as u8, value as u8, (end - value) as u8]);
                return Some(len + 1 + end_len);
            }
            (Some(b'.'), Some((tenths, 1))) if all && value < 25 && ends_number(text, len + 2) => {
                out.extend([TENTHS, (value * 10 + tenths) as u8]);
                return Some(len + 2);
            }
            _ if all && (FIRST_YEAR..FIRST_YEAR + 256).contains(&value) => {
                out.extend([YEAR, (value - FIRST_YEAR) as u8]);
            }
            // One digit is shorter as text.
            _ if len == 1 || !all => out.extend(&text[..len]),
            _ => {
                let extra_bytes = value.ilog2() as usize / 8;
                out.push(INTEGER + extra_bytes as u8);
                out.extend(&value.to_be_bytes()[3 - extra_bytes..]);
            }
        }
        Some(len)
    }

    fn date(&mut self, text: &[u8], out: &mut Vec<u8>) -> Option<usize> {
        let (form, len, year, month, day) = match text {
            [_, _, _, _, b'-', _, _, b'-', ..] => {
                (0, 10, digits(text, 0, 4)?, digits(text, 5, 2)?, digits(text, 8, 2)?)
            }
            [_, _, b'-', _, _, _, b'-', ..] => {
                let month = MONTHS.iter().position(|name| name.as_bytes() == &text[3..6])?;
                (NAMED_MONTH, 11, digits(text, 7, 4)?, month as u32 + 1, digits(text, 0, 2)?)
            }
            _ => return None,
        };
        if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
            return None;
        }
        let day = (year.checked_sub(FIRST_DATE_YEAR)? * 12 + month - 1) * 31 + day - 1;
        let [high, low] = u16::try_from(day).ok()?.to_be_bytes();
        match day.checked_sub(self.last_day).and_then(|days| u8::try_from(days).ok()) {
            Some(days) => out.extend([DATE, form | AFTER_LAST, days]),
            None => out.extend([DATE, form, high, low]),
        }
        self.last_day = day;
        Some(len)
    }

    /// Writes the pattern that follows `flag`.
    pub(super) fn decode(
        &mut self,
        flag: u8,
        coded: &mut Cursor,
        out: &mut Vec<u8>,
    ) -> Result<(), Damage> {
        let mut read = |len: u8| -> Result<u32, Damage> {
            Ok(coded.take(len.into())?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
        };
        let written = match flag {
            INTEGER..=LAST_INTEGER => write!(out, "{}", read(flag - INTEGER + 1)?),
            YEAR => write!(out, "{}", FIRST_YEAR + read(1)?),
            HUNDREDTHS => write!(out, ".{:02}", read(1)?),
            TENTHS => read(1).map(|tenths| write!(out, "{}.{}", tenths / 10, tenths % 10))?,
            RANGE => {
                let start = read(2)?;
                write!(out, "{start}-{}", start + read(1)?)
            }
            DATE => {
                let form = read(1)? as u8;
                let day = if form & AFTER_LAST == 0 { read(2)? } else { self.last_day + read(1)? };
                self.last_day = day & 0xFFFF;
                let (year, month, day) = (FIRST_DATE_YEAR + day / 372, day / 31 % 12, day % 31 + 1);
                match form & NAMED_MONTH {
                    0 => write!(out, "{year}-{:02}-{day:02}", month + 1),
                    _ => write!(out, "{day:02}-{}-{year}", MONTHS[month as usize]),
                }
            }
            _ => {
                let (hour, minute) = (read(1)?, read(1)?);
                match hour.checked_sub(TWELVE_HOURS) {
                    None => write!(out, "{hour:02}:{minute:02}"),
                    Some(hour) => {
                        let half = if hour < 12 { "am" } else { "pm" };
                        write!(out, "{}:{minute:02}{half}", (hour + 11) % 12 + 1)
                    }
                }
            }
        };
        written.map_err(Damage::from)
    }
}

fn time(text: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let colon = text.iter().take(3).position(|&byte| byte == b':')?;
    let hour = digits(text, 0, colon)?;
    let minute = digits(text, colon + 1, 2).filter(|&minute| minute < 60)?;
    let (hour, len) = match &text[colon + 3..] {
        [half @ (b'a' | b'p'), b'm', ..] if text[0] != b'0' && (1..=12).contains(&hour) => {
            (TWELVE_HOURS + hour % 12 + if *half == b'p' { 12 } else { 0 }, colon + 5)
        }
        _ if colon == 2 && hour < 24 => (hour, 5),
        _ => return None,
    };
    out.extend([TIME, hour as u8, minute as u8]);
    Some(len)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_pattern_has_its_flag_and_size() {
        let (mut encoder, mut decoder) = (Numbers::default(), Numbers::default());
        for (text, flag, size) in [
            ("255", INTEGER, 2),
            ("999999999", LAST_INTEGER, 5),
            ("2007-03-31", DATE, 4),
            ("02-APR-2007", DATE, 3),
            ("2153-02-26", DATE, 4),
            ("1999", YEAR, 2),
            ("09:05", TIME, 3),
            ("12:15am", TIME, 3),
            ("1:15pm", TIME, 3),
            ("115-132", RANGE, 4),
            ("24.9", TENTHS, 2),
            (".05", HUNDREDTHS, 2),
        ] {
            let (mut coded, mut back) = (Vec::new(), Vec::new());
            assert_eq!(
                encoder.encode(text.as_bytes(), true, &mut coded),
                Some(text.len()),
                "{text}"
            );
            assert_eq!((coded[0], coded.len()), (flag, size), "{text}");
            decoder.decode(flag, &mut Cursor(&coded[1..]), &mut back).unwrap();
            assert_eq!(back, text.as_bytes());
        }
    }
}
