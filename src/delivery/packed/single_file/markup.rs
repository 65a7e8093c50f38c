//! Finds the parts of a single file in its markup.
//!
//! A host or an editor may have rewritten that markup: quoted or reordered the attributes, indented
//! the blocks, or added scripts of its own. Such a file still opens, so it is read with an HTML parser.

use std::borrow::Cow;
use std::collections::HashMap;

use encoding_rs::{Encoding, UTF_8};
use lol_html::html_content::Element;
use lol_html::{Settings, element};
use memchr::memmem;

use crate::page::parser::{Ambiguity, parse};

/// A single file is marked by a `<meta name=generator>`, whose `content` is this text and the version.
pub(super) const GENERATOR: &str = "sxhc single-file ";
/// Browsers neither run nor show a script of an unknown type.
pub(super) const BLOCK_TYPE: &str = "sxhc";

#[derive(Default)]
pub(super) struct Markup<'a> {
    /// The version in the `<meta name=generator>`, unless that tag has been removed.
    pub(super) version: Option<u8>,
    /// The text of each block, by its name. It is `None` if the file ends inside the block.
    pub(super) blocks: HashMap<String, Option<&'a [u8]>>,
    /// The text of each whole script after the last block. The runtime should be among them.
    pub(super) last_scripts: Vec<&'a [u8]>,
}

impl<'a> Markup<'a> {
    pub(super) fn of(file: &'a [u8]) -> Self {
        let mut markup = Self::default();
        let handlers = Settings::new().append_element_content_handler(element!(
            "meta[content], script",
            |element| {
                markup.visit(element, file);
                Ok(())
            }
        ));
        // If the parser gives up, the parts that it has not reached count as missing.
        drop(parse(&[file], handlers, Ambiguity::Guess));
        markup
    }

    fn visit(&mut self, element: &Element, file: &'a [u8]) {
        if element.tag_name() == "meta" {
            let content = element.get_attribute("content").unwrap_or_default();
            self.version = self.version.or_else(|| content.strip_prefix(GENERATOR)?.parse().ok());
            return;
        }
        let rest = file.get(element.source_location().bytes().end..).unwrap_or_default();
        let is_end_tag = |&at: &usize| {
            rest.get(at..at + "</script".len())
                .is_some_and(|it| it.eq_ignore_ascii_case(b"</script"))
        };
        let text = memmem::find_iter(rest, "</").find(is_end_tag).map(|end| &rest[..end]);
        if element.get_attribute("type").as_deref() == Some(BLOCK_TYPE) {
            self.blocks.insert(element.get_attribute("id").unwrap_or_default(), text);
            self.last_scripts.clear();
        } else {
            self.last_scripts.extend(text);
        }
    }
}

/// An editor may have saved the file as UTF-16, which browsers still open.
pub(super) fn as_utf8(file: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(file) {
        Some((encoding, _)) if encoding != UTF_8 => {
            encoding.decode(file).0.into_owned().into_bytes().into()
        }
        _ => file.into(),
    }
}
