//! Checks a single file that a host sends.

use std::path::Path;

use super::format::has_mark;
use super::restore::unpack;
use crate::deployed::PageCheck;
use crate::deployed::client::Answer;
use crate::deployed::report::Observations;
use crate::error::Error;

pub(in crate::delivery) struct Checker;

impl PageCheck for Checker {
    /// A host may well offer a single file as a download.
    fn must_be_run(&self, _page: &[u8]) -> bool {
        false
    }

    fn check(&mut self, page: &Answer, seen: &mut Observations) -> Option<Vec<u8>> {
        if !has_mark(&page.body) {
            return None;
        }
        let causes = match unpack(Path::new(page.url.path()), &page.body, None) {
            Ok(check) => check.problems.into_iter().map(|problem| problem.cause).collect(),
            Err(Error::Invalid { cause, .. }) => vec![cause],
            Err(other) => vec![other.to_string()],
        };
        seen.converted += usize::from(causes.is_empty());
        causes.into_iter().for_each(|cause| seen.problem(&page.url, cause, &page.url));
        Some(page.body.clone())
    }
}
