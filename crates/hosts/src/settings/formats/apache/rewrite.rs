//! Reads the rules of mod_rewrite. Apache tries only the rules of the innermost folder that has any
//! mod_rewrite directive, unless `RewriteOptions` asks for the rules of outer folders too.

use std::collections::HashMap;
use std::mem::take;
use std::sync::LazyLock;

use regex::Regex;

use super::alias::status;
use super::expression::may_test_path;
use super::syntax::{Htaccess, HtaccessLine, Phase};
use super::variables::Variables;
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::routes::{
    Condition, ConditionTest, Dependence, RouteAction, RouteList, RouteRule, RuleFolder, Template,
    TemplatePart,
};
use crate::settings::rules::Rules;

/// The flags that change neither whether a rule matches nor whether the file is sent.
const HARMLESS_FLAGS: &str = "\
    b bctls bne bnp backrefnoplus co cookie dpi discardpath e env ne noescape ns nosubreq qsa \
    qsappend qsd qsdiscard qsl qslast t type unsafeallow3f unsafeprefixstat";

/// The mod_rewrite settings that a folder hands on to the folders inside it.
#[derive(Clone, Default)]
struct FolderState {
    is_off: bool,
    /// The last `RewriteOptions`, in lower case.
    options: String,
    rules: Vec<RouteRule>,
}

pub(super) struct Rewrites<'a> {
    server_prefix: &'a str,
    variables: &'a Variables,
    folders: HashMap<String, FolderState>,
}

/// Where `RewriteBase` says that the site lies on the host: `/docs` for `RewriteBase /docs/` in the
/// site's root, and for `RewriteBase /docs/a/` in its folder `a`.
pub(super) fn implied_prefix(file: &Htaccess) -> Option<String> {
    let prefix = base(file).filter(|_| !file.is_outside)?.strip_suffix(&file.folder)?.to_owned();
    Some(prefix)
}

fn base(file: &Htaccess) -> Option<String> {
    let line = file.lines.iter().rfind(|line| line.name == "rewritebase")?;
    Some(format!("{}/", line.arguments().first()?.trim_end_matches('/')))
}

impl<'a> Rewrites<'a> {
    pub(super) fn new(server_prefix: &'a str, variables: &'a Variables) -> Self {
        Self { server_prefix, variables, folders: HashMap::new() }
    }

    /// Adds the rules of `file`. The caller must add the files from the outermost folder inwards.
    pub(super) fn add(&mut self, file: &Htaccess, rules: &mut Rules) {
        let lines = file.lines.iter().filter(|line| line.name.starts_with("rewrite"));
        let (of_folder, of_sections): (Vec<_>, _) =
            lines.partition(|it| it.phase() == Phase::Folder);
        let folder = || RuleFolder {
            path: file.folder.clone(),
            url: base(file).unwrap_or_else(|| format!("{}{}", self.server_prefix, file.folder)),
        };
        let list =
            |own: Vec<RouteRule>| RouteList { relative_to: Some(folder()), ..RouteList::of(own) };
        // Apache tries the rules in `<Files>` and `<If>` in place of the folder's rules. To be
        // safe, we let both sets count.
        if !of_sections.is_empty() {
            let own = self.read(file, &of_sections, rules);
            rules.routes.push(list(own));
        }
        if of_folder.is_empty() {
            return;
        }
        let own = self.read(file, &of_folder, rules);
        if file.is_outside {
            rules.routes.push(list(own));
            return;
        }
        let state = self.inherit(file, &of_folder, own);
        let tried = if state.is_off { Vec::new() } else { state.rules.clone() };
        let scope = vec![Pattern::Folder(file.folder.clone())];
        rules.routes.push(RouteList { scope, is_replaceable: true, ..list(tried) });
        self.folders.insert(file.folder.clone(), state);
    }

