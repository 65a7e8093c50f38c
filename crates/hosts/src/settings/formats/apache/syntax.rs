//! The lines and sections of an `.htaccess`.

use std::rc::Rc;

use super::expression::expression_pattern;
use crate::settings::file::{SettingsFile, SettingsResult};
use crate::settings::path_regex::Case;
use crate::settings::pattern::{Applies, Pattern};

/// How deeply sections may nest. Each line keeps a list of its sections, so without a limit a file
/// could exhaust the memory.
const DEEPEST: usize = 32;

/// The order in which Apache applies directives, so that a later phase wins. Within a phase it goes
/// from the outermost folder inwards. So a `<Files>` section at the root overrules a plain directive
/// in a folder below it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    DefaultCharset,
    Types,
    Folder,
    Files,
    Conditions,
}

pub(super) struct Htaccess {
    /// The folder that holds the file, as a path from the site's root with a slash at each end.
    pub(super) folder: String,
    /// Whether the file lies in a folder above the site.
    pub(super) is_outside: bool,
    pub(super) lines: Vec<HtaccessLine>,
}

/// One directive.
pub(super) struct HtaccessLine {
    pub(super) place: String,
    /// The directive's name, in lower case.
    pub(super) name: String,
    arguments: Vec<String>,
    /// The sections that hold the line, the outermost first. The first one is the whole file.
    pub(super) sections: Vec<Rc<HtaccessSection>>,
}

/// A whole file, or what stands between `<Name ...>` and `</Name>`.
pub(super) struct HtaccessSection {
    pub(super) place: String,
    /// The section's name, in lower case. It is empty for the whole file.
    pub(super) name: String,
    pub(super) argument: String,
    pub(super) pattern: Pattern,
    /// The phase of a section that has settings of its own, such as `<Files>`. This is `None` for a
    /// section such as `<IfModule>`, which only switches lines of the section around it on or off.
    pub(super) phase: Option<Phase>,
}

impl Htaccess {
    pub(super) fn parse(file: &SettingsFile, is_at_root: bool) -> SettingsResult<Self> {
        let (folder, is_outside) = (file.folder(), file.is_outside());
        // A file above the site's folder applies only if it is deployed together with the site.
        let pattern = if is_outside { Pattern::SOMETIMES } else { Pattern::Folder(folder.clone()) };
        let (place, phase) = (file.line(1), Some(Phase::Folder));
        let (name, argument) = Default::default();
        let mut sections = vec![Rc::new(HtaccessSection { place, name, argument, pattern, phase })];
        let mut last_closed = None;
        let mut lines = Vec::new();
        for (place, line) in joined_lines(file) {
            if line.starts_with("</") {
                if sections.len() == 1 {
                    return Err(format!("{place}: this closes a section that was not opened"));
                }
                last_closed = sections.pop();
            } else if let Some(tag) = line.strip_prefix('<') {
                if sections.len() > DEEPEST {
                    return Err(format!("{place}: sections are nested too deeply"));
                }
                let tag = tag.rsplit_once('>').map_or(tag, |(inside, _)| inside);
                sections.push(Rc::new(section(place, tag, last_closed.as_deref(), is_at_root)));
            } else {
                let (name, arguments) = name_and_arguments(&line);
                lines.push(HtaccessLine { place, name, arguments, sections: sections.clone() });
            }
        }
        match sections.get(1) {
            Some(open) => Err(format!("{}: this section is never closed", open.place)),
            None => Ok(Self { folder, is_outside, lines }),
        }
    }
}

impl HtaccessLine {
    pub(super) fn arguments(&self) -> Vec<&str> {
        self.arguments.iter().map(String::as_str).collect()
    }

    /// Whether the arguments are just these words, in any case.
    pub(super) fn says(&self, words: &str) -> bool {
        self.arguments.join(" ").eq_ignore_ascii_case(words)
    }

    pub(super) fn text(&self) -> String {
        format!("{} {}", self.name, self.arguments.join(" "))
    }

    /// The patterns of the line's sections. The line applies to a path if all of them cover it.
    pub(super) fn scope(&self) -> Vec<Pattern> {
        self.sections.iter().map(|section| section.pattern.clone()).collect()
    }

    pub(super) fn phase(&self) -> Phase {
        self.sections.iter().filter_map(|section| section.phase).max().unwrap_or(Phase::Folder)
    }

