//! The visually lossless minifier.
//!
//! The minified page parses to the same tree as the original, except that ordinary comments and the
//! white space in the head are gone, and other runs of white space are shorter. A run in the body
//! never vanishes, so it does not matter which elements a style sheet makes inline, and a script
//! that steps over blank text nodes still finds them. Attribute values, scripts and styles keep
//! every byte.
//!
//! A page goes through four steps:
//!
//! 1. [`cut`] finds its tokens, with lol_html unless its markup is regular.
//! 2. [`survey`] reads the style sheets and scripts that it uses.
//! 3. [`tree`] follows the open elements, to learn what may change at each token.
//! 4. [`write`] copies the spans, shortened by [`comment`], [`text`] and [`tag`].

mod assets;
mod comment;
mod cut;
mod element;
#[cfg(fuzzing)]
pub(crate) mod fuzz;
mod hydration;
mod script;
mod stack;
mod style;
mod survey;
mod tag;
#[cfg(test)]
mod tests;
mod text;
mod token;
mod tree;
mod write;

use std::path::{Path, PathBuf};

use assets::Assets;
use survey::PageTraits;
use token::Tokens;

use crate::page::{has_directives, is_verification};
use crate::paths::slashed;
use crate::script::ScriptCache;
use crate::text::{after_each, mentions};

/// Larger pages stay as they are. Tokens take several times the memory of their page.
const MAX_PAGE_BYTES: usize = 32 << 20;

/// Minifies the pages of one site.
pub(crate) struct Minifier {
    assets: Assets,
}

impl Minifier {
    /// Reads the site's style sheets and scripts. `files` are relative to the site's root, and
    /// `read` gives their bytes.
    pub(crate) fn for_site(
        files: &[PathBuf],
        read: &(dyn Fn(&Path) -> Option<Vec<u8>> + Sync),
        scripts: ScriptCache,
    ) -> Self {
        Self { assets: Assets::read(files, read, scripts) }
    }

    /// The smaller page, or `None` if it should stay as it is.
    pub(crate) fn minify(&self, path: &Path, page: &[u8]) -> Option<Vec<u8>> {
        // NUL marks UTF-16 or binary data, and ESC marks ISO-2022-JP, in which `<` can be half
        // of a character.
        let unreadable = page.len() > MAX_PAGE_BYTES || memchr::memchr2(0, 0x1b, page).is_some();
        if unreadable || is_template(page) || is_verification(&slashed(path), page) {
            return None;
        }
        let tokens = cut::tokens(page).filter(Tokens::is_document)?;
        let survey = PageTraits::of(&tokens, path, &self.assets);
        let places = tree::places(&tokens, &survey)?;
        Some(write::minified(&tokens, &places, &survey)).filter(|small| small.len() < page.len())
    }
}

/// Whether the host fills in parts of the page when it serves it, with markup and styles that we
/// cannot see.
fn is_template(page: &[u8]) -> bool {
    // A `<% … %>` template fills in text. A converted page's payload can carry such text, but the
    // minifier cannot tell what it will be.
    let opening = after_each(page, "<%").next();
    has_directives(page) || opening.is_some_and(|(_, rest)| mentions(rest, "%>"))
}
