//! Computes a bound on the depth of a script's syntax tree, from its tokens alone.
//!
//! Brackets are not the only thing that nests: `!!!a`, `a = b = c` and `a.b().c()` go one level
//! deeper with each token. A comma or a semicolon ends such a chain, so a list is only as deep as
//! its deepest item. Statements are the exception. `if (a) b, c; else if …` goes on nesting past
//! both the comma and the semicolon, and so does a chain of labels. So statements are counted
//! separately, until the bracket around them closes.

#[derive(Default)]
pub(super) struct Depth {
    current: Level,
    outer: Vec<Level>,
}

/// The content of one pair of brackets.
#[derive(Default)]
struct Level {
    statements: usize,
    /// The greatest depth among the items that have already ended.
    deepest_item: usize,
    item: Item,
}

/// What stands between two commas or semicolons.
#[derive(Default)]
struct Item {
    tokens: usize,
    deepest_bracket: usize,
    has_colon: bool,
}

impl Level {
    fn deepest_item(&self) -> usize {
        self.deepest_item.max(self.item.tokens + self.item.deepest_bracket)
    }

    fn depth(&self) -> usize {
        self.statements + self.deepest_item()
    }
}

impl Depth {
    pub(super) fn add_token(&mut self) {
        self.current.item.tokens += 1;
    }

    pub(super) fn add_statement(&mut self) {
        self.current.statements += 1;
    }

    /// The first colon in an item usually follows an object's key. Any further colon may follow a
    /// label, so it counts as a statement.
    pub(super) fn add_colon(&mut self) {
        if std::mem::replace(&mut self.current.item.has_colon, true) {
            self.add_statement();
        }
    }

    pub(super) fn end_item(&mut self) {
        self.current.deepest_item = self.current.deepest_item();
        self.current.item = Item::default();
    }

    pub(super) fn open_bracket(&mut self) {
        self.add_token();
        self.outer.push(std::mem::take(&mut self.current));
    }

    pub(super) fn close_bracket(&mut self) {
        let inside = self.current.depth();
        self.current = self.outer.pop().unwrap_or_default();
        let item = &mut self.current.item;
        item.deepest_bracket = item.deepest_bracket.max(inside);
    }

    pub(super) fn total(&self) -> usize {
        self.current.depth()
    }
}
