//! The message about a missing or damaged file.

use sxhc::Problem;

use super::{pages, printable};

/// Describes `problem` in one line, which ends with a line break.
pub fn describe(problem: &Problem) -> String {
    const PAGES_NAMED: usize = 5;
    let named = problem.pages[..problem.pages.len().min(PAGES_NAMED)].join(", ");
    let more = if problem.pages.len() > PAGES_NAMED { ", ..." } else { "" };
    let affected = pages(problem.pages.len());
    let Problem { path, cause, .. } = problem;
    if problem.pages.is_empty() {
        return printable(&format!("{path}: {cause}")) + "\n";
    }
    printable(&format!("{path}: {cause}; this affects {affected}: {named}{more}")) + "\n"
}
