//! The element declarations of a DTD, and the names in its attribute lists.

use std::collections::HashMap;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::model::{MAX_NESTING, MAX_PARTICLES, Particle, Repeat, Term, VisitBudget};
use crate::millau::scan::{Scanned, TagKind};
use crate::millau::syntax;

#[derive(Default)]
pub(crate) struct Grammar {
    numbers: HashMap<Vec<u8>, u32>,
    /// Each element's name, by its number. Elements are numbered in the order in which the element
    /// declarations first mention them.
    pub names: Vec<Vec<u8>>,
    /// Each element's content model, by its number. It is `None` for an element that a model names
    /// but that is never declared.
    models: Vec<Option<Particle>>,
    /// Maps an element's name to the names of its attributes.
    attributes: HashMap<Vec<u8>, Vec<Vec<u8>>>,
    particles: usize,
    /// A hash of the element declarations, by which equal DTDs are recognised.
    pub fingerprint: u64,
}

const MALFORMED: &str = "a malformed element declaration";

impl Grammar {
    pub fn is_empty(&self) -> bool {
        self.models.is_empty()
    }

    pub fn number(&self, name: &[u8]) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    pub fn model(&self, element: u32) -> Option<&Particle> {
        self.models.get(element as usize)?.as_ref()
    }

    /// The names of the attributes that are declared for an element.
    pub fn attributes(&self, element: u32) -> &[Vec<u8>] {
        self.attributes.get(&self.names[element as usize]).map_or(&[], Vec::as_slice)
    }

