//! Recognises, by what a script does, a router that loads scripts or data instead of pages.
//!
//! A visitor to such a site downloads only one page, so smaller pages save next to nothing.
//! Libraries such as Turbo and Swup also take over links, but they do fetch pages, so they do not
//! count as routers here.

use crate::script::{Sign, Signs};

/// The name of the router that `signs` show, if any. The signs must be those of one script with its
/// imports. Summed over a page they would mislead: a search box keeps its query in the history and
/// loads JSON, a menu looks at all links, and together they would look like a router.
pub(super) fn by_behaviour(signs: Signs) -> Option<&'static str> {
    let navigates = signs.has(Sign::PushesHistory) && signs.has(Sign::ListensToHistory);
    if !navigates || signs.has(Sign::ParsesDocuments) && signs.reads_pages() {
        return None;
    }
    // Frameworks attach a handler to each link, so they never select all links. We recognise their
    // routers because they also restore the scroll position.
    if signs.has(Sign::Hydrates) && signs.has(Sign::RestoresScroll) {
        return Some("a framework's router");
    }
    let loads_only_data = signs.has(Sign::LoadsData) && !signs.reads_pages();
    (signs.has(Sign::SelectsLinks) && loads_only_data).then_some("the site's own router")
}
