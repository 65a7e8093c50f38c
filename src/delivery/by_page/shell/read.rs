//! Reads a stub of version 2 or 3.

use memchr::memmem::find;

use super::classic;
use super::frame::{INERT_END, MARK, NOTICE_START};
use crate::delivery::by_page::markup::{ScriptTag, linked_copy};
use crate::delivery::by_page::names::FileRole;
use crate::delivery::by_page::stub::{Contents, Stub};
use crate::payload::Damage;
use crate::text::tag_starts;

/// Reads the stub that begins at `start`. Returns `None` if the tag there is not as a build writes
/// it.
pub(in crate::delivery) fn read(
    page: &[u8],
    start: usize,
    version: u32,
) -> Result<Option<Stub>, Damage> {
    let mut stub = Stub::empty(start, version);
    if let Some(tag) = ScriptTag::at(page, start)
        && let Some(reader) = tag.file_in_role(FileRole::Reader)
    {
        stub.shared.push(reader);
        stub.closing.end = tag.end;
    }
    let first_tag = ScriptTag::at(page, stub.closing.end)
        .filter(|tag| classic::is_first_tag(tag) || tag.file_in_role(FileRole::Shared).is_some());
    let Some(first_tag) = first_tag else {
        // A plain page has only the reader's tag.
        return Ok((!stub.shared.is_empty()).then_some(stub));
    };
    stub.shared.extend(first_tag.file());
    read_rest(page, first_tag.end, &mut stub).ok_or(Damage::Garbled)?;
    Ok(Some(stub))
}

fn read_rest(page: &[u8], inert_start: usize, stub: &mut Stub) -> Option<()> {
    let next = |text: &str, from: usize| Some(from + find(&page[from..], text.as_bytes())?);
    let inert_end = next(INERT_END, inert_start)?;
    let first_mark = next(MARK, inert_start)?;
    stub.opening.end = first_mark + MARK.len();
    stub.closing.start = next(MARK, stub.opening.end).filter(|&at| at < inert_end)?;
    stub.last_lines = inert_end..inert_end;
    if stub.version > 2 {
        take_line_breaks(&page[..inert_end], stub)?;
    }
    stub.copy = linked_copy(&page[stub.closing.start..stub.last_lines.start]);

    let hints = &page[inert_start..first_mark];
    let mut hinted = tag_starts(hints, "<script").filter_map(|at| ScriptTag::at(hints, at));
    let mut helper = hinted.find_map(|tag| tag.file_in_role(FileRole::Helper));

    stub.closing.end = inert_end + INERT_END.len();
    while !stub.is_shell() {
        let tag = ScriptTag::at(page, stub.closing.end)?;
        stub.closing.end = tag.end;
        if let Some(contents) = classic::contents(&tag) {
            stub.contents = contents;
        } else if let Some(stream) = tag.get("data-p") {
            helper = Some(tag.file_in_role(FileRole::Helper)?);
            if tag.get("data-more").is_none() {
                stub.contents = Contents::SiteInline(stream.to_vec());
            } else if stub.first_part.replace(stream.to_vec()).is_some() {
                return None;
            }
        } else if let Some(key) = tag.get("data-k") {
            let file = tag.file().filter(|file| file.role().is_none())?;
            let key = Some(String::from_utf8_lossy(key).into_owned());
            stub.contents = Contents::SiteBeside { file, key };
        } else {
            stub.shared.push(tag.file().filter(|file| file.holds_shared_text())?);
        }
    }
    stub.shared.extend(helper);
    Some(())
}

/// Extends the stub's ranges over the line breaks that belong to the stub. `page` is the shell up
/// to `</noframes>`. Git may have changed the line breaks to CR LF, and a minifier may have dropped
/// them.
fn take_line_breaks(page: &[u8], stub: &mut Stub) -> Option<()> {
    const LINE_BREAKS: [&[u8]; 2] = [b"\r\n", b"\n"];
    let own = &page[stub.opening.end..stub.closing.start];
    let own = LINE_BREAKS.iter().find_map(|it| own.strip_prefix(*it)).unwrap_or(own);
    stub.opening.end = stub.closing.start - own.len();
    let own = LINE_BREAKS.iter().find_map(|it| own.strip_suffix(*it)).unwrap_or(own);
    stub.closing.start = stub.opening.end + own.len();

    let notice = stub.closing.start + find(&page[stub.closing.start..], NOTICE_START.as_bytes())?;
    if let Some(at) = find(&page[notice..], b"\n") {
        stub.last_lines.start = notice + at + 1;
    }
    Some(())
}
