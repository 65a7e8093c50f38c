//! The conditions of a rule, as in `RewriteCond %{REQUEST_FILENAME} !-f`.

use super::request::{DOCUMENT_ROOT, with_single_slashes};
use super::template::{Bindings, Dependence, FilledIn, Template, TemplatePart};
use crate::settings::pattern::{Applies, Pattern};

#[derive(Clone)]
pub(crate) enum ConditionTest {
    Matches(Pattern),
    IsFile,
    IsFolder,
}

#[derive(Clone)]
pub(crate) struct Condition {
    pub(crate) input: Template,
    pub(crate) test: ConditionTest,
    pub(crate) is_negated: bool,
    /// The condition as it is written. Conditions with the same text hold for the same visitors.
    pub(crate) text: String,
}

/// The conditions of a rule that the path alone does not decide, such as a test of a cookie.
#[derive(Clone, Default)]
pub(super) struct OpenQuestions {
    /// What the undecided conditions depend on, or `None` if the rule is sure to apply.
    pub(super) depends_on: Option<Dependence>,
    /// The text of the undecided conditions.
    pub(super) text: String,
}

impl OpenQuestions {
    pub(super) fn add(&mut self, depends_on: Option<Dependence>, text: &str) {
        if depends_on.is_some() {
            self.depends_on = self.depends_on.max(depends_on);
            self.text += text;
            self.text.push('\n');
        }
    }

    /// Records whether the rule's pattern covers the path. Returns `None` if it does not, in which
    /// case the rule does not apply.
    pub(super) fn add_answer(&mut self, applies: Applies, place: &str) -> Option<()> {
        let depends_on = match applies {
            Applies::No => return None,
            Applies::Maybe => Some(Dependence::Anything),
            Applies::Sometimes => Some(Dependence::Visitor),
            Applies::Yes => None,
        };
        self.add(depends_on, place);
        Some(())
    }

    /// Records a group of conditions of which at least one must hold. Returns `None` if none of
    /// them can hold, in which case the rule does not apply.
    pub(super) fn add_any_of(&mut self, any: &[Condition], bindings: &mut Bindings) -> Option<()> {
        let mut open = Self::default();
        for condition in any {
            match condition.holds(bindings) {
                Ok(true) => return Some(()),
                Ok(false) => {}
                Err(dependence) => open.add(Some(dependence), &condition.text),
            }
        }
        self.add(Some(open.depends_on?), &open.text);
        Some(())
    }
}

impl Condition {
    /// A condition that we cannot evaluate. We know only what it depends on.
    pub(crate) fn unknown(dependence: Dependence, text: String) -> Self {
        let input = Template(vec![TemplatePart::Unknown(dependence)]);
        Self { input, test: ConditionTest::Matches(Pattern::UNKNOWN), is_negated: false, text }
    }

    /// Whether the condition holds. If we cannot tell, the error says what the answer depends on.
    fn holds(&self, bindings: &mut Bindings) -> Result<bool, Dependence> {
        let input = self.input.fill_in(bindings);
        let passes = self.passes(&input, bindings);
        if let (ConditionTest::Matches(pattern), false) = (&self.test, self.is_negated) {
            match passes {
                Ok(true) => {
                    let groups = pattern.groups(&input.text);
                    bindings.condition_groups = groups.ok_or(Dependence::Anything);
                }
                Ok(false) => {}
                Err(dependence) => bindings.condition_groups = Err(dependence),
            }
        }
        Ok(passes? != self.is_negated)
    }

    fn passes(&self, input: &FilledIn, bindings: &Bindings) -> Result<bool, Dependence> {
        let unknown = |dependence| if input.has_path { Dependence::Anything } else { dependence };
        if let Some(dependence) = input.depends_on {
            return Err(unknown(dependence));
        }
        if let ConditionTest::Matches(pattern) = &self.test {
            return match pattern.covers(&input.text) {
                Applies::Yes => Ok(true),
                Applies::No => Ok(false),
                Applies::Maybe | Applies::Sometimes => Err(unknown(Dependence::Visitor)),
            };
        }
        // We answer only a test of a file whose name comes from the requested path. A file with a
        // fixed name, such as `maintenance.flag`, may come and go after the build.
        let request = bindings.request;
        let on_disk = with_single_slashes(&input.text);
        let url_path = on_disk.strip_prefix(DOCUMENT_ROOT).filter(|_| input.has_path);
        let path =
            url_path.and_then(|it| request.in_site(it)).ok_or(unknown(Dependence::Visitor))?;
        Ok(match self.test {
            ConditionTest::IsFile => request.is_file(path),
            _ => request.is_folder(path),
        })
    }
}
