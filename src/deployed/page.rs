//! Checks one deployed page: first what any page needs, and then what the page's delivery needs.

use url::Url;

use super::client::Answer;
use super::markup;
use super::report::{FileKind, Observations};
use crate::host::media_type;

/// Checks the deployed pages of one format.
pub(crate) trait PageCheck {
    /// Whether `page` is of this format, and shows nothing unless a browser runs its scripts.
    fn must_be_run(&self, page: &[u8]) -> bool;

    /// Fetches and checks everything that `page` needs, and returns the page as it was before the
    /// build. Returns `None` if the page is not of this format.
    fn check(&mut self, page: &Answer, seen: &mut Observations) -> Option<Vec<u8>>;

    /// The host's error page for `url`, if that is how the format serves a page there.
    fn find_missing(
        &mut self,
        _url: &Url,
        _is_start: bool,
        _seen: &mut Observations,
    ) -> Option<Answer> {
        None
    }

    /// Looks for the format's files in the `folders`, of which the likeliest comes first. This is
    /// called at most once, and only if the links have led to no converted page.
    fn search(&mut self, _folders: &[Url], _seen: &mut Observations) {}

    /// The addresses of the converted pages that the format's own files list.
    fn listed_pages(&self) -> Vec<Url> {
        Vec::new()
    }

    /// Checks the format's files that no link has led to.
    fn finish(&mut self, _seen: &mut Observations) {}
}

/// Checks the page in `answer`, and returns its links.
pub(super) fn check(
    answer: &Answer,
    is_start: bool,
    formats: &mut [Box<dyn PageCheck + '_>],
    seen: &mut Observations,
) -> Vec<Url> {
    if let Some(cause) = not_shown(answer) {
        if is_start || formats.iter().any(|format| format.must_be_run(&answer.body)) {
            seen.problem(&answer.url, cause, &answer.url);
        }
        return Vec::new();
    }
    seen.pages += 1;
    seen.transfer(FileKind::Page, false, answer);
    let original = formats.iter_mut().find_map(|format| format.check(answer, seen));
    let original = original.as_deref().unwrap_or(&answer.body);
    seen.original(answer, original);
    markup::links(original, &answer.url)
}

fn not_shown(answer: &Answer) -> Option<String> {
    let disposition = answer.header("content-disposition").unwrap_or_default();
    if media_type::essence(&disposition) == "attachment" {
        return Some("it is sent as a download, not as a page".into());
    }
    let sent_as = answer.header("content-type")?;
    let is_page = media_type::essence(&sent_as) == "text/html";
    (!is_page)
        .then(|| format!("its Content-Type is {sent_as:?}, so browsers do not show it as a page"))
}
