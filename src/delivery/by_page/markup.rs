//! Reads the script tags of a stub, exactly as a build writes them.

use memchr::memmem::find;

use super::names::FileRole;
use super::stub::NamedFile;

const SCRIPT_END: &[u8] = b"</script>";

pub(in crate::delivery) struct ScriptTag<'a> {
    attributes: Vec<(&'a [u8], &'a [u8])>,
    /// The offset just after the script's end tag.
    pub(in crate::delivery) end: usize,
}

impl<'a> ScriptTag<'a> {
    /// Reads the script element at `start`. Returns `None` unless the element is complete and has
    /// only the attributes that a build writes, because another attribute, such as `defer` or
    /// `type`, could keep the script from running in order.
    pub(in crate::delivery) fn at(page: &'a [u8], start: usize) -> Option<Self> {
        let mut rest = page.get(start..)?.strip_prefix(b"<script")?;
        let mut attributes = Vec::new();
        while let Some(attribute) = rest.strip_prefix(b" ") {
            let name = until(attribute, b"= >");
            rest = &attribute[name.len()..];
            let value = match rest {
                [b'=', b'"', quoted @ ..] => {
                    let value = until(quoted, b"\"");
                    rest = quoted.get(value.len() + 1..)?;
                    value
                }
                [b'=', bare @ ..] => {
                    let value = until(bare, b" >");
                    rest = &bare[value.len()..];
                    value
                }
                _ => &[],
            };
            if name != b"src" && !name.starts_with(b"data-") {
                return None;
            }
            attributes.push((name, value));
        }
        let code = rest.strip_prefix(b">")?;
        let end = page.len() - code.len() + find(code, SCRIPT_END)? + SCRIPT_END.len();
        Some(Self { attributes, end })
    }

    pub(in crate::delivery) fn get(&self, name: &str) -> Option<&'a [u8]> {
        let found = self.attributes.iter().find(|(own, _)| *own == name.as_bytes());
        found.map(|&(_, value)| value)
    }

    /// The file that this tag loads, if the file is one of ours.
    pub(in crate::delivery) fn file(&self) -> Option<NamedFile> {
        NamedFile::from_url(self.get("src")?)
    }

    pub(in crate::delivery) fn file_in_role(&self, role: FileRole) -> Option<NamedFile> {
        self.file().filter(|file| file.role() == Some(role))
    }
}

/// The length of the tag that `text` begins with, up to its `>`.
pub(in crate::delivery) fn tag_length(text: &[u8]) -> usize {
    let mut open_quote = None;
    for (at, &byte) in text.iter().enumerate() {
        match open_quote {
            None if byte == b'>' => return at,
            None if matches!(byte, b'"' | b'\'') => open_quote = Some(byte),
            Some(quote) if quote == byte => open_quote = None,
            _ => {}
        }
    }
    text.len()
}

pub(in crate::delivery) fn until<'a>(text: &'a [u8], ends: &[u8]) -> &'a [u8] {
    &text[..text.iter().position(|byte| ends.contains(byte)).unwrap_or(text.len())]
}

/// The plain copy that the link in a stub's notice leads to. A host may have put quotes around the
/// link's URL.
pub(in crate::delivery) fn linked_copy(notice: &[u8]) -> Option<NamedFile> {
    const LINK: &[u8] = b"<a href=";
    let value = until(&notice[find(notice, LINK)? + LINK.len()..], b">");
    let url = value.split(|byte| b"\"'".contains(byte)).find(|part| !part.is_empty())?;
    NamedFile::from_url(url)
}
