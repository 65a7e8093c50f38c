//! Makes a script safe to parse: finds how deep its tree can get, and leaves out bulky data.
//!
//! oxc recurses without a limit, so `((((…` would overflow the stack and end the process. Each
//! level of recursion takes at least one token, so counting tokens gives a bound on the depth.
//!
//! The bound holds only if we and the parser cut the text into the same tokens. What makes that
//! hard is the slash: in `a = b / c / d` it divides, and in `a = / c / d` it opens a regular
//! expression. So we give the parser no slash to decide on. Comments are dropped, a regular
//! expression becomes a string, and a division becomes `%`. None of that changes what we look for.
//! If we misjudge a slash, the worst outcome is a syntax error, after which we cautiously assume
//! that the script could do anything.

use super::depth::Depth;
use super::marks::names_comment_marks;

/// A deeper script counts as one that does not parse.
const DEEPEST: usize = 50_000;
/// A script that is longer than this, without its bulky data, also counts as one that does not
/// parse. A tree takes up to 40 times the memory of its text.
const LONGEST_CODE: usize = 16 << 20;
/// An array or object of plain data, such as a search index, is emptied if it has at least this
/// many bytes.
const BULKY_DATA: usize = 1 << 20;
/// The parser may read the text in parentheses twice: first as the parameters of an arrow function,
/// and then as an expression. Nested parentheses multiply that work. So we refuse a script if the
/// lengths of its parenthesised texts add up to more than this many times its own length.
const MOST_REREADINGS: usize = 64;

pub(super) struct Prepared {
    pub(super) code: String,
    /// Neither the parser nor a walk recurses through more tokens than this.
    pub(super) depth: usize,
    /// Pairs of an offset in `code` and the matching offset in the source. There is a pair wherever
    /// the distance between the two changes.
    shifts: Vec<(usize, usize)>,
}

impl Prepared {
    /// The offset in the source of the byte `at` of the code. This is right only if the source is
    /// in UTF-8.
    pub(super) fn place_in_source(&self, at: usize) -> usize {
        let shifts = &self.shifts[..self.shifts.partition_point(|&(code, _)| code <= at)];
        shifts.last().map_or(at, |&(code, source)| source + at - code)
    }
}

