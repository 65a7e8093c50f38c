//! A document as a tree, either plain or with a node for each operator of the DTD. The Millau paper
//! calls these two forms DOM and SDOM.
//!
//! The nodes lie in one list and refer to each other by number, so that no depth of nesting
//! makes building, walking or dropping a tree recurse.

use std::fmt;

use super::document::{Document, Name};
use super::events::{Event, Operator};
use super::text::Text;
use crate::millau::dtd::model::{ModelVisit, Particle, Repeat, Term, VisitBudget};
use crate::millau::dtd::{Dtds, check_dtd};
use sxhc_common::error::Error;

/// A [`Document`] as a tree.
///
/// Where an element's children fit its content model, they hang from nodes for the model's
/// operators. A model without operators adds no nodes.
pub struct Tree<'a> {
    pub(super) document: &'a Document,
    pub(super) origin: Origin,
    nodes: Vec<NodeData<'a>>,
}

/// Where a tree's operators come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// From the DTD with this fingerprint, and every element fits it.
    Dtd(u64),
    Sxml,
    /// From an archive's models, or from a DTD that some element does not fit.
    Other,
}

struct NodeData<'a> {
    kind: NodeKind<'a>,
    attributes: Vec<(Name<'a>, Text<'a>)>,
    children: Vec<usize>,
}

impl<'a> NodeData<'a> {
    fn new(kind: NodeKind<'a>) -> Self {
        Self { kind, attributes: Vec::new(), children: Vec::new() }
    }
}

/// What a [`Node`] stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind<'a> {
    /// The root of the tree, which holds the root element and whatever stands around it.
    Document,
    /// An element.
    Element(Name<'a>),
    /// An operator of the DTD, and how many times it was taken. A choice is taken once.
    Operator(Operator, usize),
    /// A sequence such as `(a, b)` under an operator.
    Cluster,
    /// Text, CDATA, a comment, a processing instruction or the DOCTYPE.
    Leaf(Event<'a>),
}

/// A place in a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    nodes: &'a [NodeData<'a>],
    number: usize,
}

impl<'a> Node<'a> {
    /// What the node stands for.
    pub fn kind(self) -> NodeKind<'a> {
        self.nodes[self.number].kind
    }

    /// An element's attributes in the order written. Other nodes have none.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (Name<'a>, Text<'a>)> {
        self.nodes[self.number].attributes.iter().copied()
    }

    /// The nodes directly below, operators and clusters included.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Node<'a>> + ExactSizeIterator {
        self.nodes[self.number].children.iter().map(move |&number| Self { number, ..self })
    }

    /// The elements, operators and clusters directly below.
    pub(super) fn members(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(|child| !matches!(child.kind(), NodeKind::Leaf(_)))
    }

    /// The children as the document has them, looking through operators and clusters.
    pub fn content(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending: Vec<Self> = self.children().rev().collect();
        std::iter::from_fn(move || {
            loop {
                let node = pending.pop()?;
                match node.kind() {
                    NodeKind::Operator(..) | NodeKind::Cluster => {
                        pending.extend(node.children().rev())
                    }
                    _ => return Some(node),
                }
            }
        })
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.kind().fmt(f)
    }
}

impl fmt::Debug for Tree<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Tree").field("document", self.document).finish_non_exhaustive()
    }
}

impl Document {
    /// Builds the document's tree. The tree shows the DTD's operators if the archive holds the DTD.
    /// That is so if the DTD is the document's internal subset, or if the document was coded as its
    /// difference from the DTD.
    ///
    /// # Errors
    /// Fails if the archive is damaged.
    pub fn tree(&self) -> Result<Tree<'_>, Error> {
        Tree::new(self, None)
    }

    /// Builds the document's tree, with the operators of the DTD whose text is `dtd`.
    ///
    /// # Errors
    /// Fails if the archive is damaged, or if `dtd` is not a DTD.
    pub fn tree_with_dtd(&self, dtd: &[u8]) -> Result<Tree<'_>, Error> {
        check_dtd(dtd).map_err(Error::Usage)?;
        Tree::new(self, Some(dtd))
    }
}

