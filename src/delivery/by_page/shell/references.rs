//! Chooses references for the pages of a site that is built with `--goal storage`. A reference is a
//! text that several similar pages are coded against.
//!
//! With `--model`, a shell from an earlier build is *settled*: it keeps the reference that it has,
//! or stays without a reference. So adding a version's folder changes no other file.

use std::borrow::Cow;
use std::collections::HashMap;

use sxhc_common::template::Settled;

use super::convert::ShellConverter;
use super::read::read;
use crate::delivery::by_page::attempt::{check_memory, reason_not_to_try};
use crate::delivery::by_page::first_tag::first_tag_of_ours;
use crate::delivery::by_page::names::VERSION;
use crate::delivery::by_page::scripts;
use crate::delivery::by_page::stub::NamedFile;
use crate::error::{Error, Result};
use crate::options::Visit;
use crate::payload::site::{LeastSaving, PageTexts, Reference, choose_references};
use crate::site::Site;
use crate::site::survey::Page;
use crate::site::train::{PageText, Sketches};

/// A page with fewer bytes gets no reference. Such a page might be worth converting only with a
/// reference, and would then change from a plain page into a shell when a version is added.
const SHORTEST_PAGE: usize = 1000;

/// Chooses the references, and hands them to `converter`.
pub(super) fn add(
    site: &Site,
    sketches: Sketches,
    text: PageText,
    converter: &mut ShellConverter,
) -> Result<()> {
    let Some(model) = converter.model() else { return Ok(()) };
    if sketches.0.is_empty() {
        return Ok(());
    }
    site.stages.announce("grouping");
    let mut earlier =
        EarlierBuild { site, converter, references: Vec::new(), indices: HashMap::new() };
    let mut texts = Texts { site, text, pages: Vec::new() };
    let mut candidates = Vec::new();
    for (page, prints) in sketches.0 {
        if reason_not_to_try(site, page).is_some() {
            continue;
        }
        let settled = earlier.settled(page)?;
        if settled != Settled::No || page.sizes.plain >= SHORTEST_PAGE {
            texts.pages.push(page);
            candidates.push((prints, settled));
        }
    }
    let least_saving =
        if site.settings.visit == Visit::All { LeastSaving::LOW } else { LeastSaving::HIGH };
    let chosen = choose_references(model, earlier.references, candidates, &texts, least_saving)?;
    let paths = texts.pages.iter().map(|page| page.path.to_owned());
    converter.use_references(chosen.all, paths.zip(chosen.assignments).collect());
    Ok(())
}

struct Texts<'a> {
    site: &'a Site<'a>,
    text: PageText<'a>,
    pages: Vec<&'a Page<'a>>,
}

impl PageTexts for Texts<'_> {
    type Error = Error;

    fn text(&self, page: usize) -> Result<Cow<'_, [u8]>> {
        check_memory(self.site, self.pages[page])?;
        (self.text)(self.pages[page]).map(Cow::Owned)
    }
}

/// Collects the references that the shells of an earlier build load. A shell counts only if its
/// shared file and template are the same as in this build.
struct EarlierBuild<'a> {
    site: &'a Site<'a>,
    converter: &'a ShellConverter<'a>,
    references: Vec<Reference>,
    /// The index of each reference in `references`, keyed by its template and its file name.
    indices: HashMap<(Option<usize>, String), usize>,
}

impl EarlierBuild<'_> {
    fn settled(&mut self, page: &Page) -> Result<Settled> {
        if !page.was_built() || self.site.settings.model.is_none() {
            return Ok(Settled::No);
        }
        let shell = self.site.original().disk().bytes(page.path)?;
        let Some((VERSION, start)) = first_tag_of_ours(&shell) else { return Ok(Settled::No) };
        let Ok(Some(stub)) = read(&shell, start, VERSION) else { return Ok(Settled::No) };
        let Some(template) = self.converter.template_of(&stub) else { return Ok(Settled::No) };
        match stub.reference() {
            Some(file) => self.index_of(page, template, file).map(Settled::WithReference),
            None => Ok(Settled::WithoutReference),
        }
    }

    fn index_of(
        &mut self,
        page: &Page,
        template: Option<usize>,
        file: &NamedFile,
    ) -> Result<usize> {
        let key = (template, file.name.clone());
        if let Some(&index) = self.indices.get(&key) {
            return Ok(index);
        }
        let tree = self.site.original().disk();
        let path = file.place(page.path, &tree.added);
        let script = tree.bytes(&path)?;
        let stream = scripts::stream(&script)
            .map_err(|damage| Error::invalid(&tree.root.join(&path), damage))?;
        self.indices.insert(key, self.references.len());
        self.references
            .push(Reference { template, stream: String::from_utf8_lossy(stream).into() });
        Ok(self.references.len() - 1)
    }
}
