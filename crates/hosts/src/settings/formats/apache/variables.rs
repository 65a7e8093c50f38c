//! Whether the environment variables that `.htaccess` files set depend on the path.

use std::collections::HashSet;

use super::expression::may_test_path;
use super::syntax::{Htaccess, HtaccessLine, Phase};
use crate::settings::routes::{Dependence, TemplatePart, server_variable};

/// The environment variables that the files set.
pub(super) struct Variables {
    /// The names, in upper case, of the variables that may be set for some paths and not for
    /// others.
    by_path: HashSet<String>,
}

impl Variables {
    pub(super) fn set_in(files: &[Htaccess]) -> Self {
        let mut by_path = HashSet::new();
        for file in files {
            for line in &file.lines {
                let (names, tests_path) = assignments(line);
                if tests_path || file.folder != "/" || line.phase() != Phase::Folder {
                    by_path.extend(names.into_iter().map(bare_name));
                }
            }
        }
        Self { by_path }
    }

    /// Whether the variable's value may depend on the path. `name` is spelt as in
    /// `Require env name` or `Deny from env=!name`.
    pub(super) fn depends_on_path(&self, name: &str) -> bool {
        self.by_path.contains(&bare_name(name))
    }

    /// Reads the `NAME` of `%{NAME}`.
    pub(super) fn part(&self, name: &str) -> TemplatePart {
        let name = name.to_ascii_uppercase();
        match name.strip_prefix("ENV:") {
            // Apache sets this variable only after it has rewritten a request.
            Some("REDIRECT_STATUS") => TemplatePart::Text(String::new()),
            Some("HTTPS") => TemplatePart::Unknown(Dependence::Scheme),
            Some(own) if !self.depends_on_path(own) => TemplatePart::Unknown(Dependence::Visitor),
            _ => server_variable(&name),
        }
    }
}

fn bare_name(assignment: &str) -> String {
    let name = assignment.trim_start_matches('!').split(['=', ':']).next();
    name.unwrap_or_default().to_ascii_uppercase()
}

/// The variables that a line sets, and whether the line may look at the path to decide.
fn assignments(line: &HtaccessLine) -> (Vec<&str>, bool) {
    match (line.name.as_str(), &line.arguments()[..]) {
        ("setenvif" | "setenvifnocase", [attribute, _, names @ ..]) => {
            // An attribute that is not a known property of the visitor may be another variable,
            // which an earlier line may have set depending on the path.
            let is_header = attribute.contains('-')
                || ["host", "referer", "origin", "cookie", "remote_addr", "remote_host"]
                    .contains(&attribute.to_ascii_lowercase().as_str());
            (names.to_vec(), !is_header)
        }
        ("browsermatch" | "browsermatchnocase", [_, names @ ..]) => (names.to_vec(), false),
        ("setenvifexpr", [expression, names @ ..]) => (names.to_vec(), may_test_path(expression)),
        ("setenv" | "unsetenv", [name, ..]) => (vec![name], false),
        ("rewriterule", [_, _, flags]) => {
            let flags =
                flags.trim_matches(['[', ']']).split(',').filter_map(|it| it.split_once('='));
            let sets =
                |name: &str| name.eq_ignore_ascii_case("e") || name.eq_ignore_ascii_case("env");
            (flags.filter(|(name, _)| sets(name.trim())).map(|(_, value)| value).collect(), true)
        }
        _ => (Vec::new(), false),
    }
}