/// A node or an event that a walk through a tree has yet to yield.
enum Pending<'a> {
    Node(Node<'a>),
    Event(Event<'a>),
}

impl<'a> Node<'a> {
    /// Pushes the node's events and children onto `pending` in reverse, so that they pop off in
    /// document order.
    fn unfold(self, pending: &mut Vec<Pending<'a>>) {
        let (start, end) = match self.kind() {
            NodeKind::Document => (None, None),
            NodeKind::Element(name) => (Some(Event::Start(name)), Some(Event::End(name))),
            NodeKind::Operator(operator, count) => {
                (Some(Event::OperatorStart(operator, count)), Some(Event::OperatorEnd))
            }
            NodeKind::Cluster => {
                (Some(Event::ClusterStart(self.members().count())), Some(Event::ClusterEnd))
            }
            NodeKind::Leaf(event) => (Some(event), None),
        };
        pending.extend(end.map(Pending::Event));
        pending.extend(self.children().rev().map(Pending::Node));
        for &(name, value) in self.nodes[self.number].attributes.iter().rev() {
            pending.push(Pending::Event(Event::Attribute(name, value)));
        }
        pending.extend(start.map(Pending::Event));
    }
}

impl<'a> Tree<'a> {
    pub(super) const ROOT: usize = 0;

    /// The node of kind [`NodeKind::Document`].
    pub fn root(&self) -> Node<'_> {
        self.node(Self::ROOT)
    }

    /// The events of [`Document::events`], and among them the start and end of each operator and
    /// cluster. This is the paper's schema-aware SAX.
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        let mut pending = vec![Pending::Node(self.root())];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Pending::Event(event) => return Some(event),
                    Pending::Node(node) => node.unfold(&mut pending),
                }
            }
        })
    }

    pub(super) fn empty(document: &'a Document, origin: Origin) -> Self {
        Self { document, origin, nodes: vec![NodeData::new(NodeKind::Document)] }
    }

    fn new(document: &'a Document, dtd: Option<&[u8]>) -> Result<Self, Error> {
        let mut tree = Self::empty(document, Origin::Other);
        let mut current = Self::ROOT;
        let mut ancestors = Vec::new();
        let mut doctype: &[u8] = &[];
        for event in document.events() {
            match event? {
                Event::Start(name) => {
                    ancestors.push(current);
                    current = tree.add(NodeKind::Element(name), current);
                }
                Event::Attribute(name, value) => tree.add_attribute(current, name, value),
                Event::End(_) => current = ancestors.pop().unwrap_or_default(),
                leaf => {
                    if let Event::Doctype(text) = leaf {
                        doctype = text.raw;
                    }
                    tree.add(NodeKind::Leaf(leaf), current);
                }
            }
        }
        tree.add_operators(doctype, dtd);
        Ok(tree)
    }

    fn add_operators(&mut self, doctype: &[u8], dtd: Option<&[u8]>) {
        let part = &self.document.part;
        if let (Some(stored), None) = (&part.models, dtd) {
            self.decorate_all(|element| stored.get(element));
        } else if let Some(grammar) = Dtds::given(dtd).candidates("", doctype, usize::MAX).next() {
            let models = grammar.models_of(part.elements.iter().map(|element| &element.name[..]));
            if self.decorate_all(|element| models.get(element)?.as_ref()) {
                self.origin = Origin::Dtd(grammar.fingerprint);
            }
        }
    }

    /// Returns whether every element has a model, and fits it.
    fn decorate_all<'m>(&mut self, model_of: impl Fn(usize) -> Option<&'m Particle>) -> bool {
        let mut budget = VisitBudget::for_steps(self.nodes.len());
        let mut all_fit = true;
        for node in 0..self.nodes.len() {
            if let Some(element) = self.element(node) {
                let model = model_of(element as usize);
                all_fit &= model.is_some_and(|it| self.decorate(node, it, &mut budget).is_some());
            }
        }
        all_fit
    }

    pub(super) fn node(&self, number: usize) -> Node<'_> {
        Node { nodes: &self.nodes, number }
    }

    pub(super) fn kind_mut(&mut self, node: usize) -> &mut NodeKind<'a> {
        &mut self.nodes[node].kind
    }

    pub(super) fn add(&mut self, kind: NodeKind<'a>, parent: usize) -> usize {
        let number = self.nodes.len();
        self.nodes.push(NodeData::new(kind));
        self.nodes[parent].children.push(number);
        number
    }

    pub(super) fn add_attribute(&mut self, element: usize, name: Name<'a>, value: Text<'a>) {
        self.nodes[element].attributes.push((name, value));
    }

    fn element(&self, node: usize) -> Option<u32> {
        let NodeKind::Element(name) = self.nodes[node].kind else { return None };
        Some(name.token().0)
    }

    /// Inserts nodes for the model's operators between an element and its children. Returns `None`
    /// if the children do not fit the model.
    fn decorate(
        &mut self,
        element: usize,
        model: &Particle,
        budget: &mut VisitBudget,
    ) -> Option<()> {
        let names: Vec<u32> =
            self.nodes[element].children.iter().filter_map(|&child| self.element(child)).collect();
        let mut replay_budget = budget.clone();
        let mut choices = model.choose(&names, budget)?.into_iter().map(|choice| choice as usize);
        let mut children = std::mem::take(&mut self.nodes[element].children).into_iter();
        // The model's outermost sequence needs no cluster node, because the element itself stands
        // for it.
        let mut is_outermost =
            matches!((&model.term, model.repeat), (Term::Sequence(_), Repeat::Once));
        let mut open = vec![element];
        let mut visit = |visit| {
            let parent = *open.last()?;
            let kind = match visit {
                ModelVisit::Element(_) => loop {
                    let child = children.next()?;
                    self.nodes[parent].children.push(child);
                    if self.element(child).is_some() {
                        return Some(());
                    }
                },
                ModelVisit::Leave => return open.pop().map(drop),
                ModelVisit::Sequence if std::mem::take(&mut is_outermost) => return Some(()),
                ModelVisit::Sequence => NodeKind::Cluster,
                ModelVisit::Choice => NodeKind::Operator(Operator::Choice, 1),
                ModelVisit::Repeat(Repeat::Optional, count) => {
                    NodeKind::Operator(Operator::Optional, count)
                }
                ModelVisit::Repeat(Repeat::OneOrMore, count) => {
                    NodeKind::Operator(Operator::OneOrMore, count)
                }
                ModelVisit::Repeat(_, count) => NodeKind::Operator(Operator::ZeroOrMore, count),
            };
            open.push(self.add(kind, parent));
            Some(())
        };
        let replayed = model.replay(&mut || choices.next(), &mut visit, &mut replay_budget);
        self.nodes[element].children.extend(children);
        replayed
    }
}