/// Returns `None` if a bracket or a string is left open, or if the script exceeds one of the limits
/// above.
pub(super) fn prepare(source: &[u8]) -> Option<Prepared> {
    // Strings in other encodings come out garbled, but the names that we look for are ASCII.
    let (text, ..) = encoding_rs::UTF_8.decode(source);
    let mut cutter = Cutter::new(&text);
    let mut shifts = vec![(0, source.len().saturating_sub(cutter.rest.len()))];
    while !cutter.rest.is_empty() {
        let (code_before, rest_before) = (cutter.code.len(), cutter.rest.len());
        cutter.next_token()?;
        if cutter.code.len() + cutter.rest.len() != code_before + rest_before {
            // The code and the source have moved apart here. The new pair of offsets matches the
            // last byte of the new token with the last byte of the text that the token replaces.
            let last = usize::from(cutter.code.len() != code_before);
            let code = cutter.code.len() - last;
            shifts.truncate(shifts.partition_point(|&(earlier, _)| earlier < code));
            shifts.push((code, source.len().saturating_sub(cutter.rest.len() + last)));
        }
    }
    let depth = cutter.depth.total();
    let is_within_limits = depth <= DEEPEST
        && cutter.code.len() <= LONGEST_CODE
        && cutter.parenthesised_bytes / MOST_REREADINGS <= source.len();
    (cutter.open.is_empty() && is_within_limits).then_some(Prepared {
        code: cutter.code,
        depth,
        shifts,
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Bracket {
    /// The parentheses after `if` and the like. A statement follows them.
    Condition,
    Round,
    Square,
    Curly,
    /// The `${` of a template.
    Substitution,
}

struct Open {
    bracket: Bracket,
    /// The offset in the prepared code at which the bracket's content starts.
    start: usize,
}

/// What the last token means for the next one.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// The token ends a value, so a slash after it divides.
    Value,
    /// The token is a dot, so a word after it is a property, even if it is spelt as a keyword.
    Dot,
    /// `if`, `for`, `while` or `with`.
    ConditionKeyword,
    Other,
}

struct Cutter<'a> {
    rest: &'a str,
    code: String,
    open: Vec<Open>,
    last: Last,
    is_line_start: bool,
    /// The offset in the prepared code of the last token that plain data cannot hold, such as `(`
    /// or `=`.
    last_logic: usize,
    parenthesised_bytes: usize,
    depth: Depth,
}

impl<'a> Cutter<'a> {
    fn new(text: &'a str) -> Self {
        let mut cutter = Self {
            rest: text,
            code: String::with_capacity(text.len()),
            open: Vec::new(),
            last: Last::Other,
            is_line_start: true,
            last_logic: 0,
            parenthesised_bytes: 0,
            depth: Depth::default(),
        };
        if text.starts_with("#!") {
            cutter.skip_line();
        }
        cutter
    }

    fn next_token(&mut self) -> Option<()> {
        if self.skip_blank()? {
            return Some(());
        }
        self.is_line_start = false;
        let last = std::mem::replace(&mut self.last, Last::Other);
        match self.rest.as_bytes()[0] {
            quote @ (b'"' | b'\'') => self.string(quote)?,
            b'`' => self.template_text()?,
            b'/' if last == Last::Value => self.replace_with(1, "%"),
            b'/' => self.regular_expression()?,
            b'(' if last == Last::ConditionKeyword => self.open(Bracket::Condition)?,
            b'(' => self.open(Bracket::Round)?,
            b'[' => self.open(Bracket::Square)?,
            b'{' => self.open(Bracket::Curly)?,
            b')' | b']' | b'}' => self.close()?,
            byte if is_in_word(byte) => self.word(last),
            _ => self.punctuation(last),
        }
        Some(())
    }

    /// Passes white space or a comment, and says whether there was any.
    fn skip_blank(&mut self) -> Option<bool> {
        let first = self.rest.chars().next()?;
        match self.rest.as_bytes() {
            [b'/', b'/', ..] | [b'<', b'!', b'-', b'-', ..] => self.skip_line(),
            [b'-', b'-', b'>', ..] if self.is_line_start => self.skip_line(),
            [b'/', b'*', ..] => {
                let (comment, rest) = self.rest[2..].split_once("*/")?;
                // A line break can end a statement, also from inside a comment.
                let has_line_break = comment.contains(is_line_break);
                self.code.push(if has_line_break { '\n' } else { ' ' });
                self.is_line_start |= has_line_break;
                self.rest = rest;
            }
            _ if is_blank(first) => {
                self.is_line_start |= is_line_break(first);
                self.copy(first.len_utf8());
            }
            _ => return Some(false),
        }
        Some(true)
    }

    fn skip_line(&mut self) {
        self.rest = &self.rest[self.rest.find(is_line_break).unwrap_or(self.rest.len())..];
    }

    fn copy(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.code.push_str(token);
        self.rest = rest;
        token
    }

    fn replace_with(&mut self, length: usize, token: &str) {
        self.rest = &self.rest[length..];
        self.code.push_str(token);
        self.depth.add_token();
    }

    fn string(&mut self, quote: u8) -> Option<()> {
        let bytes = self.rest.as_bytes();
        let mut at = 1;
        loop {
            at += memchr::memchr3(quote, b'\\', b'\n', bytes.get(at..)?)?;
            match bytes[at..] {
                [b'\\', b'\r', b'\n', ..] => at += 3,
                [b'\\', ..] => at += 2,
                [b'\n', ..] => return None,
                _ => break,
            }
        }
        self.copy(at + 1);
        self.last = Last::Value;
        Some(())
    }

    /// Copies one piece of a template's text, from the backtick or `}` that opens the piece to the
    /// backtick or `${` that ends it.
    fn template_text(&mut self) -> Option<()> {
        self.depth.add_token();
        let bytes = self.rest.as_bytes();
        let mut at = 1;
        loop {
            at += memchr::memchr3(b'`', b'\\', b'$', bytes.get(at..)?)?;
            match bytes[at..] {
                [b'\\', ..] => at += 2,
                [b'$', b'{', ..] => {
                    self.copy(at + 1);
                    return self.open(Bracket::Substitution);
                }
                [b'$', ..] => at += 1,
                _ => break,
            }
        }
        self.copy(at + 1);
        self.last = Last::Value;
        Some(())
    }

    fn regular_expression(&mut self) -> Option<()> {
        let bytes = self.rest.as_bytes();
        let mut at = 1;
        let mut in_class = false;
        loop {
            match bytes.get(at)? {
                b'\\' => at += 1,
                b'[' => in_class = true,
                b']' => in_class = false,
                b'/' if !in_class => break,
                b'\n' => return None,
                _ => {}
            }
            at += 1;
        }
        let flags = bytes[at + 1..].iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
        // All that we need to know of a regular expression is whether it looks for HTML comments,
        // so the string that replaces it keeps only that.
        let stand_in = if names_comment_marks(&self.rest[..at]) { "\"<!--\"" } else { "\"\"" };
        self.replace_with(at + 1 + flags, stand_in);
        self.last = Last::Value;
        Some(())
    }

    fn open(&mut self, bracket: Bracket) -> Option<()> {
        if !matches!(bracket, Bracket::Square | Bracket::Curly) {
            self.last_logic = self.code.len();
        }
        self.copy(1);
        self.open.push(Open { bracket, start: self.code.len() });
        self.depth.open_bracket();
        (self.open.len() <= DEEPEST).then_some(())
    }

    fn close(&mut self) -> Option<()> {
        let Open { bracket, start } = self.open.pop()?;
        let length = self.code.len() - start;
        self.depth.close_bracket();
        match (bracket, self.rest.as_bytes()[0]) {
            (Bracket::Substitution, b'}') => return self.template_text(),
            (Bracket::Condition, b')') => {}
            (Bracket::Round, b')') => {
                self.parenthesised_bytes = self.parenthesised_bytes.saturating_add(length);
                self.last = Last::Value;
            }
            (Bracket::Square, b']') | (Bracket::Curly, b'}') => {
                if length >= BULKY_DATA && self.last_logic < start {
                    self.code.truncate(start);
                }
                // A slash after `]` divides. A slash after `}` opens a regular expression, because
                // nobody divides an object or a function, but a statement may follow a block.
                if bracket == Bracket::Square {
                    self.last = Last::Value;
                }
            }
            _ => return None,
        }
        self.copy(1);
        Some(())
    }

    fn word(&mut self, last: Last) {
        let ends_word = |character: char| {
            if character.is_ascii() { !is_in_word(character as u8) } else { is_blank(character) }
        };
        let word = self.copy(self.rest.find(ends_word).unwrap_or(self.rest.len()));
        self.last = match word {
            _ if last == Last::Dot => Last::Value,
            "if" | "for" | "while" | "with" => Last::ConditionKeyword,
            // As in `for await (`.
            "await" if last == Last::ConditionKeyword => last,
            "await" | "case" | "delete" | "do" | "else" | "in" | "instanceof" | "new" => {
                Last::Other
            }
            "default" | "return" | "throw" | "typeof" | "void" | "yield" => Last::Other,
            _ => Last::Value,
        };
        // The parser also accepts a keyword that is spelt with an escape, so any word with a
        // backslash counts as a statement.
        if self.last == Last::ConditionKeyword || word == "do" || word.contains('\\') {
            self.depth.add_statement();
        }
        self.depth.add_token();
    }

    fn punctuation(&mut self, last: Last) {
        match self.rest.as_bytes() {
            [b',' | b';', ..] => self.depth.end_item(),
            [b':', ..] => self.depth.add_colon(),
            [b'.', b'.', b'.', ..] => return self.replace_with(3, "..."),
            [b'.', ..] => self.last = Last::Dot,
            // The parser could take `-->` for a comment.
            [b'-', b'-', b'>', ..] => return self.replace_with(3, "-- >"),
            [b'+', b'+', ..] | [b'-', b'-', ..] => {
                self.last = last;
                self.copy(1);
            }
            [b'=', ..] => self.last_logic = self.code.len(),
            _ => {}
        }
        self.depth.add_token();
        self.copy(1);
    }
}

/// Whether the byte can be part of a word. Numbers count as words. So does every character beyond
/// ASCII, except for the blanks, which the caller checks for.
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'#' | b'\\') || !byte.is_ascii()
}

fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
}
