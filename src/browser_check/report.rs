//! The result of a check. `docs/formats/report.md` describes its JSON.

use serde::Serialize;

use super::screen::Area;

#[derive(Serialize)]
pub struct BrowserCheck {
    /// The number of pages in the site.
    pub pages: usize,
    /// The number of converted pages that are undamaged.
    pub converted: usize,
    pub problems: Vec<BrowserProblem>,
    pub warnings: Vec<String>,
    /// `None` if files are damaged. There is then no whole original to compare with.
    pub browser: Option<Visits>,
}

/// A page that differs from the original, or a file that is missing or damaged.
#[derive(Default, Serialize)]
pub struct BrowserProblem {
    pub path: String,
    /// All that is wrong, in one line.
    pub cause: String,
    pub pages: Vec<String>,
    /// What the visitor did, such as "opening it". A damaged file has no steps.
    pub after: Option<String>,
    pub differences: Vec<Difference>,
    pub likely_cause: Option<String>,
    pub advice: Option<String>,
    #[serde(skip)]
    pub(super) pictures: Pictures,
}

#[derive(Serialize)]
pub struct Difference {
    pub kind: DifferenceKind,
    pub detail: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DifferenceKind {
    Hang,
    Control,
    Title,
    Error,
    Request,
    Text,
    Image,
    Font,
    Screen,
}

#[derive(Serialize)]
pub struct Visits {
    /// The browser's name and version.
    pub name: String,
    pub visited: Vec<VisitedPage>,
    /// The addresses on other hosts that pages asked for. All of them were blocked.
    pub outside: Vec<String>,
}

#[derive(Serialize)]
pub struct VisitedPage {
    pub path: String,
    /// The worst verdict among its steps.
    pub verdict: StepVerdict,
    pub steps: Vec<VisitedStep>,
    #[serde(skip)]
    pub(super) pictures: Pictures,
}

#[derive(Serialize)]
pub struct VisitedStep {
    pub action: String,
    pub verdict: StepVerdict,
    /// Why the step could not be judged.
    pub reason: Option<String>,
    /// The parts that were not compared, because they change by themselves in the original.
    pub left_out: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum StepVerdict {
    Same,
    Unjudged,
    Different,
}

/// Screenshots for the HTML report, as PNG files in base64.
#[derive(Default, Serialize)]
pub(super) struct Pictures {
    pub(super) original: Option<String>,
    pub(super) converted: Option<String>,
    pub(super) differing: Vec<Area>,
}

impl BrowserCheck {
    /// Whether there are no problems and at least one step matched the original. A check that could
    /// judge no step has not passed.
    pub fn has_passed(&self) -> bool {
        let mut steps = self.visited().iter().flat_map(|page| &page.steps);
        self.problems.is_empty() && steps.any(|step| step.verdict == StepVerdict::Same)
    }

    pub fn visited(&self) -> &[VisitedPage] {
        self.browser.as_ref().map_or(&[], |visits| &visits.visited)
    }

    /// The result in a sentence or two.
    pub fn conclusion(&self) -> String {
        let Some(Visits { name, visited, .. }) = &self.browser else {
            return "Files are missing or damaged, so no page was opened in the browser.".into();
        };
        let plural = if self.pages == 1 { "" } else { "s" };
        let pages = crate::units::count(self.pages.max(visited.len()));
        let mut text = format!("Visited {} of {pages} page{plural} in {name}.", visited.len());
        for (verdict, one, many) in [
            (StepVerdict::Different, "differs from the original", "differ from the original"),
            (StepVerdict::Same, "behaves as the original", "behave as the original"),
            (StepVerdict::Unjudged, "could not be judged in full", "could not be judged in full"),
        ] {
            match visited.iter().filter(|page| page.verdict == verdict).count() {
                0 => {}
                1 => text += &format!(" 1 {one}."),
                count => text += &format!(" {count} {many}."),
            }
        }
        if self.problems.is_empty() {
            text += if self.has_passed() { " No problems." } else { " Nothing was compared." };
        }
        text
    }
}
