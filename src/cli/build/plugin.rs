//! What `build` does differently when a plugin or the GitHub Action runs it. Messages name the
//! caller's options instead of flags. They also advise keeping a model, since these callers build
//! at every deploy.

use std::sync::LazyLock;

use clap::{Arg, ArgAction, Command};
use regex::{Captures, Regex};
use sxhc::{Codec, Options, Report};

/// A plugin sets these flags itself when it runs the command, so it has no options for them.
const NO_OPTIONS: [&str; 5] = ["in-place", "dry-run", "json", "quiet", "verbose"];

const KEEP_MODEL: &str = "When one page changes, the built files of all pages may change, and returning visitors must then download them again. To prevent that, set --model sxhc-model.json and keep that file between builds.";

/// Matches a quoted text, or a word without the punctuation after it. The word may not begin with a
/// dash, since it would then be a flag.
const WORD: &str = r#""(?:[^"\\]|\\.)*"|[^\s;:(),-](?:[^\s;:()]*[^\s;:().,])?"#;

/// Matches a flag and the word after it. It also matches a whole command to paste, so that the
/// flags in that command are left as they are.
static FLAG: LazyLock<Option<Regex>> = LazyLock::new(|| {
    let command = r"sxhc (?:build|bundle|restore|verify|serve|single-file|pack|unpack) [^;`\n]*";
    let flag =
        format!(r"(?<before>^|[ (])--(?<name>[a-z]+(?:-[a-z]+)*)(?:(?<gap>[ =]?)(?<word>{WORD}))?");
    Regex::new(&format!("{command}|{flag}")).ok()
});

/// The caller of `build`. Each variant shows how its users write `--base-url /a/`.
#[derive(Clone, Copy, PartialEq)]
pub enum Plugin {
    /// `baseUrl: "/a/"`
    JavaScript,
    /// `base_url: /a/`
    Mkdocs,
    /// `base-url: /a/`
    Action,
}

impl Plugin {
    /// The plugin that runs this process, if any does.
    pub fn calling() -> Option<Self> {
        match std::env::var("SXHC_PLUGIN").ok()?.as_str() {
            "javascript" => Some(Self::JavaScript),
            "mkdocs" => Some(Self::Mkdocs),
            "action" => Some(Self::Action),
            _ => None,
        }
    }

    pub fn adapt(self, report: &mut Report, options: &Options) {
        if options.model.is_none() && options.codec == Codec::Site && report.totals.converted > 0 {
            report.advice.push(KEEP_MODEL.into());
        }
        for count in &mut report.reasons {
            // The field is a `&'static str`, so the new text is leaked. That is harmless, since
            // there are few reasons and the process soon ends.
            count.reason = self.respell(count.reason).leak();
        }
        let sentences = report.warnings.iter_mut().chain(&mut report.advice);
        for sentence in sentences.chain([&mut report.verdict]) {
            *sentence = self.respell(sentence);
        }
    }

    /// Turns "try --goal storage" into "try `goal: storage`".
    pub fn respell(self, sentence: &str) -> String {
        let root = crate::cli::command();
        let (Some(pattern), Some(build)) = (&*FLAG, root.find_subcommand("build")) else {
            return sentence.to_owned();
        };
        let respell =
            |found: &Captures| self.as_option(found, build).unwrap_or_else(|| found[0].into());
        pattern.replace_all(sentence, respell).into_owned()
    }

    fn as_option(self, found: &Captures, build: &Command) -> Option<String> {
        let text = |group| found.name(group).map_or("", |part| part.as_str());
        let (before, name, gap, word) = (text("before"), text("name"), text("gap"), text("word"));
        let is_option = |flag: &&Arg| flag.get_long() == Some(name) && !NO_OPTIONS.contains(&name);
        let flag = build.get_arguments().find(is_option)?;
        // A flag's name that runs straight on into a word is not a flag, as in the file name
        // `--minify.html`.
        if gap.is_empty() && !word.is_empty() && word != "." {
            return None;
        }
        let key = self.key(name);
        let is_subject = before.is_empty();
        if gap == "=" || takes(flag, word, is_subject) {
            return Some(format!("{before}`{key}: {}`", self.value(flag, word)));
        }
        let value = if flag.is_require_equals_set() { ": true" } else { "" };
        Some(format!("{before}`{key}{value}`{gap}{word}"))
    }

