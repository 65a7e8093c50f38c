//! Runs lol_html over a page, for its handlers alone: nothing is rewritten.

use lol_html::errors::RewritingError;
use lol_html::{AsciiCompatibleEncoding, HtmlRewriter, MemorySettings, Settings};

/// The most memory that lol_html may use for one page.
///
/// lol_html counts an element as open until its end tag, even an element that needs no end tag,
/// such as `<td>`. This limit has room for four million open elements, which is the most that the
/// minifier can leave in a page. Memory is only taken as it is needed, and reaching the limit gives
/// an error and not an abort.
const MOST_MEMORY: usize = 768 << 20;

/// What to do with markup whose tokens depend on the tree, such as `<select><xmp><script>`.
#[derive(PartialEq)]
pub(crate) enum Ambiguity {
    Fail,
    Guess,
}

/// Feeds the `parts` of a page, in order, to the `handlers`.
pub(crate) fn parse(
    parts: &[&[u8]],
    handlers: Settings,
    ambiguity: Ambiguity,
) -> Result<(), RewritingError> {
    let mut settings = handlers
        .with_strict(ambiguity == Ambiguity::Fail)
        .with_memory_settings(MemorySettings::new().with_max_allowed_memory_usage(MOST_MEMORY));
    // In Windows-1252 every byte is a character, so any page can be read in it. The markup comes
    // out right, because it is ASCII in every encoding that we convert.
    if let Some(encoding) = AsciiCompatibleEncoding::new(encoding_rs::WINDOWS_1252) {
        settings = settings.with_encoding(encoding);
    }
    let mut rewriter = HtmlRewriter::new(settings, |_: &[u8]| {});
    parts.iter().try_for_each(|part| rewriter.write(part))?;
    rewriter.end()
}
