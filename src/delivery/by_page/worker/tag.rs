//! The script tag that this delivery adds to a page: where it goes, and how it is found again.

use std::ops::ControlFlow;

use super::files::reader_name;
use crate::delivery::by_page::conversion::{PageToConvert, Splice};
use crate::delivery::by_page::names::{FileRole, PAGE_SCRIPT, VERSION, WORKER};
use crate::delivery::by_page::shell::{before_end_tag, earliest_place};
use crate::delivery::by_page::stub::{Contents, NamedFile, Stub};
use crate::page::Reason;
use crate::page::head::{Token, raw_text_end, walk};
use crate::settings::Settings;
use crate::text::mentions;

/// Browsers look for a declaration of the encoding in this many bytes at the start of a page.
const PRESCAN_BYTES: usize = 1024;
/// This is more than the length of any `<meta>` that declares an encoding.
const DECLARATION_BYTES: usize = 100;

pub(super) fn splice(settings: &Settings, page: &PageToConvert) -> Result<Splice, Reason> {
    let mut text = format!(
        "<script{} async src={}{PAGE_SCRIPT} data-sxhc{VERSION}></script>",
        settings.script_attribute(),
        page.addresses.root
    );
    let mut at = place(page);
    if page.reads_pages {
        text.insert_str(0, &reader_tag(settings, page));
        at = earliest_place(page.bytes, page.facts);
    }
    if could_hide_encoding(page.bytes, at, text.len()) && !settings.allows(Reason::GuessedEncoding)
    {
        return Err(Reason::GuessedEncoding);
    }
    Ok(Splice { span: at..at, text: text.into_bytes() })
}

/// The tag that loads the reader, which removes our tags from the pages that this page's scripts
/// fetch. The reader must therefore run before those scripts.
pub(super) fn reader_tag(settings: &Settings, page: &PageToConvert) -> String {
    let url = format!("{}{}", page.addresses.root, reader_name());
    format!("<script{} src={url}></script>", settings.script_attribute())
}

/// The offset for our tag. The tag goes at the end of the head, where the browser has already
/// requested the page's own files. If the head has a `<base>`, the tag goes before it, because the
/// base would change where the tag's URL leads.
fn place(page: &PageToConvert) -> usize {
    if page.facts.body_start.is_none() {
        return earliest_place(page.bytes, page.facts);
    }
    let head_end = before_end_tag(page.bytes, page.facts);
    let mut place = head_end;
    walk(&page.bytes[..head_end], |token, span| match token {
        Token::Tag(tag) if tag.tag_name() == "base" => {
            place = span.start;
            ControlFlow::Break(())
        }
        _ => ControlFlow::Continue(()),
    });
    place
}

/// Whether inserting `length` bytes at `at` could push the declaration of the encoding beyond the
/// bytes that browsers search for it.
fn could_hide_encoding(page: &[u8], at: usize, length: usize) -> bool {
    let start = at.max(PRESCAN_BYTES.saturating_sub(length + DECLARATION_BYTES));
    let pushed_out = page.get(start..PRESCAN_BYTES.min(page.len())).unwrap_or_default();
    let mut squeezed = pushed_out.to_ascii_lowercase();
    squeezed.retain(|byte| !byte.is_ascii_whitespace());
    mentions(&squeezed, "charset=")
}

/// Reads the stub that begins with our script at `start`. The page's content does not depend on the
/// tag, so we accept the tag even if another tool has changed its quotes or the order of its
/// attributes.
pub(in crate::delivery) fn read(page: &[u8], start: usize, version: u32) -> Option<Stub> {
    let mut stub = Stub::empty(start, version);
    let (mut source, mut end) = script_at(page, start)?;
    let reader = NamedFile::from_url(source.as_bytes());
    if let Some(reader) = reader.filter(|file| file.role() == Some(FileRole::Reader)) {
        stub.shared.push(reader);
        (source, end) = script_at(page, end)?;
    }
    let root = source.strip_suffix(PAGE_SCRIPT)?.to_owned();
    stub.closing.end = end;
    stub.shared.extend([at_root(&root, PAGE_SCRIPT), at_root(&root, WORKER)]);
    stub.contents = Contents::Worker { root };
    Some(stub)
}

/// The `src` of the script whose tag is the first token from `start` on, and the offset after its
/// end tag.
fn script_at(page: &[u8], start: usize) -> Option<(String, usize)> {
    let mut source = None;
    let mut start_tag_end = start;
    walk(&page[start..], |token, span| {
        if let Token::Tag(tag) = token {
            source = tag.get_attribute("src");
            start_tag_end = start + span.end;
        }
        ControlFlow::Break(())
    });
    Some((source?, raw_text_end(page, start_tag_end, "script")?))
}

pub(super) fn at_root(root: &str, name: &str) -> NamedFile {
    NamedFile { url: format!("{root}{name}"), name: name.to_owned() }
}