    /// Returns the model of each element in `names`. Inside the models, elements are renumbered to
    /// their indices in `names`.
    pub fn models_of<'a>(&self, names: impl Iterator<Item = &'a [u8]>) -> Vec<Option<Particle>> {
        let numbers: Vec<Option<u32>> = names.map(|name| self.numbers.get(name).copied()).collect();
        let places: HashMap<u32, u32> =
            numbers.iter().zip(0..).filter_map(|(&number, at)| Some((number?, at))).collect();
        let renumber = |model: &Particle| model.renumber(&|number| places.get(&number).copied());
        numbers.iter().map(|&number| self.models[number? as usize].as_ref().map(renumber)).collect()
    }

    /// Whether every element is declared and has children that its model allows. Attributes and
    /// text do not matter to the codec, so they are not checked.
    pub fn allows(&self, document: &Scanned) -> bool {
        let mut budget = VisitBudget::for_steps(document.steps);
        let check =
            |_, model: &Particle, children: &[u32]| model.choose(children, &mut budget).map(drop);
        self.each_element(document, check).is_some()
    }

    /// Returns a record for each element, in the order of the start tags. A record lists the
    /// choices that [`Particle::choose_by_element`] notes. Returns `None` unless the DTD allows the
    /// document.
    pub fn records(&self, document: &Scanned) -> Option<Vec<Vec<u32>>> {
        let mut budget = VisitBudget::for_steps(document.steps);
        let mut records = Vec::new();
        self.each_element(document, |place, model, children| {
            records.resize(records.len().max(place + 1), Vec::new());
            records[place] = model.choose_by_element(children, &mut budget)?;
            Some(())
        })?;
        Some(records)
    }

    /// Calls `visit` for each element as it ends, with the index of its start tag among all start
    /// tags, its model and its children.
    fn each_element(
        &self,
        document: &Scanned,
        mut visit: impl FnMut(usize, &Particle, &[u32]) -> Option<()>,
    ) -> Option<()> {
        // The children of all open elements, end to end.
        let mut children = Vec::new();
        // For each open element, the index of its start tag, and where its children begin in
        // `children`.
        let mut open = Vec::new();
        let mut started = 0;
        for tag in document.tags() {
            if tag.kind != TagKind::End {
                children.push(self.number(tag.name)?);
                open.push((started, children.len()));
                started += 1;
            }
            if tag.kind != TagKind::Start {
                let (place, first_child) = open.pop()?;
                visit(place, self.model(children[first_child - 1])?, &children[first_child..])?;
                children.truncate(first_child);
            }
        }
        Some(())
    }

    /// Adds the declaration that stands between `<!ELEMENT` and `>`. If a name is declared twice,
    /// the first declaration counts.
    pub(crate) fn declare(&mut self, declaration: &[u8]) -> Result<(), &'static str> {
        self.fingerprint = xxh3_64_with_seed(declaration, self.fingerprint);
        let mut rest = declaration.trim_ascii_start();
        let element = self.take_name(&mut rest)?;
        let model = match rest.trim_ascii() {
            b"EMPTY" => Particle::new(Term::Sequence(Vec::new()), Repeat::Once),
            b"ANY" => Particle::new(Term::Any, Repeat::ZeroOrMore),
            mut model @ [b'(', ..] => {
                let particle = self.take_particle(&mut model, 0)?;
                if !model.is_empty() {
                    return Err(MALFORMED);
                }
                particle
            }
            _ => return Err(MALFORMED),
        };
        self.models[element as usize].get_or_insert(model);
        Ok(())
    }

    /// Adds what stands between `<!ATTLIST` and `>`. An attribute need not be declared to be coded,
    /// so the list is read as far as it makes sense, and is never an error.
    pub(crate) fn declare_attributes(&mut self, mut list: &[u8]) {
        let Some(element) = take_word(&mut list) else { return };
        let names = self.attributes.entry(element.to_vec()).or_default();
        while let Some(name) = take_word(&mut list) {
            names.push(name.to_vec());
            // Skip the attribute's type, up to and including the default, which ends its
            // definition.
            while let Some(word) = take_word(&mut list) {
                if matches!(word, b"#REQUIRED" | b"#IMPLIED" | [b'"' | b'\'', ..]) {
                    break;
                }
            }
        }
    }

    fn take_name(&mut self, rest: &mut &[u8]) -> Result<u32, &'static str> {
        let name = syntax::name(rest);
        if name.is_empty() {
            return Err(MALFORMED);
        }
        *rest = &rest[name.len()..];
        self.count_particle()?;
        Ok(*self.numbers.entry(name.to_vec()).or_insert_with(|| {
            self.names.push(name.to_vec());
            self.models.push(None);
            self.models.len() as u32 - 1
        }))
    }

    fn count_particle(&mut self) -> Result<(), &'static str> {
        self.particles += 1;
        if self.particles > MAX_PARTICLES {
            Err("the content models are too large")
        } else {
            Ok(())
        }
    }

    fn take_particle(&mut self, rest: &mut &[u8], depth: usize) -> Result<Particle, &'static str> {
        if depth > MAX_NESTING {
            return Err("a content model nests too deeply");
        }
        let term = match rest.strip_prefix(b"(") {
            Some(inside) => {
                *rest = inside;
                self.take_group(rest, depth)?
            }
            None => Term::Element(self.take_name(rest)?),
        };
        let repeat = match rest.first() {
            Some(b'?') => Repeat::Optional,
            Some(b'*') => Repeat::ZeroOrMore,
            Some(b'+') => Repeat::OneOrMore,
            _ => Repeat::Once,
        };
        *rest = &rest[usize::from(repeat != Repeat::Once)..];
        Ok(without_idle_brackets(term, repeat))
    }

    fn take_group(&mut self, rest: &mut &[u8], depth: usize) -> Result<Term, &'static str> {
        self.count_particle()?;
        let (mut members, mut separator) = (Vec::new(), None);
        loop {
            *rest = rest.trim_ascii_start();
            // Text is content, and plays no part in the structure.
            match rest.strip_prefix(b"#PCDATA") {
                Some(after) => *rest = after,
                None => members.push(self.take_particle(rest, depth + 1)?),
            }
            *rest = rest.trim_ascii_start();
            match rest.split_off_first() {
                Some(b')') if separator == Some(b'|') => return Ok(Term::Choice(members)),
                Some(b')') => return Ok(Term::Sequence(members)),
                Some(&mark @ (b',' | b'|')) if *separator.get_or_insert(mark) == mark => {}
                _ => return Err(MALFORMED),
            }
        }
    }
}

/// Takes a quoted literal, or else what comes before the next white space.
fn take_word<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    *rest = rest.trim_ascii_start();
    let len = match syntax::quoted(rest) {
        Some(literal) => literal.len() + 2,
        None => rest.iter().take_while(|&&byte| !syntax::is_space(byte)).count(),
    };
    rest.split_off(..len).filter(|word| !word.is_empty())
}

/// Turns `(a)+` and `(a+)` into `a+`.
fn without_idle_brackets(term: Term, repeat: Repeat) -> Particle {
    match term {
        Term::Sequence(mut members)
            if members.len() == 1 && [repeat, members[0].repeat].contains(&Repeat::Once) =>
        {
            let mut only = members.remove(0);
            if repeat != Repeat::Once {
                only.repeat = repeat;
            }
            only
        }
        term => Particle::new(term, repeat),
    }
}
