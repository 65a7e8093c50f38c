//! Reads the text of a DTD and hands its elements and attribute lists to a [`Grammar`].
//!
//! The text being read is the top of a stack, and a reference to a parameter entity pushes the
//! entity's text. Every push, and every byte that an entity's value gains, is paid for from one
//! allowance. That bounds the time and memory of entities that refer to each other or multiply.
//! General entities are skipped like notations, and never expanded.

use std::collections::HashMap;
use std::rc::Rc;

use super::grammar::Grammar;
use crate::millau::charset::{Charset, UTF8_BOM};
use crate::millau::syntax::{self, LineColumn, OtherMarkup};

type DtdResult<T> = Result<T, &'static str>;

/// Charged for each expansion besides its length, so that empty entities are not free.
const EXPANSION_COST: usize = 16;
/// Charged for each look-up of a file, which costs far more than a byte of text.
const LOOKUP_COST: usize = 1024;

/// Finds a file, given the path of the file that names it and the system id. Returns the path and
/// the content of the file that it found.
pub(crate) type FindFile<'a> = &'a dyn Fn(&str, &[u8]) -> Option<(String, Vec<u8>)>;

/// A text, and the path that the system ids in it are relative to.
#[derive(Clone)]
struct DtdText {
    bytes: Rc<[u8]>,
    path: Rc<str>,
}

#[derive(Clone)]
enum Entity {
    Internal(DtdText),
    /// An entity in another file. The [`DtdText`] holds the system id, not the file's content.
    External(DtdText),
}

pub(crate) struct DtdParser<'a> {
    pub grammar: Grammar,
    lookup: FindFile<'a>,
    allowance: usize,
    entities: HashMap<Vec<u8>, Entity>,
    /// The texts being read, each with the offset that has been reached.
    stack: Vec<(DtdText, usize)>,
    /// The text that `read` was given, and where its latest declaration or reference starts.
    latest: Option<(DtdText, usize)>,
}

impl<'a> DtdParser<'a> {
    pub fn new(lookup: FindFile<'a>, allowance: usize) -> Self {
        Self {
            grammar: Grammar::default(),
            lookup,
            allowance,
            entities: HashMap::new(),
            stack: Vec::new(),
            latest: None,
        }
    }

    /// Where `read` failed. A fault inside an entity is reported at the reference to that entity.
    pub fn place(&self) -> Option<LineColumn> {
        let (text, at) = self.latest.as_ref()?;
        Some(LineColumn::after(&text.bytes[..*at]))
    }

    /// Reads an internal subset or a file.
    pub fn read(&mut self, path: &str, bytes: &[u8]) -> DtdResult<()> {
        let outermost = self.admit(path, bytes)?;
        self.stack.push((outermost.clone(), 0));
        while let Some((text, at)) = self.top() {
            if Rc::ptr_eq(&text.bytes, &outermost.bytes) {
                self.latest = Some((text.clone(), at));
            }
            let rest = &text.bytes[at..];
            match rest {
                [b'%', ..] => self.expand(rest)?,
                [b'<', b'!', b'-', ..] | [b'<', b'?', ..] => {
                    let (markup, inside) =
                        OtherMarkup::starting(rest).ok_or("unfinished markup")?;
                    self.advance(markup.len_around(inside));
                }
                [b'<', b'!', b'[', ..] => self.conditional_section()?,
                [b']', b']', b'>', ..] => self.advance(3),
                [b'<', b'!', ..] => self.declaration(&text.path)?,
                _ if syntax::is_space(rest[0]) => self.advance(syntax::space_len(rest)),
                _ => return Err("text that is not a declaration"),
            }
        }
        Ok(())
    }

    fn spend(&mut self, cost: usize) -> DtdResult<()> {
        let left = self.allowance.checked_sub(cost);
        self.allowance = left.ok_or("it is too large once its parameter entities are expanded")?;
        Ok(())
    }

    fn admit(&mut self, path: &str, file: &[u8]) -> DtdResult<DtdText> {
        self.spend(file.len())?;
        let text = Charset::of(file).narrow(file).ok_or("invalid UTF-16")?;
        Ok(DtdText {
            bytes: text.strip_prefix(UTF8_BOM).unwrap_or(&text).into(),
            path: path.into(),
        })
    }

    /// The innermost text that is not yet read to its end.
    fn top(&mut self) -> Option<(DtdText, usize)> {
        while self.stack.pop_if(|(text, at)| *at >= text.bytes.len()).is_some() {}
        self.stack.last().cloned()
    }

    fn advance(&mut self, len: usize) {
        if let Some((_, at)) = self.stack.last_mut() {
            *at += len;
        }
    }

    /// Continues reading inside the parameter entity whose reference is at the start of `rest`.
    fn expand(&mut self, rest: &[u8]) -> DtdResult<()> {
        let name = reference(rest).ok_or("a malformed parameter entity reference")?;
        self.advance(name.len() + 2);
        let text = self.entity(name)?;
        self.stack.extend(text.map(|text| (text, 0)));
        Ok(())
    }

