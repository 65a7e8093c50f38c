//! Parsers for the values of flags that several commands have.

use std::num::NonZeroUsize;

pub fn size(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a number of bytes, or one with kB, MB, GB, KiB, MiB or GiB";
    let digits = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let unit: u64 = match text[digits.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => return digits.trim().parse().or(Err(EXPECTED)),
        "kb" => 1000,
        "mb" => 1000_u64.pow(2),
        "gb" => 1000_u64.pow(3),
        "kib" => 1 << 10,
        "mib" => 1 << 20,
        "gib" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let number = digits.trim().parse::<f64>().ok().filter(|it| it.is_finite() && *it >= 0.0);
    Ok((number.ok_or(EXPECTED)? * unit as f64).round() as u64)
}

pub fn threads(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().or(Err("expected a number from 1 up"))
}
