//! Finds the stub in a built page, and hands it to the reader of its version.

use std::ops::ControlFlow;
use std::path::Path;

use crate::delivery::by_page::first_tag::first_tag_of_ours;
use crate::delivery::by_page::names::VERSION;
use crate::delivery::by_page::stub::Stub;
use crate::delivery::{shell, worker};
use crate::page::head::{self, Token};
use crate::paths::has_extension;
use crate::payload::Damage;

/// The extensions of text files that people write by hand. Such a file may quote a stub as an
/// example.
const PROSE: [&str; 7] = ["md", "markdown", "mdx", "rst", "adoc", "org", "txt"];

/// Why a page with a tag of ours cannot be read.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Unreadable {
    #[error("it is a built page of version {0}, which needs a newer sxhc")]
    Newer(u32),
    #[error(transparent)]
    Damaged(#[from] Damage),
}

pub(crate) fn recognise(page: &[u8]) -> Result<Option<Stub>, Unreadable> {
    match first_tag_of_ours(page) {
        None => Ok(None),
        Some((1, start)) => Ok(shell::v1::read(page, start)?),
        Some((version @ 2..=VERSION, start)) => match worker::tag::read(page, start, version) {
            Some(stub) => Ok(Some(stub)),
            None => Ok(shell::read::read(page, start, version)?),
        },
        Some((version, _)) => Err(Unreadable::Newer(version)),
    }
}

/// Whether a file is prose, so that a stub in it is only an example. The extension alone does not
/// decide, because somebody may have renamed a shell to `.txt`. A shell begins with markup, whereas
/// prose begins with text.
pub(crate) fn quotes_a_stub(path: &Path, text: &[u8]) -> bool {
    if !has_extension(path, &PROSE) {
        return false;
    }
    let mut begins_with_text = false;
    head::walk(text, |token, _| {
        match token {
            Token::Text => begins_with_text = true,
            Token::Tag(tag) if matches!(&*tag.tag_name(), "html" | "head" | "body" | "script") => {}
            Token::Tag(_) | Token::Note => return ControlFlow::Continue(()),
        }
        ControlFlow::Break(())
    });
    begins_with_text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_old_stub_after_the_body_tag_wins_over_a_tag_before_it() {
        let head = "<script src=sxhc1-cccccccc.js></script><body>";
        let stub = "<script src=sxhc1-aaaaaaaa.js></script><script src=bbbbbbbb.js></script></p '>";
        let found = recognise(format!("{head}{stub}").as_bytes()).unwrap().unwrap();
        assert_eq!(found.closing, head.len()..head.len() + stub.len());
    }

    #[test]
    fn a_later_version_is_named_and_a_quoted_tag_is_not_ours() {
        for tag in ["<script src=../sxhc4-aaaaaaaa.js>", "<script data-sxhc4=x>"] {
            assert!(matches!(recognise(tag.as_bytes()), Err(Unreadable::Newer(4))), "{tag}");
            for quoted in [format!("<!--{tag}-->"), format!("<textarea>{tag}</textarea>")] {
                assert!(matches!(recognise(quoted.as_bytes()), Ok(None)), "{quoted}");
            }
        }
    }
}