    /// Splits the line's sections after the innermost one that has settings of its own, such as
    /// `<Files>` or the whole file. That section owns the line. The sections inside it, such as
    /// `<IfModule>`, only switch the line on or off.
    pub(super) fn split_sections(&self) -> (&[Rc<HtaccessSection>], &[Rc<HtaccessSection>]) {
        let owner = self.sections.iter().rposition(|section| section.phase.is_some());
        self.sections.split_at(owner.map_or(0, |at| at + 1))
    }
}

/// `before` is the section that was closed last, which an `<Else>` continues.
fn section(
    place: String,
    tag: &str,
    before: Option<&HtaccessSection>,
    is_at_root: bool,
) -> HtaccessSection {
    let (name, arguments) = name_and_arguments(tag);
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let argument = arguments.join(" ");
    let for_get = Applies::when(arguments.contains(&"GET") || arguments.contains(&"HEAD"));
    let by_name = |pattern| (Pattern::FileName(Box::new(pattern)), Some(Phase::Files));
    let (pattern, phase) = match (name.as_str(), &arguments[..]) {
        ("files", ["~", regex]) | ("filesmatch", [regex]) => {
            by_name(Pattern::regex(regex, Case::Matters))
        }
        ("files", [wildcards]) => (Pattern::glob(&format!("**/{wildcards}")), Some(Phase::Files)),
        ("if", _) => (expression_pattern(&argument, is_at_root), Some(Phase::Conditions)),
        ("else", _) if let Some(first) = before.filter(|section| section.name == "if") => {
            (first.pattern.clone().negated_if(true), Some(Phase::Conditions))
        }
        ("elseif" | "else", _) => (Pattern::UNKNOWN, Some(Phase::Conditions)),
        // We assume that the module is there, because whoever writes rules for a module counts on
        // having it.
        ("ifmodule", [module]) if !module.starts_with('!') => (Pattern::EVERYTHING, None),
        ("ifmodule" | "ifversion" | "ifdefine" | "iffile" | "ifdirective" | "ifsection", _) => {
            (Pattern::SOMETIMES, None)
        }
        ("requireall" | "requireany" | "requirenone", _) => (Pattern::EVERYTHING, None),
        ("limit", _) => (Pattern::Constant(for_get), None),
        ("limitexcept", _) => (Pattern::Constant(for_get.negated()), None),
        _ => (Pattern::UNKNOWN, Some(Phase::Folder)),
    };
    HtaccessSection { place, name, argument, pattern, phase }
}

/// Returns the place and the text of each line that is neither empty nor a comment. A backslash at
/// the end of any line, even of a comment, joins the next line to it.
fn joined_lines(file: &SettingsFile) -> Vec<(String, String)> {
    let mut lines: Vec<(usize, String)> = Vec::new();
    for (number, line) in (1..).zip(file.text.lines()) {
        match lines.last_mut() {
            Some((_, earlier)) if earlier.ends_with('\\') => {
                earlier.pop();
                earlier.push_str(line);
            }
            _ => lines.push((number, line.to_owned())),
        }
    }
    lines.retain(|(_, line)| !line.trim().is_empty() && !line.trim().starts_with('#'));
    lines.into_iter().map(|(number, line)| (file.line(number), line.trim().to_owned())).collect()
}

fn name_and_arguments(line: &str) -> (String, Vec<String>) {
    let (name, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let name = name.to_ascii_lowercase();
    let arguments = words(rest, name.starts_with("rewrite"));
    (name, arguments)
}

/// Splits at spaces outside quotes. As in Apache, a quote counts only at the start of a word.
///
/// Most directives take `\\` for one backslash. mod_rewrite instead leaves backslashes to its
/// regular expressions, and does not split at an escaped space, as in `^GET\ /index`.
fn words(line: &str, is_for_rewrite: bool) -> Vec<String> {
    let mut words = Vec::new();
    let mut characters = line.chars().peekable();
    loop {
        while characters.next_if(|character| character.is_whitespace()).is_some() {}
        if characters.peek().is_none() {
            return words;
        }
        let quote = characters.next_if(|first| matches!(first, '"' | '\''));
        let mut word = String::new();
        while let Some(character) = characters.next() {
            if Some(character) == quote || quote.is_none() && character.is_whitespace() {
                break;
            }
            if character != '\\' {
                word.push(character);
            } else if is_for_rewrite {
                word.push(character);
                word.extend(characters.next_if(|next| next.is_whitespace()));
            } else {
                let escaped = characters.next_if(|&next| next == '\\' || Some(next) == quote);
                word.push(escaped.unwrap_or(character));
            }
        }
        words.push(word);
    }
}