    fn key(self, flag: &str) -> String {
        let capitalised = |word: &str| word[..1].to_uppercase() + &word[1..];
        match (self, flag.split_once('-')) {
            (Self::JavaScript, Some((first, rest))) => {
                first.to_owned() + &rest.split('-').map(capitalised).collect::<String>()
            }
            (Self::Mkdocs, _) => flag.replace('-', "_"),
            _ => flag.to_owned(),
        }
    }

    fn value(self, flag: &Arg, word: &str) -> String {
        let is_literal = word.parse::<u64>().is_ok() || word.parse::<bool>().is_ok();
        let item = |text: &str| match self {
            Self::JavaScript if !is_literal && !text.starts_with(['"', '\'']) => {
                format!("{text:?}")
            }
            _ => text.to_owned(),
        };
        let is_list = flag.get_value_delimiter().is_some() && word.contains(',');
        if is_list && self != Self::Action {
            format!("[{}]", word.split(',').map(item).collect::<Vec<_>>().join(", "))
        } else {
            item(word)
        }
    }
}

/// Whether the word after a flag is its value. The sentence may also just go on, as in
/// "--exclude the page", or "--allow cannot overrule this", where the flag is the subject.
fn takes(flag: &Arg, word: &str, is_subject: bool) -> bool {
    let choices = flag.get_possible_values();
    if word.is_empty() || word == "." || flag.is_require_equals_set() {
        false
    } else if !choices.is_empty() {
        word.split(',').all(|item| choices.iter().any(|choice| choice.matches(item, false)))
    } else {
        let takes_codes =
            matches!(flag.get_action(), ArgAction::Append) && flag.get_value_delimiter().is_some();
        let is_prose = word.bytes().all(|byte| byte.is_ascii_lowercase()) && word != "all";
        !is_prose || takes_codes && !is_subject
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_plugin_has_its_own_spelling() {
        let advice = "add --precompress gzip,brotli, --base-url /a/ or --visit 30.";
        let spellings = [
            (
                Plugin::JavaScript,
                r#"add `precompress: ["gzip", "brotli"]`, `baseUrl: "/a/"` or `visit: 30`."#,
            ),
            (Plugin::Mkdocs, "add `precompress: [gzip, brotli]`, `base_url: /a/` or `visit: 30`."),
            (Plugin::Action, "add `precompress: gzip,brotli`, `base-url: /a/` or `visit: 30`."),
        ];
        for (plugin, expected) in spellings {
            assert_eq!(plugin.respell(advice), expected);
        }
    }

    #[test]
    fn a_flag_takes_only_what_is_its_value() {
        for (sentence, expected) in [
            ("Try --minify --no-convert.", "Try `minify: true` `no_convert: true`."),
            ("Try --minify --goal storage.", "Try `minify: true` `goal: storage`."),
            ("(see --base-url)", "(see `base_url`)"),
            ("too large; --exclude it", "too large; `exclude` it"),
            ("--allow cannot overrule this", "`allow` cannot overrule this"),
            ("add --allow redirect", "add `allow: redirect`"),
            ("--host file takes no --base-url: why", "`host: file` takes no `base_url`: why"),
            (r#"--exclude "a --all" matches none"#, r#"`exclude: "a --all"` matches none"#),
            ("set --all=false", "set `all: false`"),
        ] {
            assert_eq!(Plugin::Mkdocs.respell(sentence), expected);
        }
    }

    #[test]
    fn names_of_files_and_whole_commands_stay() {
        for sentence in
            ["such as --minify.html or a--all", "run sxhc build a --goal storage", "see --dry-run"]
        {
            assert_eq!(Plugin::JavaScript.respell(sentence), sentence);
        }
    }
}
