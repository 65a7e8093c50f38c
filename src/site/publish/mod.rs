//! The last pass of a build: writes the plan out.
//!
//! The files that pages will need are written first, then the pages, and only then is anything
//! removed. So wherever a build in place stops, each page is either unchanged or a shell whose
//! files exist.

mod archive;
mod minified;
mod one_file;

use std::path::Path;

pub(crate) use self::one_file::write_one_file;
use super::original::BuildState;
use super::plan::{Content, Origin, Plan, PlannedFile, Step};
use super::whole::Site;
use crate::error::Result;
use crate::paths::slashed;

/// Writes the plan, and returns warnings about files that had to stay or were deleted. For a dry
/// run, it only returns the warnings.
pub(super) fn publish(site: &Site, plan: &Plan) -> Result<Vec<String>> {
    let target = site.target;
    let mut warnings = Vec::from_iter(deletions(site));
    if target.writes() {
        let replaced = |path: &&Path| plan.changes(path);
        target.check_unedited(
            site.original().disk().users.files.values().map(|it| &*it.stored).filter(replaced),
        )?;
        if let Some(file) = &site.settings.archive {
            site.stages.announce("packing");
            warnings.extend(archive::pack_original(site, file)?);
        }
        target.begin(&plan.kept)?;
        // The model is written only now, since it may lie in the output folder, and `begin` has
        // only just marked that folder as ours.
        if let (Some(path), Some(model)) = (&site.settings.model, &plan.new_model) {
            // A model holds the same text as the shared files, and so is for the same readers.
            write_one_file(path, site.inventory.audiences.permissions().as_ref(), model)?;
        }
        release_payloads(site, plan)?;
        write_step(site, plan, Step::Files, "writing files")?;
        target.flush()?;
        if plan.files.values().any(|file| file.step == Step::Index) {
            write_step(site, plan, Step::Index, "writing files")?;
            target.flush()?;
        }
        write_step(site, plan, Step::Pages, "writing pages")?;
        date_files(site, plan)?;
    }
    if let Some(stray) = target.finish(&plan.kept)?.first() {
        warnings.push(format!(
            "{} is a converted page that this build did not write; the files that it needs were kept",
            slashed(stray)
        ));
    }
    warnings.extend(target.foreign_files());
    Ok(warnings)
}

/// A warning that names what the user has deleted from the built folder. Deleting a folder also
/// deletes the files that were packed from it, which the user could not see there.
fn deletions(site: &Site) -> Option<String> {
    const MOST_NAMED: usize = 5;
    let changes = site.original().changes();
    let named = Vec::from_iter(changes.iter().take(MOST_NAMED).map(|change| slashed(&change.path)));
    let more = match changes.len() - named.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    (!named.is_empty()).then(|| {
        format!(
            "these paths were deleted from the built folder, so the site no longer has them or the files that were packed from them: {}{more}",
            named.join(", ")
        )
    })
}

/// A payload's name stays the same from build to build. So before a build in place replaces a
/// payload, it turns that payload's shell back into a plain page. Otherwise a killed run could
/// leave the old shell with the new payload.
fn release_payloads(site: &Site, plan: &Plan) -> Result<()> {
    let (target, original) = (site.target, site.original());
    if !target.is_in_place() {
        return Ok(());
    }
    let released = site.stages.run("unpacking old pages", &site.pages, |page| {
        let BuildState::Converted { payload: Some(payload) } = &page.earlier_build else {
            return Ok(None);
        };
        let is_replaced = match plan.files.get(payload) {
            Some(new) => {
                new.content.bytes(original, &plan.files)? != original.disk().bytes(payload)?
            }
            None => plan.only_gzipped.contains_key(payload),
        };
        if !is_replaced {
            return Ok(None);
        }
        target.write(page.path, &original.bytes(page.path)?, Some(&page.file.permissions))?;
        Ok(Some([page.path, payload]))
    })?;
    let released: Vec<_> = released.into_iter().flatten().flatten().collect();
    if released.is_empty() {
        return Ok(());
    }
    // A host would go on sending the old siblings in place of the new files. The siblings are
    // removed only after the flush, since they may have been the only copy of a page.
    target.flush()?;
    released.into_iter().try_for_each(|file| target.remove_our_siblings(file))?;
    target.flush()
}

fn write_step(site: &Site, plan: &Plan, step: Step, stage: &'static str) -> Result<()> {
    let files = plan.files.iter().filter(|(_, file)| file.step == step);
    let (siblings, others): (Vec<_>, Vec<_>) =
        files.partition(|(_, file)| file.origin == Origin::Sibling);
    // Siblings are written last, because a sibling without its file would pass for the user's only
    // copy.
    for files in [others, siblings] {
        site.stages.run(stage, &files, |(path, file)| write_file(site, plan, path, file))?;
    }
    let mut replaced = plan.only_gzipped.iter().filter(|(_, at)| **at == step).peekable();
    if replaced.peek().is_some() {
        site.target.flush()?;
    }
    replaced.try_for_each(|(path, _)| site.target.remove_replaced(path))
}

fn write_file(site: &Site, plan: &Plan, path: &Path, file: &PlannedFile) -> Result<()> {
    let original = site.original();
    if let Content::Original(from) = file.content
        && let Some(stored) = original.stored_whole(from)
    {
        return site.target.copy(stored, path);
    }
    let bytes = file.content.bytes(original, &plan.files)?;
    site.target.write(path, &bytes, file.permissions.as_ref())
}

fn date_files(site: &Site, plan: &Plan) -> Result<()> {
    let pairs = plan.files.iter().filter_map(|(path, file)| Some((path, file.as_new_as.as_ref()?)));
    let pairs: Vec<_> = pairs.collect();
    site.stages
        .run("dating files", &pairs, |(file, other)| site.target.keep_up_with(file, other))?;
    for (sibling, _) in plan.files.iter().filter(|(_, file)| file.origin == Origin::Sibling) {
        site.target.date_sibling(sibling, &sibling.with_extension(""))?;
    }
    Ok(())
}
