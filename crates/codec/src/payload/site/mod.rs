//! The site codec. Text that pages share is sent once, and each page is coded as if it continued
//! that text.
//!
//! Text is cut into tokens, which get identifiers. LZ77 over the identifiers reaches the shared
//! text and the whole page, and its steps are entropy coded with tables trained on the site. The
//! decoder reads the base stream, then a template's stream if the page has one, then the page's.
//! `js-stub/site-decoder.js` is the same decoder in JavaScript.

mod ans;
mod coder;
mod decode;
mod encode;
mod fit;
mod model;
mod parse;
mod primed;
mod references;
mod sample;
mod select;
mod spell;
mod symbols;
mod tables;
#[cfg(test)]
mod tests;
mod tokens;
mod train;
mod vocabulary;
mod window;

pub use model::{Model, StoredModel};
pub use primed::Primed;
pub use references::{Assignment, LeastSaving, PageTexts, Reference, choose_references};
pub use sample::Sample;
pub use train::{train, train_for_storage};