    fn inherit(
        &self,
        file: &Htaccess,
        lines: &[&HtaccessLine],
        own: Vec<RouteRule>,
    ) -> FolderState {
        let mut outer_folders = file.folder.rmatch_indices('/').skip(1);
        let outer = outer_folders.find_map(|(slash, _)| self.folders.get(&file.folder[..=slash]));
        let last = |name: &str| lines.iter().rfind(|line| line.name == name);
        let outer_options = outer.map_or("", |outer| &outer.options);
        let options = last("rewriteoptions").map(|line| line.text().to_ascii_lowercase());
        let options = options.unwrap_or_else(|| outer_options.to_owned());
        let has = |options: &str, name: &str| options.split(' ').any(|it| it == name);
        let is_passed_down = |name| has(outer_options, name) && !has(&options, "ignoreinherit");

        let inherited = || outer.map(|outer| outer.rules.clone()).unwrap_or_default();
        let rules = if has(&options, "inherit") || is_passed_down("inheritdown") {
            [own, inherited()].concat()
        } else if has(&options, "inheritbefore") || is_passed_down("inheritdownbefore") {
            [inherited(), own].concat()
        } else {
            own
        };
        // If no file turns the engine on, the server's own settings may do so. So the engine counts
        // as off only if a file turns it off.
        let is_off = last("rewriteengine").map(|line| line.says("off"));
        FolderState { is_off: is_off.unwrap_or(outer.is_some_and(|it| it.is_off)), options, rules }
    }

    fn read(&self, file: &Htaccess, lines: &[&HtaccessLine], rules: &mut Rules) -> Vec<RouteRule> {
        let mut read = Vec::new();
        let mut conditions: Vec<Vec<Condition>> = Vec::new();
        let (mut continues_group, mut is_chained) = (false, false);
        for line in lines {
            let arguments = line.arguments();
            let flags = flags(arguments.get(2).copied());
            if line.name == "rewritecond" {
                let condition = self.condition(line, &flags);
                match conditions.last_mut() {
                    Some(group) if continues_group => group.push(condition),
                    _ => conditions.push(vec![condition]),
                }
                continues_group = has_flag(&flags, &["or", "ornext"]);
            } else if line.name == "rewriterule" {
                let (pattern, action) = self.rule(&arguments, &flags);
                if let RouteAction::Rewrite(..) = action {
                    rules.rewrite_by_regex(&line.place, &file.folder, arguments[0], arguments[1]);
                }
                let mut scope = line.scope();
                // A chained rule applies only if the rule before it did. We do not track that, so
                // we mark the rule as uncertain.
                scope.extend(is_chained.then_some(Pattern::UNKNOWN));
                is_chained = has_flag(&flags, &["c", "chain"]);
                let (place, conditions) = (line.place.clone(), take(&mut conditions));
                read.push(RouteRule { place, pattern, scope, conditions, action });
            }
        }
        read
    }

    /// `RewriteRule PATTERN TARGET [FLAGS]`
    fn rule(&self, arguments: &[&str], flags: &[(String, &str)]) -> (Pattern, RouteAction) {
        let [source, target, ..] = arguments else {
            return (Pattern::EVERYTHING, RouteAction::NotUnderstood);
        };
        let regex = source.strip_prefix('!').unwrap_or(source);
        let pattern = Pattern::regex(regex, case(flags)).negated_if(source.starts_with('!'));
        let mut skipped = 0;
        let mut redirect = target.contains("://").then_some(302);
        for (name, value) in flags {
            match name.as_str() {
                "f" | "forbidden" | "g" | "gone" => return (pattern, RouteAction::Refuse),
                "p" | "proxy" | "h" | "handler" => return (pattern, RouteAction::RunCode),
                "r" | "redirect" => redirect = Some(status(value).unwrap_or(302)),
                "l" | "last" | "end" | "pt" | "passthrough" => skipped = usize::MAX,
                "s" | "skip" => skipped = skipped.max(value.parse().unwrap_or(0)),
                "nc" | "nocase" | "c" | "chain" | "n" | "next" => {}
                name if HARMLESS_FLAGS.split(' ').any(|known| known == name) => {}
                _ => return (pattern, RouteAction::NotUnderstood),
            }
        }
        let action = match redirect {
            Some(status) if !(300..400).contains(&status) => RouteAction::Refuse,
            _ if *target == "-" => RouteAction::Skip(skipped),
            Some(status) => RouteAction::Redirect(status, self.template(target)),
            None => RouteAction::Rewrite(200, self.template(target)),
        };
        (pattern, action)
    }

