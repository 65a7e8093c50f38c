//! The places in a page that the fragment of a link can name.
//!
//! Only `--entry-pages anchors` needs them, and finding them means a look at every element. So they
//! are not part of the scan that every page gets.

use encoding_rs::Encoding;
use lol_html::{Settings, element};
use rustc_hash::FxHashSet;

use super::head_tags::{decoded, quoted};
use super::parser::{Ambiguity, parse};

/// Every id in the page and every name of an `<a>`, without duplicates. Each is quoted as an
/// attribute value.
pub(crate) fn anchors(page: &[u8], encoding: &'static Encoding) -> Vec<String> {
    let mut anchors = Vec::new();
    let mut seen = FxHashSet::default();
    let handlers =
        Settings::new().append_element_content_handler(element!("[id],a[name]", |element| {
            let name = element.get_attribute("name").filter(|_| element.tag_name() == "a");
            for anchor in element.get_attribute("id").into_iter().chain(name) {
                if !anchor.is_empty() && seen.insert(anchor.clone()) {
                    anchors.push(quoted(&decoded(&anchor, encoding)));
                }
            }
            Ok(())
        }));
    // A page that does not parse has failed its scan too, and stays plain.
    let _ = parse(&[page], handlers, Ambiguity::Guess);
    anchors
}
