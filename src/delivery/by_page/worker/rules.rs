//! What keeps a site, or one page, from having the worker.

use crate::error::Error;
use crate::page::{Facts, Reason};
use crate::paths::slashed;
use crate::site::Site;

pub(in crate::delivery) fn check_own_worker(site: &Site) -> Result<(), Error> {
    if site.settings.allows(Reason::ServiceWorker) {
        return Ok(());
    }
    let cause = if let Some(script) = &site.survey.own_worker {
        format!(
            "the site has a service worker of its own, {script}, and browsers allow only one for a folder; if it is never registered, add --allow service-worker"
        )
    } else if let Some(page) = site.survey.pages.iter().find(|page| page.removes_workers) {
        format!(
            "a script of {} removes service workers, and would remove sxhc's worker on every page; if that code never runs, add --allow service-worker",
            slashed(page.path)
        )
    } else {
        return Ok(());
    };
    Err(Error::refused(site.root(), cause))
}

/// Whether `reason` keeps a page plain under this delivery. The browser parses the page's own
/// bytes, so the problems that `document.write` causes for shells do not apply. Nor does a frame in
/// which our script cannot run, because the page is whole without the script.
pub(super) fn is_stopped_by(reason: Reason) -> bool {
    !matches!(
        reason,
        Reason::Frameset
            | Reason::NoBodyTag
            | Reason::OpenEnded
            | Reason::GuessedEncoding
            | Reason::Sandboxed
            | Reason::SandboxLink
            | Reason::FrameHistory
    )
}

/// Fails if the page's Content Security Policy would block our script or the worker. The tag would
/// then do nothing but cause violation reports.
pub(super) fn check_policy(facts: &Facts) -> Result<(), Reason> {
    let allowed = &facts.allowed;
    // Trusted Types guard a worker's URL just as they guard `document.write`.
    let can_register = allowed.own_workers && allowed.writing;
    if allowed.own_scripts && can_register { Ok(()) } else { Err(Reason::Csp) }
}
