//! The promises that hold in every way of building, each written once as a seeded property over
//! the list in `tests/ways.json`. The fourth promise, that sites can share an origin, needs
//! browsers, and is in `tests/browser/shared-origin.test.mjs`.
//!
//! A plain run tries a few fixed seeds. `SXHC_SEED=N` begins at another seed, and
//! `SXHC_SECONDS=N` goes on to further seeds for that long, as `scripts/fuzz.sh` does.

mod damage;
mod guesses;
mod known_faults;
mod nothing_is_lost;
mod nothing_private;
mod random;
mod sample_site;
mod ways;
