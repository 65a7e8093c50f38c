//! Checks a deployed site, since no build can see what a host does. Not part of the API.
//!
//! The check follows links to a sample of pages, and fetches and unpacks each as a browser would.

mod caching;
pub(crate) mod client;
mod crawl;
pub(crate) mod encoding;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzz;
pub(crate) mod markup;
mod page;
pub(crate) mod report;
mod search;
mod start;

use std::time::{Duration, Instant};

use url::Url;

pub(crate) use self::client::Client;
use self::client::{Failure, without_secrets};
use self::crawl::Crawl;
pub(crate) use self::page::PageCheck;
use self::report::Observations;
pub use self::report::{DeployedCheck, FileKind, Transfer};
use self::search::Search;
use self::start::Start;
use crate::error::{Error, Result};

/// How many links are tried for each page that is to be checked. Some links lead to missing pages
/// or to other files, which do not count as pages.
const TRIES_FOR_EACH_PAGE: usize = 3;
/// A host that has failed to answer this often is not asked again.
const MOST_FAILURES: usize = 3;
/// The time for the whole check is the time-out of one request, multiplied by the number of pages
/// plus this number.
const SPARE_TIMEOUTS: u32 = 3;

/// Checks up to `most_pages` pages, beginning at `url`. Only the first address may redirect to
/// another origin, and no request takes longer than `timeout`.
pub(crate) fn check(
    url: &str,
    most_pages: usize,
    timeout: Duration,
    formats: fn(&Client) -> Vec<Box<dyn PageCheck + '_>>,
) -> Result<DeployedCheck> {
    let start = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let start = start.ok_or_else(|| Error::Usage(format!("{url:?} is not an http(s) URL")))?;
    let timeouts = u32::try_from(most_pages).unwrap_or(u32::MAX).saturating_add(SPARE_TIMEOUTS);
    let deadline = Instant::now().checked_add(timeout.saturating_mul(timeouts));
    let given_origin = start.origin();
    let Start { url: start, client, first_page } = Start::reach(&start, timeout, deadline)?;
    let mut formats = formats(&client);
    let mut seen = Observations::default();
    let mut crawl = Crawl::new(&start);

    if start.origin() != given_origin {
        seen.warn(format!(
            "the address redirects to {}, which was checked instead",
            without_secrets(&start)
        ));
    }

    let mut first_page = Some(first_page);
    let mut search = Some(Search::new(&start));
    let most_tries = most_pages.saturating_mul(TRIES_FOR_EACH_PAGE);
    for tries in 0..most_tries {
        // The start may lead into a part of the site that was left plain, such as the current
        // version. So half of the sample is reserved for the parts that no link leads to.
        let is_half_over = 2 * seen.pages >= most_pages || tries > most_tries / 2;
        if (crawl.is_empty() || is_half_over)
            && let Some(search) = search.take()
        {
            search.run(&client, &mut formats, &mut crawl, &mut seen);
        }
        if crawl.is_empty() {
            crawl.add(formats.iter().flat_map(|format| format.listed_pages()).collect());
        }
        let Some(link) = crawl.take().filter(|_| seen.pages < most_pages) else { break };
        let is_start = first_page.is_some();
        if !is_start && client.failures() >= MOST_FAILURES {
            seen.problem(&link, "it was not checked: the host has stopped answering".into(), &link);
            break;
        }
        let mut fetched = first_page.take().unwrap_or_else(|| client.get(&link));
        if let Err(Failure::Missing(_)) = fetched {
            let found =
                formats.iter_mut().find_map(|it| it.find_missing(&link, is_start, &mut seen));
            fetched = found.map_or(fetched, Ok);
        }
        match fetched {
            Ok(answer) if !crawl.is_new(&answer.url) => {}
            Ok(answer) => crawl.add(page::check(&answer, is_start, &mut formats, &mut seen)),
            Err(Failure::Leaves(to)) if is_start => {
                let to = without_secrets(&to);
                let cause = format!(
                    "it leads to another origin; if that is the site, run sxhc verify {to}"
                );
                seen.problem(&link, cause, &link);
            }
            Err(failure) if !is_start && is_dead_link(&failure, &client, &start) => {
                seen.warn(format!("{} is linked, but {failure}", link.path()));
            }
            Err(failure) => seen.problem(&link, failure.to_string(), &link),
        }
    }
    formats.iter_mut().for_each(|format| format.finish(&mut seen));
    Ok(seen.finish())
}

/// Whether the link leads to no public page. That is not the build's fault, since the link was just
/// as dead before the build.
fn is_dead_link(failure: &Failure, client: &Client, start: &Url) -> bool {
    match failure {
        Failure::Missing(_) | Failure::Leaves(_) => true,
        // Such a status may also mean that the host has begun to block us as a robot. In that case
        // the host refuses the first page too.
        Failure::Status(400..=407 | 409..500) => client.get(start).is_ok(),
        _ => false,
    }
}
