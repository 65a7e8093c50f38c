//! What the visitor does in one step, and the choice of the link or search box to use.

use std::collections::HashSet;
use std::path::Path;

use super::browser::Browser;
use super::sides::{Place, Sides, without_index_name};
use super::tab::{Control, ControlKind, FoundControl, Tab};
use crate::error::Result;
use crate::paths::has_extension;

#[derive(Clone)]
pub(super) enum Action {
    /// Opens the page's address, with nothing cached.
    Open,
    /// Clicks a link to this path.
    Follow(Control, String),
    Reload,
    GoBack,
    OpenSearch(Control),
    Type(String),
    PressEnter,
}

impl Action {
    /// Performs the action, and returns whether that was possible. `address` is the address of the
    /// visit's first page.
    pub(super) fn perform(
        &self,
        browser: &mut Browser,
        tab: &mut Tab,
        address: &str,
    ) -> Result<bool> {
        tab.begin_step(browser);
        match self {
            Self::Open => tab.go_to(browser, address)?,
            Self::Follow(control, _) | Self::OpenSearch(control) => {
                return tab.click(browser, control);
            }
            Self::Reload => tab.reload(browser)?,
            Self::GoBack => return tab.go_back(browser),
            Self::Type(word) => tab.press_keys(browser, word)?,
            Self::PressEnter => tab.press_keys(browser, "\r")?,
        }
        Ok(true)
    }

    /// Describes the action in words that can follow "after", such as "reloading".
    pub(super) fn describe(&self) -> String {
        match self {
            Self::Open => "opening it".into(),
            Self::Follow(_, path) if path.is_empty() => "clicking the link to the home page".into(),
            Self::Follow(_, path) => format!("clicking the link to {path}"),
            Self::Reload => "reloading".into(),
            Self::GoBack => "going back".into(),
            Self::OpenSearch(_) => "opening the search".into(),
            Self::Type(word) => format!("typing \"{word}\" in the search box"),
            Self::PressEnter => "pressing Enter".into(),
        }
    }

    /// The sentence for a converted page on which the action was not possible.
    pub(super) fn describe_failure(&self) -> String {
        match self {
            Self::Follow(link, _) => format!("The link \"{}\" cannot be clicked.", link.label),
            Self::GoBack => "There is no page to go back to.".into(),
            _ => "The search cannot be clicked.".into(),
        }
    }
}

/// The links to other pages of the site, the best first: links to pages that exist, that no earlier
/// click has led to, and that need no scrolling.
pub(super) fn links_to_follow(
    controls: Vec<FoundControl>,
    sides: &Sides,
    current_address: &str,
    followed: &HashSet<String>,
) -> Vec<Action> {
    let current = sides.original.place_of(current_address);
    let mut links = Vec::new();
    for FoundControl { control, address, is_in_reach } in controls {
        let Place::Inside(path) = sides.original.place_of(&address) else { continue };
        // An app may keep its routes in the fragment, as in `#/settings`.
        let route = address.split_once('#').map(|(_, fragment)| fragment);
        let route = route.filter(|it| it.starts_with(['/', '!']) && address != current_address);
        let is_this_page = matches!(&current, Place::Inside(current)
            if without_index_name(current) == without_index_name(&path));
        if control.kind == ControlKind::Link
            && may_be_page(&path)
            && (!is_this_page || route.is_some())
        {
            let target = route.map_or(path.clone(), |route| format!("{path}#{route}"));
            links.push((path, target, is_in_reach, control));
        }
    }
    links.sort_by_key(|(_, target, is_in_reach, _)| (followed.contains(target), !is_in_reach));
    // An index can have thousands of links, and asking the host for each would take long.
    links.truncate(100);
    // Links without a file go last, because each is either dead or a route of an app.
    links.sort_by_cached_key(|(path, ..)| !sides.original_has(path));
    links.into_iter().map(|(_, target, _, control)| Action::Follow(control, target)).collect()
}

fn may_be_page(path: &str) -> bool {
    let file = Path::new(path);
    !path.starts_with('/')
        && (path.ends_with('/')
            || file.extension().is_none()
            || has_extension(file, &["html", "htm", "xhtml"]))
}

/// The search box to click, or else the button that brings one up.
pub(super) fn search_control(controls: Vec<FoundControl>) -> Option<Control> {
    let ranked =
        controls.into_iter().filter_map(|found| match (found.control.kind, found.is_in_reach) {
            (ControlKind::SearchBox, true) => Some((0, found.control)),
            (ControlKind::SearchButton, true) => Some((1, found.control)),
            (ControlKind::SearchBox, false) => Some((2, found.control)),
            _ => None,
        });
    ranked.min_by_key(|(rank, _)| *rank).map(|(_, control)| control)
}
