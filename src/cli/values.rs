//! Parsers for the values of flags that several commands have.

use std::num::NonZeroUsize;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use sxhc::Host;

/// The values of a flag, each with its spelling, the library's value, and what `--help` says of it.
/// They are in a table, and not derived from the enums, to keep clap out of the library's API.
pub type Choices<T> = &'static [(&'static str, T, &'static str)];

pub const HOSTS: Choices<Host> = &[
    ("gzip", Host::Gzip, "Any host that compresses with gzip"),
    ("brotli", Host::Brotli, "Any host that compresses with brotli"),
    ("none", Host::None, "Any host that does not compress"),
    ("github-pages", Host::GithubPages, "GitHub Pages"),
    ("gitlab-pages", Host::GitlabPages, "GitLab Pages"),
    ("cloudflare", Host::Cloudflare, "Cloudflare Pages"),
    ("netlify", Host::Netlify, "Netlify"),
    ("vercel", Host::Vercel, "Vercel"),
    ("s3", Host::S3, "An S3 bucket"),
    ("file", Host::File, "No server: the site is opened from disk"),
    ("device", Host::Device, "A small server that stores and sends .gz files"),
];

pub fn choice<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
    let named =
        |name: String| choices.iter().find(|it| it.0 == name).map(|it| it.1).ok_or("unknown");
    PossibleValuesParser::new(names).try_map(named)
}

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
