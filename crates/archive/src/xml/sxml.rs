//! The Millau paper's SXML: a tree as XML, with its operators and clusters as processing
//! instructions.

use super::document::Document;
use super::events::{Event, Operator};
use super::tree::{NodeKind, Origin, Tree};
use crate::millau::charset::UTF8_BOM;
use crate::millau::syntax::{self, OtherMarkup};
use sxhc_common::damage::Damage;
use sxhc_common::error::Error;

const TARGET: &str = "SXML";
/// The most bytes that one event may add to the size of its document.
const LONGEST_INSTRUCTION: usize = 48;

impl Tree<'_> {
    /// Writes the tree as SXML, in the document's own encoding. An XML parser that skips processing
    /// instructions sees the original document, though all tags are spelled in one uniform way.
    ///
    /// # Errors
    /// Fails if the archive is damaged.
    pub fn to_sxml(&self) -> Result<Vec<u8>, Error> {
        self.document.write_events(self.events()).map_err(|damage| self.document.error(damage))
    }
}

impl Document {
    /// Builds the tree of a document that is SXML. Its operators and clusters come from the
    /// processing instructions, so no DTD is needed.
    ///
    /// # Errors
    /// Fails if those instructions are malformed, do not nest, or state a wrong count.
    pub fn tree_from_sxml(&self) -> Result<Tree<'_>, Error> {
        let mut tree = Tree::empty(self, Origin::Sxml);
        let mut open = vec![OpenNode { node: Tree::ROOT, stated_count: None }];
        let fault = |cause: &str| self.error(format!("cannot be read as SXML: {cause}"));
        for event in self.events() {
            let event = event?;
            let parent = open.last().map_or(Tree::ROOT, |open| open.node);
            match (instruction(event).map_err(fault)?, event) {
                (Some(_), _) if parent == Tree::ROOT => {
                    return Err(fault("an instruction stands outside the root element"));
                }
                (Some(Instruction::Start(kind, stated_count)), _) => {
                    open.push(OpenNode { node: tree.add(kind, parent), stated_count });
                }
                (Some(Instruction::End(end)), _) | (None, end @ Event::End(_)) => {
                    let closed = open.pop().ok_or_else(|| fault(BADLY_NESTED))?;
                    closed.close(&mut tree, end).map_err(fault)?;
                }
                (None, Event::Start(name)) => {
                    let node = tree.add(NodeKind::Element(name), parent);
                    open.push(OpenNode { node, stated_count: None });
                }
                (None, Event::Attribute(name, value)) => tree.add_attribute(parent, name, value),
                (None, leaf) => drop(tree.add(NodeKind::Leaf(leaf), parent)),
            }
        }
        Ok(tree)
    }

    /// Writes events as XML, in this document's encoding.
    pub(super) fn write_events<'a>(
        &self,
        events: impl Iterator<Item = Event<'a>>,
    ) -> Result<Vec<u8>, Damage> {
        let mut walk = self.walk()?;
        let has_bom = walk.prolog()?.starts_with(UTF8_BOM);
        let mut out = if has_bom { UTF8_BOM.to_vec() } else { Vec::new() };
        let mut most = self.part.most_bytes;
        let mut is_in_start_tag = false;
        for event in events {
            most = most.saturating_add(LONGEST_INSTRUCTION);
            if out.len() > most {
                return Err(Damage::PastLimit);
            }
            match (is_in_start_tag, event) {
                (true, Event::End(_)) => out.extend(b"/>"),
                (true, Event::Attribute(..)) | (false, _) => write_event(event, &mut out),
                (true, _) => {
                    out.push(b'>');
                    write_event(event, &mut out);
                }
            }
            is_in_start_tag = matches!(event, Event::Start(_) | Event::Attribute(..));
        }
        walk.charset.widen(&mut out, 0)?;
        Ok(out)
    }
}

