//! A DTD's content models, and the two walks through a model that differential coding needs.
//!
//! [`Particle::choose`] follows an element's children through its model and notes a number at each
//! operator: the count of repeats at `?`, `*` and `+`, and the branch taken at `|`.
//! [`Particle::replay`] turns those numbers back into the children.
//!
//! XML requires models to be deterministic, so the next child alone decides each choice and
//! nothing is tried twice. Neither walk descends into the children, so recursion is bounded by
//! the nesting of one model's brackets, however deep the document or recursive the DTD. A
//! [`VisitBudget`] keeps them linear even for a wide model that is walked again and again.

/// How deep the brackets of a model may nest. It bounds the recursion.
pub(crate) const MAX_NESTING: usize = 32;
/// How many names and groups all the models of a DTD may have.
pub(crate) const MAX_PARTICLES: usize = 200_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repeat {
    Once,
    Optional,
    ZeroOrMore,
    OneOrMore,
}

impl Repeat {
    /// In the order of their codes.
    pub const ALL: [Self; 4] = [Self::Once, Self::Optional, Self::ZeroOrMore, Self::OneOrMore];

    pub fn allows(self, count: usize) -> bool {
        match self {
            Self::Once => count == 1,
            Self::Optional => count <= 1,
            Self::ZeroOrMore => true,
            Self::OneOrMore => count >= 1,
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Term {
    Element(u32),
    /// An element that the documents being coded never use, so its name need not be stored.
    Absent,
    /// Matches whichever element comes next. The content model `ANY` is this term, repeated.
    Any,
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
}

#[derive(Debug, Clone)]
pub(crate) struct Particle {
    pub term: Term,
    pub repeat: Repeat,
    /// The elements that this particle can start with, sorted. Each is paired with the index of the
    /// group's member that starts with that element.
    first: Vec<(u32, u32)>,
    /// For a choice, the index of the first branch that can be empty. For a sequence, `Some(0)` if
    /// the whole sequence can be empty.
    empty: Option<u32>,
}

/// How many more particles a walk may visit.
#[derive(Clone)]
pub(crate) struct VisitBudget(usize);

impl VisitBudget {
    /// The budget for a document structure that has this many `steps`. Allowing more visits for
    /// each step would admit wider models, but also more work.
    pub fn for_steps(steps: usize) -> Self {
        Self(32 * steps + 4096)
    }

    pub fn spend(&mut self) -> Option<()> {
        self.0 = self.0.checked_sub(1)?;
        Some(())
    }
}

/// The numbers that a walk notes.
struct Choices {
    numbers: Vec<u32>,
    /// Whether a branch is noted by its first element rather than by its index in the choice.
    by_element: bool,
}

/// What [`Particle::replay`] passes to its visitor.
pub(crate) enum ModelVisit {
    Element(u32),
    Repeat(Repeat, usize),
    Choice,
    Sequence,
    /// The end of the latest repeat, choice or sequence.
    Leave,
}

impl Particle {
    pub fn new(term: Term, repeat: Repeat) -> Self {
        let (mut first, mut empty) = (Vec::new(), None);
        match &term {
            Term::Element(element) => first.push((*element, 0)),
            Term::Absent | Term::Any => {}
            Term::Sequence(members) => {
                let required = members.iter().position(|member| !member.can_be_empty());
                first = starts(&members[..required.map_or(members.len(), |at| at + 1)]);
                empty = required.is_none().then_some(0);
            }
            Term::Choice(members) => {
                first = starts(members);
                empty = members.iter().position(Self::can_be_empty).map(|at| at as u32);
            }
        }
        Self { term, repeat, first, empty }
    }

    fn can_be_empty(&self) -> bool {
        self.empty.is_some() || self.repeat.allows(0)
    }

    /// The index of the member that can start with the first of `children`.
    fn started_by(&self, children: &[u32]) -> Option<u32> {
        let child = children.first()?;
        if let Term::Any = self.term {
            return Some(0);
        }
        let at = self.first.binary_search_by_key(child, |&(element, _)| element).ok()?;
        Some(self.first[at].1)
    }

    /// The index of the branch of a choice that starts with the first of `children`, or else of a
    /// branch that can be empty.
    pub fn branch(&self, children: &[u32]) -> Option<u32> {
        self.started_by(children).or(self.empty)
    }

    /// Copies the model with its elements renumbered by `number`, and drops the branches that can
    /// no longer be taken.
    pub fn renumber(&self, number: &impl Fn(u32) -> Option<u32>) -> Self {
        let all = |members: &[Self]| members.iter().map(|it| it.renumber(number)).collect();
        let term = match &self.term {
            Term::Element(element) => number(*element).map_or(Term::Absent, Term::Element),
            Term::Absent | Term::Any => self.term.clone(),
            Term::Sequence(members) => Term::Sequence(all(members)),
            Term::Choice(members) => {
                let mut members: Vec<Self> = all(members);
                members.retain(|member| !member.first.is_empty() || member.can_be_empty());
                Term::Choice(members)
            }
        };
        Self::new(term, self.repeat)
    }

    /// Returns the choices that lead through the model to `children`, or `None` if the model does
    /// not allow those children.
    pub fn choose(&self, children: &[u32], budget: &mut VisitBudget) -> Option<Vec<u32>> {
        self.match_all(children, Choices { numbers: Vec::new(), by_element: false }, budget)
    }

    /// Like [`Self::choose`], but every `|` notes the number of its branch's first element plus
    /// one, or 0 if the branch is empty. A tree that shows its operators can work out these numbers
    /// without having the model.
    pub fn choose_by_element(
        &self,
        children: &[u32],
        budget: &mut VisitBudget,
    ) -> Option<Vec<u32>> {
        self.match_all(children, Choices { numbers: Vec::new(), by_element: true }, budget)
    }

    fn match_all(
        &self,
        mut rest: &[u32],
        mut out: Choices,
        left: &mut VisitBudget,
    ) -> Option<Vec<u32>> {
        self.match_repeats(&mut rest, &mut out, left)?;
        rest.is_empty().then_some(out.numbers)
    }

    fn match_repeats(
        &self,
        rest: &mut &[u32],
        out: &mut Choices,
        left: &mut VisitBudget,
    ) -> Option<()> {
        left.spend()?;
        if self.repeat == Repeat::Once {
            return self.match_term(rest, out, left);
        }
        let at = out.numbers.len();
        out.numbers.push(0);
        let mut count = 0;
        while !self.repeat.allows(count)
            || (self.repeat.allows(count + 1) && self.started_by(rest).is_some())
        {
            left.spend()?;
            self.match_term(rest, out, left)?;
            count += 1;
        }
        out.numbers[at] = count as u32;
        Some(())
    }

    fn match_term(
        &self,
        rest: &mut &[u32],
        out: &mut Choices,
        left: &mut VisitBudget,
    ) -> Option<()> {
        match &self.term {
            Term::Absent => return None,
            Term::Element(element) => *rest = rest.strip_prefix(&[*element])?,
            Term::Any => out.numbers.push(*rest.split_off_first()?),
            Term::Sequence(members) => {
                members.iter().try_for_each(|member| member.match_repeats(rest, out, left))?;
            }
            Term::Choice(members) => {
                let branch = self.branch(rest)?;
                if out.by_element {
                    out.numbers.push(self.started_by(rest).map_or(0, |_| rest[0] + 1));
                } else if members.len() > 1 {
                    out.numbers.push(branch);
                }
                members[branch as usize].match_repeats(rest, out, left)?;
            }
        }
        Some(())
    }

    /// Walks the model by the numbers that `next` gives. Returns `None` if the numbers do not fit
    /// the model.
    pub fn replay(
        &self,
        next: &mut impl FnMut() -> Option<usize>,
        visit: &mut impl FnMut(ModelVisit) -> Option<()>,
        budget: &mut VisitBudget,
    ) -> Option<()> {
        budget.spend()?;
        if self.repeat == Repeat::Once {
            return self.replay_term(next, visit, budget);
        }
        let count = next().filter(|&count| self.repeat.allows(count))?;
        visit(ModelVisit::Repeat(self.repeat, count))?;
        for _ in 0..count {
            budget.spend()?;
            self.replay_term(next, visit, budget)?;
        }
        visit(ModelVisit::Leave)
    }

    fn replay_term(
        &self,
        next: &mut impl FnMut() -> Option<usize>,
        visit: &mut impl FnMut(ModelVisit) -> Option<()>,
        budget: &mut VisitBudget,
    ) -> Option<()> {
        match &self.term {
            Term::Absent => return None,
            Term::Element(element) => return visit(ModelVisit::Element(*element)),
            Term::Any => return visit(ModelVisit::Element(next()?.try_into().ok()?)),
            Term::Sequence(members) => {
                visit(ModelVisit::Sequence)?;
                members.iter().try_for_each(|member| member.replay(next, visit, budget))?;
            }
            Term::Choice(members) => {
                let branch = if members.len() > 1 { next()? } else { 0 };
                visit(ModelVisit::Choice)?;
                members.get(branch)?.replay(next, visit, budget)?;
            }
        }
        visit(ModelVisit::Leave)
    }
}

fn starts(members: &[Particle]) -> Vec<(u32, u32)> {
    let mut first: Vec<(u32, u32)> = (0..)
        .zip(members)
        .flat_map(|(at, member)| member.first.iter().map(move |&(element, _)| (element, at)))
        .collect();
    first.sort_unstable();
    first.dedup_by_key(|&mut (element, _)| element);
    first
}
