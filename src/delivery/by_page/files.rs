//! Puts the files of converted pages into the plan.

use std::sync::Arc;

use super::attempt::{Beside, Outcome, Planned, subject};
use super::conversion::{Conversion, Converter, spliced};
use crate::error::{Error, Result};
use crate::site::Site;
use crate::site::plan::{Content, Plan, PlannedFile};
use crate::site::survey::Page;

/// Gives the bytes of one page's files when they are written.
struct PageFiles<'a> {
    site: &'a Site<'a>,
    page: &'a Page<'a>,
    converter: Arc<dyn Converter + 'a>,
    /// `None` if the memory budget had no room for the conversion, so that the page must be
    /// converted again.
    kept: Option<Conversion>,
}

impl PageFiles<'_> {
    fn with_conversion<T>(&self, take: impl FnOnce(&Conversion) -> T) -> Result<T> {
        if let Some(kept) = &self.kept {
            return Ok(take(kept));
        }
        let bytes = self.site.survey.bytes(self.page)?;
        match self.converter.convert(&subject(self.site, self.page, &bytes)) {
            Ok((again, _)) => Ok(take(&again)),
            Err(reason) => Err(Error::invalid(self.page.path, reason.describe().1)),
        }
    }

    fn page(&self) -> Result<Vec<u8>> {
        let bytes = self.site.survey.bytes(self.page)?;
        self.with_conversion(|conversion| spliced(&bytes, &conversion.splices))
    }

    /// The bytes of the file at `index` in [`Conversion::files`].
    fn beside(&self, index: usize) -> Result<Vec<u8>> {
        let file = self.with_conversion(|it| it.files().nth(index).map(|it| it.bytes.clone()))?;
        file.ok_or_else(|| {
            Error::invalid(self.page.path, "converting the page a second time gave different files")
        })
    }
}

pub(super) fn add<'a>(
    site: &'a Site<'a>,
    converter: &Arc<dyn Converter + 'a>,
    Planned { page, outcome, report, beside, .. }: Planned<'a>,
    plan: &mut Plan<'a>,
) {
    let page_bytes = report.page_bytes;
    plan.pages.push(report);
    let kept = match outcome {
        Outcome::Plain => return,
        Outcome::Converted(kept) => kept,
        Outcome::WithReader(tag) => Some(tag),
    };
    let files = Arc::new(PageFiles { site, page, converter: Arc::clone(converter), kept });
    for (index, Beside { path, size, .. }) in beside.into_iter().enumerate() {
        let files = Arc::clone(&files);
        let mut file = PlannedFile::added(size, Content::made(move || files.beside(index)));
        file.as_new_as = converter.compares_dates().then(|| page.path.to_owned());
        file.permissions = Some(page.file.permissions.clone());
        plan.files.insert(path, file);
    }
    let built = PlannedFile::changed_page(page, page_bytes, Content::made(move || files.page()));
    plan.files.insert(page.path.to_owned(), built);
}
