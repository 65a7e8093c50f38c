//! What a scan learns of a page.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

use super::Allowed;
use super::code::Code;
use super::head_tags::{FoundTags, HeadTags};
use super::hints::Hints;
use super::references::References;

#[derive(Clone, Default)]
pub(crate) struct Facts {
    /// The first `<body>` tag.
    pub(crate) body_tag: Option<Range<usize>>,
    /// Where the body's content begins: after the `<body>` tag, or else at the first token that
    /// implies a body.
    pub(crate) body_start: Option<usize>,
    /// Where the payload's part of the page ends.
    pub(crate) body_end: Option<usize>,
    pub(crate) first_script: Option<usize>,
    pub(crate) is_document: bool,
    pub(crate) is_frameset: bool,
    pub(crate) is_amp: bool,
    pub(crate) has_host_form: bool,
    pub(crate) has_canonical: bool,
    pub(crate) head_encoding: Option<&'static Encoding>,
    pub(crate) body_declares_encoding: bool,
    pub(crate) hints: Hints,
    /// The offsets of the inline scripts that must wait for a style sheet.
    pub(crate) waiting_scripts: Vec<usize>,
    /// The `content` of each `<meta>` in the head that sets a Content Security Policy.
    pub(crate) policies: Vec<String>,
    /// What the page's `policies` and the host's policies allow together. The survey fills this in.
    pub(crate) allowed: Allowed,
    /// The text of the `<title>`, with its character references as they were.
    pub(crate) title: String,
    pub(super) title_start: Option<usize>,
    /// What the page says about itself to programs. The survey clears this field to save memory.
    pub(crate) head_tags: HeadTags,
    pub(super) found_tags: FoundTags,
    /// The survey clears this field and `references`, because they are too large to keep for every
    /// page.
    pub(crate) code: Code,
    pub(crate) references: References,
}

impl Facts {
    /// The bytes that go into the payload.
    pub(crate) fn body(&self) -> Option<Range<usize>> {
        Some(self.body_start?..self.body_end?)
    }

    /// The encoding in which to read the text of `page`, whose facts these are.
    pub(crate) fn text_encoding(&self, page: &[u8]) -> &'static Encoding {
        let marked = Encoding::for_bom(page).map(|(encoding, _)| encoding);
        let guess = || if str::from_utf8(page).is_ok() { UTF_8 } else { WINDOWS_1252 };
        marked.or(self.head_encoding).unwrap_or_else(guess).output_encoding()
    }

    pub(crate) fn has_scripts(&self) -> bool {
        self.first_script.is_some()
    }
}
