//! Reads shells of version 1, whose whole stub stands in place of the body. Builds no longer write
//! this version.

use memchr::memmem::find;

use super::classic::unescape;
use crate::delivery::by_page::first_tag::{V1_BY_SCRIPT, V1_BY_SOURCE, begins_stub_v1};
use crate::delivery::by_page::markup::{ScriptTag, linked_copy};
use crate::delivery::by_page::stub::{Contents, NamedFile, Stub};
use crate::payload::Damage;

const STUB_END: &[u8] = b"</p '>";

/// Reads the stub that begins at `start`. Returns `None` if the tag there is not as a build wrote
/// it.
pub(in crate::delivery) fn read(page: &[u8], start: usize) -> Result<Option<Stub>, Damage> {
    if !begins_stub_v1(&page[start..]) {
        return Ok(None);
    }
    let mut stub = Stub::empty(start, 1);
    while !stub.is_shell() {
        let awaits_payload = stub.shared.iter().any(NamedFile::holds_shared_text);
        if !awaits_payload && !begins_stub_v1(&page[stub.closing.end..]) {
            return Ok(Some(stub));
        }
        read_tag(page, &mut stub).ok_or(Damage::Garbled)?;
    }
    let rest = &page[stub.closing.end..];
    let notice = &rest[..find(rest, STUB_END).ok_or(Damage::Garbled)?];
    stub.copy = linked_copy(notice);
    if let Some(reloader) = find(notice, V1_BY_SOURCE).and_then(|at| ScriptTag::at(notice, at)) {
        stub.shared.extend(reloader.file());
    }
    stub.closing.end += notice.len() + STUB_END.len();
    Ok(Some(stub))
}

fn read_tag(page: &[u8], stub: &mut Stub) -> Option<()> {
    let tag = ScriptTag::at(page, stub.closing.end)?;
    stub.closing.end = tag.end;
    let inline = tag.get("data-p");
    if let Some(stream) = inline {
        stub.contents = Contents::SiteInline(stream.to_vec());
    }
    for url in tag.get("src").or(tag.get(V1_BY_SCRIPT))?.split(|&byte| byte == b' ') {
        // Only the file's name is used. The site may have its own folder named `sxhc2`, and a
        // payload in that folder would be mistaken for a reference of a later version.
        let name = url.rsplit(|&byte| byte == b'/').next()?;
        let file =
            NamedFile { url: str::from_utf8(url).ok()?.into(), ..NamedFile::from_url(name)? };
        if file.is_shared() {
            stub.shared.push(file);
        } else if tag.get("data-n").is_some() {
            stub.contents = Contents::Classic { file, inline: inline.map(unescape) };
        } else {
            stub.contents = Contents::SiteBeside { file, key: None };
        }
    }
    Some(())
}
