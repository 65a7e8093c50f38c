//! The tokens known so far, and their identifiers.
//!
//! Tokens are grouped by how often a stream has named them, and a stream names a token by its group
//! and its place in that group. Frequent tokens sit in small groups and so get short codes, without
//! a sorted list that a browser would have to maintain.

use std::ops::Range;

use super::tokens::{Token, TokenKind};

const GROUPS: usize = 66;

#[derive(Clone, Default)]
struct Entry {
    bytes: Range<u32>,
    uses: u32,
    place: u32,
    group: u8,
    kind: TokenKind,
}

/// A record for undoing: the token that was added or named, and its earlier group and place.
#[derive(Clone, Copy)]
struct Change {
    identifier: u32,
    place: u32,
    group: u8,
}

#[derive(Clone)]
pub(super) struct Vocabulary {
    entries: Vec<Entry>,
    spellings: Vec<u8>,
    groups: Vec<Vec<u32>>,
    /// A log of changes. Undoing a page's changes is far quicker than copying a large vocabulary
    /// for each page.
    changes: Vec<Change>,
}

/// A moment that a vocabulary can be rewound to.
#[derive(Clone, Copy)]
pub(super) struct VocabularyMark(usize);

impl Vocabulary {
    /// Holds only token 0, which stands before the first stream and is in no group.
    pub(super) fn new() -> Self {
        Self {
            entries: vec![Entry::default()],
            spellings: Vec::new(),
            groups: vec![Vec::new(); GROUPS],
            changes: Vec::new(),
        }
    }

    pub(super) fn mark(&self) -> VocabularyMark {
        VocabularyMark(self.changes.len())
    }

    /// Forgets what was learnt since `mark`.
    pub(super) fn rewind(&mut self, mark: VocabularyMark) {
        for index in (mark.0..self.changes.len()).rev() {
            self.undo(self.changes[index]);
        }
        self.changes.truncate(mark.0);
    }

    fn undo(&mut self, change: Change) {
        let entry = &mut self.entries[change.identifier as usize];
        self.groups[usize::from(entry.group)].pop();
        entry.uses -= 1;
        if entry.uses == 0 {
            self.spellings.truncate(entry.bytes.start as usize);
            self.entries.pop();
            return;
        }
        entry.group = change.group;
        let group = &mut self.groups[usize::from(change.group)];
        let last = group.len();
        group.push(change.identifier);
        group.swap(change.place as usize, last);
        self.entries[group[last] as usize].place = last as u32;
        self.entries[change.identifier as usize].place = change.place;
    }

    /// The identifier that the next new token gets.
    pub(super) fn len(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline]
    pub(super) fn token(&self, identifier: u32) -> Token<'_> {
        let Entry { kind, bytes, .. } = &self.entries[identifier as usize];
        Token { kind: *kind, bytes: &self.spellings[bytes.start as usize..bytes.end as usize] }
    }

    #[inline]
    pub(super) fn group(&self, group: u32) -> &[u32] {
        self.groups.get(group as usize).map_or(&[], Vec::as_slice)
    }

    /// A token's group, and its place there.
    #[inline]
    pub(super) fn name(&self, identifier: u32) -> (u32, u32) {
        let entry = &self.entries[identifier as usize];
        (entry.group.into(), entry.place)
    }

    pub(super) fn add(&mut self, token: Token, in_page: bool) -> u32 {
        let identifier = self.len();
        let start = self.spellings.len() as u32;
        self.spellings.extend_from_slice(token.bytes);
        let bytes = start..self.spellings.len() as u32;
        self.entries.push(Entry { bytes, kind: token.kind, uses: 1, ..Entry::default() });
        self.changes.push(Change { identifier, place: 0, group: 0 });
        self.join(identifier, first_group(token.kind, in_page));
        identifier
    }

    /// Counts one more use of a token, and moves the token to the end of the group for its new
    /// count.
    pub(super) fn promote(&mut self, identifier: u32) {
        let entry = &mut self.entries[identifier as usize];
        let place = entry.place;
        self.changes.push(Change { identifier, place, group: entry.group });
        entry.uses += 1;
        let new_group = group_of(entry.uses.ilog2() + 1, entry.kind);
        let old_group = &mut self.groups[usize::from(entry.group)];
        old_group.swap_remove(place as usize);
        if let Some(&moved) = old_group.get(place as usize) {
            self.entries[moved as usize].place = place;
        }
        self.join(identifier, new_group);
    }

    fn join(&mut self, identifier: u32, group: u32) {
        let entry = &mut self.entries[identifier as usize];
        let members = &mut self.groups[group as usize];
        entry.group = group as u8;
        entry.place = members.len() as u32;
        members.push(identifier);
    }
}

/// The group of a token that has just been defined. A token that the page itself defined is
/// likelier to occur again than a token from the shared text, so the page's tokens have their own
/// groups.
pub(super) fn first_group(kind: TokenKind, in_page: bool) -> u32 {
    group_of(u32::from(!in_page), kind)
}

fn group_of(rank: u32, kind: TokenKind) -> u32 {
    rank * 2 + u32::from(kind.is_word())
}
