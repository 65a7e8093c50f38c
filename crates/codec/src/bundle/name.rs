//! A bundle's name: the start of its SHA-256. So a name means the same bytes in every build.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use sxhc_common::damage::Damage;

pub(super) const NAME_BYTES: usize = 6;

/// Written as 12 hexadecimal digits in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct BundleName(pub(super) [u8; NAME_BYTES]);

impl BundleName {
    pub fn of(bundle: &[u8]) -> Self {
        let hash = Sha256::digest(bundle);
        Self(std::array::from_fn(|at| hash[at]))
    }
}

impl fmt::Display for BundleName {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(out, "{byte:02x}"))
    }
}

impl FromStr for BundleName {
    type Err = Damage;

    fn from_str(text: &str) -> Result<Self, Damage> {
        let number = u64::from_str_radix(text, 16).map_err(|_| Damage::Garbled)?.to_be_bytes();
        let name = Self(std::array::from_fn(|at| number[number.len() - NAME_BYTES + at]));
        if name.to_string() == text { Ok(name) } else { Err(Damage::Garbled) }
    }
}

impl From<BundleName> for String {
    fn from(name: BundleName) -> Self {
        name.to_string()
    }
}

impl TryFrom<String> for BundleName {
    type Error = Damage;

    fn try_from(text: String) -> Result<Self, Damage> {
        text.parse()
    }
}