    /// `RewriteCond INPUT TEST [FLAGS]`
    fn condition(&self, line: &HtaccessLine, flags: &[(String, &str)]) -> Condition {
        let text = line.text();
        let (input, test) = match line.arguments()[..] {
            ["expr", expression, ..] if !may_test_path(expression) => {
                return Condition::unknown(Dependence::Visitor, text);
            }
            [input, test, ..] if input != "expr" => (input, test),
            _ => return Condition::unknown(Dependence::Anything, text),
        };
        let is_negated = test.starts_with('!');
        let test = match test.strip_prefix('!').unwrap_or(test) {
            "-f" | "-F" | "-s" => ConditionTest::IsFile,
            "-d" => ConditionTest::IsFolder,
            // We assume that no file is a symbolic link. A page that is a link has already been
            // judged as the page that it leads to.
            "-l" | "-L" | "-h" => ConditionTest::Matches(Pattern::NOTHING),
            "=\"\"" => ConditionTest::Matches(Pattern::regex("^$", Case::Matters)),
            test if let Some(exact) = test.strip_prefix('=') => {
                let regex = format!("^{}$", regex::escape(exact));
                ConditionTest::Matches(Pattern::regex(&regex, case(flags)))
            }
            // We cannot evaluate a comparison, any other test of a file, or a test for a folder on
            // the server's disk.
            test if test.starts_with(['<', '>', '-'])
                || input.contains("_FILENAME}") && test.starts_with("^/") =>
            {
                ConditionTest::Matches(Pattern::UNKNOWN)
            }
            regex => ConditionTest::Matches(Pattern::regex(regex, case(flags))),
        };
        Condition { input: self.template(input), test, is_negated, text }
    }

    fn template(&self, text: &str) -> Template {
        static PLACEHOLDER: LazyLock<Option<Regex>> =
            LazyLock::new(|| Regex::new(r"\\.|[$%][0-9]|[$%]\{[^}]*\}").ok());
        Template::parse(text, PLACEHOLDER.as_ref(), |found| match found.split_at(1) {
            ("\\", escaped) => TemplatePart::Text(escaped.to_owned()),
            ("%", name) if name.starts_with('{') => self.variables.part(&name[1..name.len() - 1]),
            ("%", number) => TemplatePart::ConditionGroup(number.to_owned()),
            (_, map) if map.starts_with('{') => TemplatePart::Unknown(Dependence::Anything),
            (_, number) => TemplatePart::Group(number.to_owned()),
        })
    }
}

/// Reads a list such as `[R=301,L]` into names in lower case, and values.
fn flags(list: Option<&str>) -> Vec<(String, &str)> {
    let flags = list.into_iter().flat_map(|list| list.trim_matches(['[', ']']).split(','));
    let pairs = flags.map(|flag| flag.split_once('=').unwrap_or((flag, "")));
    let named = pairs.filter(|(name, _)| !name.trim().is_empty());
    named.map(|(name, value)| (name.trim().to_ascii_lowercase(), value.trim())).collect()
}

fn has_flag(flags: &[(String, &str)], names: &[&str]) -> bool {
    flags.iter().any(|(name, _)| names.contains(&name.as_str()))
}

fn case(flags: &[(String, &str)]) -> Case {
    if has_flag(flags, &["nc", "nocase"]) { Case::Ignored } else { Case::Matters }
}