    /// Returns the text of a parameter entity. An entity whose file is missing counts as empty,
    /// because most such files only declare character names.
    fn entity(&mut self, name: &[u8]) -> DtdResult<Option<DtdText>> {
        match self.entities.get(name).cloned() {
            None => Ok(None),
            Some(Entity::Internal(text)) => {
                self.spend(text.bytes.len() + EXPANSION_COST)?;
                Ok(Some(text))
            }
            Some(Entity::External(id)) => {
                self.spend(id.bytes.len() + LOOKUP_COST)?;
                let file = (self.lookup)(&id.path, &id.bytes);
                file.map(|(path, bytes)| self.admit(&path, &bytes)).transpose()
            }
        }
    }

    /// The text up to `end`, with the entities outside its literals expanded.
    fn take_until(&mut self, end: u8) -> DtdResult<Vec<u8>> {
        let mut taken = Vec::new();
        loop {
            let (text, at) = self.top().ok_or("an unfinished declaration")?;
            let rest = &text.bytes[at..];
            let len = match rest[0] {
                byte if byte == end => {
                    self.advance(1);
                    return Ok(taken);
                }
                b'%' if reference(rest).is_some() => {
                    taken.push(b' ');
                    self.expand(rest)?;
                    continue;
                }
                b'"' | b'\'' => syntax::quoted(rest).ok_or("an unfinished literal")?.len() + 2,
                _ => syntax::name(rest).len().max(1),
            };
            taken.extend_from_slice(&rest[..len]);
            self.advance(len);
            // A name cannot continue past the end of an entity's text, so separate it from what
            // follows.
            if len == rest.len() && syntax::is_name_byte(rest[0]) && self.name_follows() {
                taken.push(b' ');
            }
        }
    }

    fn name_follows(&mut self) -> bool {
        self.top().is_some_and(|(text, at)| syntax::is_name_byte(text.bytes[at]))
    }

    fn conditional_section(&mut self) -> DtdResult<()> {
        self.advance(b"<![".len());
        if self.take_until(b'[')?.trim_ascii() == b"INCLUDE" {
            return Ok(());
        }
        let (text, at) = self.top().ok_or("an unfinished section")?;
        let mut depth = 1;
        let end = text.bytes[at..].windows(3).position(|window| {
            depth += i32::from(window == b"<![") - i32::from(window == b"]]>");
            depth == 0
        });
        self.advance(end.ok_or("an unfinished section")? + 3);
        Ok(())
    }

    fn declaration(&mut self, path: &Rc<str>) -> DtdResult<()> {
        let declaration = self.take_until(b'>')?;
        if let Some(element) = declaration.strip_prefix(b"<!ELEMENT") {
            return self.grammar.declare(element);
        }
        if let Some(list) = declaration.strip_prefix(b"<!ATTLIST") {
            self.grammar.declare_attributes(list);
            return Ok(());
        }
        let Some([b'%', rest @ ..]) =
            declaration.strip_prefix(b"<!ENTITY").map(<[u8]>::trim_ascii_start)
        else {
            return Ok(());
        };
        let rest = rest.trim_ascii_start();
        let name = syntax::name(rest);
        let mut rest = rest[name.len()..].trim_ascii_start();
        let text = |bytes: &[u8]| DtdText { bytes: bytes.into(), path: path.clone() };
        let entity = match (syntax::quoted(rest), syntax::take_system_id(&mut rest)) {
            (Some(literal), _) => Entity::Internal(text(&self.entity_value(literal)?)),
            (_, Some(id)) => Entity::External(text(id)),
            _ => return Err("a malformed entity declaration"),
        };
        self.entities.entry(name.to_vec()).or_insert(entity);
        Ok(())
    }

    /// Expands the references in an entity's value. This happens when the entity is declared and
    /// adds no spaces, so a reference there can form part of a name.
    fn entity_value(&mut self, mut literal: &[u8]) -> DtdResult<Vec<u8>> {
        let mut value = Vec::new();
        while let Some(&byte) = literal.first() {
            let len = if let Some(name) = reference(literal) {
                value.extend(self.entity(name)?.iter().flat_map(|text| text.bytes.iter()));
                name.len() + 2
            } else if let Some((character, len)) = syntax::character_reference(literal) {
                value.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
                len
            } else {
                value.push(byte);
                1
            };
            literal = &literal[len..];
        }
        Ok(value)
    }
}

/// The name in the `%name;` at the start of `text`.
fn reference(text: &[u8]) -> Option<&[u8]> {
    let name = syntax::name(text.strip_prefix(b"%")?);
    (!name.is_empty() && text.get(name.len() + 1) == Some(&b';')).then_some(name)
}