fn write_event(event: Event, out: &mut Vec<u8>) {
    match event {
        Event::Start(name) => put(out, &[b"<", &name.0.raw]),
        Event::Attribute(name, value) => {
            let quote = if value.raw.contains(&b'"') { b"'" } else { b"\"" };
            put(out, &[b" ", &name.0.raw, b"=", quote, value.raw, quote]);
        }
        Event::End(name) => put(out, &[b"</", &name.0.raw, b">"]),
        Event::Text(text) => put(out, &[text.raw]),
        Event::CData(text) => put_aside(out, OtherMarkup::CData, text.raw),
        Event::Comment(text) => put_aside(out, OtherMarkup::Comment, text.raw),
        Event::Instruction(text) => put_aside(out, OtherMarkup::Instruction, text.raw),
        Event::Doctype(text) => put_aside(out, OtherMarkup::Doctype, text.raw),
        Event::OperatorStart(operator @ (Operator::Optional | Operator::Choice), _) => {
            put_instruction(out, &["start-operator", &operator.to_string()]);
        }
        Event::OperatorStart(operator, count) => {
            put_instruction(out, &["start-operator", &operator.to_string(), &count.to_string()]);
        }
        Event::OperatorEnd => put_instruction(out, &["end-operator"]),
        Event::ClusterStart(count) => put_instruction(out, &["start-cluster", &count.to_string()]),
        Event::ClusterEnd => put_instruction(out, &["end-cluster"]),
    }
}

fn put(out: &mut Vec<u8>, parts: &[&[u8]]) {
    for part in parts {
        out.extend_from_slice(part);
    }
}

fn put_aside(out: &mut Vec<u8>, markup: OtherMarkup, inside: &[u8]) {
    let (open, close) = markup.delimiters();
    put(out, &[open, inside, close]);
}

fn put_instruction(out: &mut Vec<u8>, words: &[&str]) {
    out.extend(format!("<?{TARGET} \"{}\"?>", words.join("\" \"")).bytes());
}

const BADLY_NESTED: &str = "its instructions and tags do not nest";
const MALFORMED: &str = "an instruction is malformed";

enum Instruction<'a> {
    /// The start of an operator or cluster, with its count if the instruction states one.
    Start(NodeKind<'a>, Option<usize>),
    End(Event<'a>),
}

/// `None` unless the event is an instruction of SXML.
fn instruction(event: Event) -> Result<Option<Instruction>, &'static str> {
    let Event::Instruction(text) = event else { return Ok(None) };
    if syntax::name(text.raw) != TARGET.as_bytes() {
        return Ok(None);
    }
    let text = str::from_utf8(&text.raw[TARGET.len()..]).map_err(|_| MALFORMED)?;
    let words: Vec<&str> =
        text.split_ascii_whitespace().map(|word| word.trim_matches(['"', '\''])).collect();
    let (kind, count) = match words[..] {
        ["end-operator"] => return Ok(Some(Instruction::End(Event::OperatorEnd))),
        ["end-cluster"] => return Ok(Some(Instruction::End(Event::ClusterEnd))),
        ["start-cluster", ref count @ ..] => (NodeKind::Cluster, count),
        ["start-operator", sign, ref count @ ..] => {
            let operator = Operator::ALL.into_iter().find(|it| it.to_string() == sign);
            (NodeKind::Operator(operator.ok_or(MALFORMED)?, 0), count)
        }
        _ => return Err(MALFORMED),
    };
    let count = match count {
        [] => None,
        [count] => Some(count.parse().map_err(|_| MALFORMED)?),
        _ => return Err(MALFORMED),
    };
    Ok(Some(Instruction::Start(kind, count)))
}

struct OpenNode {
    node: usize,
    stated_count: Option<usize>,
}

impl OpenNode {
    /// Checks that `end` belongs to this node, and gives an operator its count.
    fn close(self, tree: &mut Tree, end: Event) -> Result<(), &'static str> {
        let count = tree.node(self.node).members().count();
        let is_allowed = match (tree.kind_mut(self.node), end) {
            (NodeKind::Element(_), Event::End(_)) | (NodeKind::Cluster, Event::ClusterEnd) => true,
            (NodeKind::Operator(operator, taken), Event::OperatorEnd) => {
                *taken = count;
                operator.allows(count)
            }
            _ => return Err(BADLY_NESTED),
        };
        if !is_allowed || self.stated_count.is_some_and(|stated| stated != count) {
            return Err("an operator or cluster holds the wrong number of nodes");
        }
        Ok(())
    }
}
