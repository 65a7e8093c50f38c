//! Fits a plan to its host: checks that the host's rules let visitors reach the added files, and
//! adds cache rules for those files.

use std::path::Path;

use super::{Content, Origin, Plan, PlannedFile};
use crate::error::{Error, Result};
use crate::host::headers_block::{self, FILE_NAME};
use crate::page::Reason;
use crate::paths::slashed;
use crate::payload::LARGEST_READ;
use crate::site::whole::Site;

/// Puts cache rules into `_headers` if the host reads that file, and otherwise into the advice.
pub(super) fn add_cache_rules(site: &Site, plan: &mut Plan) -> Result<()> {
    let immutable = plan.shared.iter().filter(|file| file.is_immutable);
    let immutable: Vec<_> = immutable.map(|file| file.path.as_str()).collect();
    let block = site.host.cache_rules(&immutable);
    let advice = site.host.cache_advice(&immutable);
    if plan.converts() {
        plan.advice.extend(advice);
    }

    let path = Path::new(FILE_NAME);
    match (plan.files.get_mut(path), block) {
        // We plan the file's bytes even if there is no new block, because its size on disk may
        // include the block of an earlier build.
        (Some(file), block) if file.size <= LARGEST_READ => {
            let users = site.original().bytes(path)?;
            let joined = block.and_then(|block| headers_block::with_block(&users, &block));
            plan.bookkeeping_bytes += joined.as_ref().map_or(0, |it| it.len() - users.len());
            let bytes = joined.unwrap_or(users);
            file.size = bytes.len() as u64;
            file.content = Content::Bytes(bytes);
        }
        (None, Some(block)) if site.target.is_free(path) => {
            plan.bookkeeping_bytes += block.len();
            plan.files.insert(path.to_owned(), PlannedFile::added_bytes(block.into()));
        }
        _ => {}
    }
    Ok(())
}

/// Fails if the host's access rules treat an added file differently from the pages.
///
/// The survey has tried the rules on sample names for our files. This function tries them on the
/// real names, because a rule such as `*.gshc` may catch only some of our files.
pub(super) fn check_added_files(site: &Site, plan: &Plan) -> Result<()> {
    if site.is_trial || !site.counts(Reason::HostSettings) {
        return Ok(());
    }
    let mut added = plan.files.iter().filter(|(_, file)| file.origin == Origin::Added);
    match added.find_map(|(path, _)| site.host.guard_mismatch(&slashed(path))) {
        Some(cause) => Err(Error::refused(
            site.root(),
            format!(
                "the build adds a file that must be open to the same visitors as the pages, but \
                 {cause}; change the rule, or give --allow host-settings"
            ),
        )),
        None => Ok(()),
    }
}
