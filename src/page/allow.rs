//! The reasons that are only guesses, and which of them the user has overruled.

/// The codes of the reasons that are guesses, because they rest on a name, a size, or what a host
/// or visitor might do. `deleted-pages` and `project-root` do not concern one page: they stop the
/// whole build.
const GUESSES: &[&str] = &[
    "deleted-pages",
    "download",
    "download-type",
    "error-page",
    "firmware-type",
    "for-programs",
    "frame-history",
    "guessed-encoding",
    "host-processed",
    "host-settings",
    "late-referrer",
    "linked",
    "long-name",
    "project-root",
    "redirect",
    "sandbox-link",
    "service-worker",
    "slashless-link",
    "unknown-kind",
    "verification",
];

/// Whether `--allow` can overrule the reason that has this code.
pub(crate) fn can_allow(code: &str) -> bool {
    GUESSES.contains(&code)
}

/// The reasons that `--allow` overrules.
#[derive(Clone)]
pub(crate) struct Overruled(Vec<String>);

impl Overruled {
    /// Fails if one of the `codes` is not that of a guess.
    pub(crate) fn new(codes: &[String]) -> Result<Self, String> {
        match codes.iter().find(|code| !can_allow(code)) {
            Some(code) => Err(format!(
                "--allow cannot overrule {code:?}; it takes only the reasons that are guesses: {}",
                GUESSES.join(", ")
            )),
            None => Ok(Self(codes.to_vec())),
        }
    }

    pub(crate) fn has_code(&self, code: &str) -> bool {
        self.0.iter().any(|allowed| allowed == code)
    }
}
