//! The layout in which `build`, `bundle` and `single-file` say what they have done.

use std::fmt;

use super::printable;

/// The parts are printed in this order, with an empty line between them.
#[derive(Default)]
pub struct Summary {
    /// What the command has made, and what that gains.
    pub result: Vec<String>,
    /// The rows of a table.
    pub figures: Vec<String>,
    /// What the user must do or know.
    pub notes: Vec<String>,
    /// The lists that only `--verbose` asks for.
    pub details: Vec<String>,
    pub next: Option<NextStep>,
}

pub struct NextStep {
    /// The start of a sentence that leads to the command, such as "To write the site".
    pub purpose: String,
    pub command: String,
}

impl NextStep {
    /// `output` is the built folder or file, and `flags` say how it will be served.
    pub fn check_in_browser(output: String, flags: Vec<String>) -> Self {
        let words = ["sxhc verify".to_owned(), output, "--browser".to_owned()];
        Self {
            purpose: "To check in a browser that the result behaves like the original".into(),
            command: [words.to_vec(), flags].concat().join(" "),
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let next = (self.next.iter())
            .flat_map(|step| [format!("{}, run:", step.purpose), format!("  {}", step.command)]);
        let parts = [&self.result, &self.figures, &self.notes, &self.details, &next.collect()];
        let text = |lines: &Vec<String>| lines.iter().map(|line| printable(line) + "\n").collect();
        let texts: Vec<String> = parts.into_iter().filter(|it| !it.is_empty()).map(text).collect();
        out.write_str(&texts.join("\n"))
    }
}
