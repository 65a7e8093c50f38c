//! Chooses the pages that a model is trained on, and finds which of them are alike.

use sxhc_common::template::{Fingerprints, find_copies};

use crate::error::Result;
use crate::options::Goal;
use crate::site::survey::Page;
use crate::site::whole::Site;

/// Gives the text of a page that the site codec is to code.
pub(crate) type PageText<'a> = &'a (dyn Fn(&Page) -> Result<Vec<u8>> + Sync);

/// The pages whose text may go into the model.
///
/// A model that is saved with `--model` must suit the whole site, even if this build converts only
/// a part. The shared file is public, so it gets no text of an excluded page.
pub(super) fn training_pages<'a>(site: &Site<'a>) -> Vec<&'a Page<'a>> {
    let settings = site.settings;
    let is_served = |page: &&Page| {
        let may_come_later = settings.model.is_some() && !settings.exclude.matches(page.path);
        site.is_safe(page) && (page.is_chosen || page.stays_converted || may_come_later)
    };
    site.pages.iter().copied().filter(is_served).collect()
}

/// The pages that a model serves, with their fingerprints. Empty unless the goal is storage.
pub(crate) struct Sketches<'a>(pub(crate) Vec<(&'a Page<'a>, Fingerprints)>);

impl<'a> Sketches<'a> {
    pub(super) fn of(site: &Site<'a>, text: PageText) -> Result<Self> {
        if site.settings.goal != Goal::Storage {
            return Ok(Self(Vec::new()));
        }
        let pages = training_pages(site);
        let sketch = |&page: &&'a Page<'a>| Ok((page, Fingerprints::of(&text(page)?)));
        site.stages.run("comparing", &pages, sketch).map(Self)
    }

    /// One page from each group of pages that are alike.
    pub(super) fn without_copies(&self) -> Vec<&'a Page<'a>> {
        let prints: Vec<_> = self.0.iter().map(|(_, prints)| prints).collect();
        let pages = self.0.iter().zip(find_copies(&prints));
        pages.filter(|(_, is_copy)| !is_copy).map(|((page, _), _)| *page).collect()
    }
}
