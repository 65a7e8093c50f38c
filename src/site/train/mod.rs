//! Gets the site codec's model for a build: trains one on a sample of the pages, or takes the one
//! that `--model` keeps and says whether it still serves.

pub(crate) mod model_file;
mod sample;
mod sketches;

use std::path::Path;

pub(crate) use self::model_file::Trained;
use self::sample::Excerpts;
pub(crate) use self::sketches::{PageText, Sketches};
use super::inventory::{GuardScope, GuardStamp};
use super::plan::Plan;
use super::whole::Site;
use crate::error::Result;
use crate::host::wire::{self, Compression};
use crate::options::{Goal, Visit};
use crate::settings::Settings;
use crate::units::bytes;

/// If more than one page in this many fetches other pages, the reader (the script that unpacks
/// fetched pages) goes into the shared file. Otherwise those pages load it separately, so that the
/// rest do not pay for it.
const MANY_READERS: usize = 10;
/// What a page of a site that is built for storage may load of shared files, on the wire.
const SHARED_WIRE_BYTES: usize = 32_000;
/// A stream's size after the host's compression, in percent. Each of its bytes holds under 7 bits.
const COMPRESSED_STREAM: usize = 89;
/// The longest shared stream under `--visit all`. Every page has to unpack it, and more saves little.
const LONGEST_SHARED_STREAM: usize = 100_000;

/// The model, with the sketches that were made on the way. `plan` gets a new model's file, or
/// advice to retrain an old one.
///
/// `script_bytes` gives what a page loads of the delivery's own scripts on the wire, with or
/// without the reader in the shared file.
pub(crate) fn model_for<'a>(
    site: &Site<'a>,
    text: PageText,
    script_bytes: &dyn Fn(bool) -> usize,
    plan: &mut Plan,
) -> Result<(Trained, Sketches<'a>)> {
    let settings = site.settings;
    let sketches = Sketches::of(site, text)?;
    site.stages.announce("training");
    let loaded = settings.model.as_deref().map(model_file::load).transpose()?.flatten();

    let readers = site.pages.iter().filter(|page| page.reads_pages).count();
    let has_reader = readers * MANY_READERS > site.pages.len();
    let excerpts = Excerpts::draw(site, &sketches, text)?;
    let model = excerpts.train(site, stream_room(settings, script_bytes(has_reader)))?;
    let stamp = |_| site.inventory.guard_stamp(GuardScope::Pages);
    let guards: GuardStamp = settings.model.as_ref().map(stamp).unwrap_or_default();
    let (loaded, stale) = match loaded {
        Some(loaded) if !guards.allows_reusing(&loaded.guards) => (None, settings.model.as_deref()),
        loaded => (loaded, None),
    };
    plan.warnings.extend(stale.map(retrained_warning));
    if let (Some(loaded), Some(path)) = (loaded, &settings.model) {
        let advice = too_large(settings, &loaded, script_bytes(loaded.has_reader), path)
            .or_else(|| excerpts.ageing(&loaded.model, &model, path));
        plan.advice.extend(advice);
        return Ok((loaded, sketches));
    }
    let trained = Trained { model, has_reader, guards };
    plan.new_model = settings.model.is_some().then(|| model_file::to_bytes(&trained));
    Ok((trained, sketches))
}

/// Tells the user why the model that was kept in `path` has been replaced.
pub(crate) fn retrained_warning(path: &Path) -> String {
    format!(
        "the model in {} may hold text of files that are private now, so a new model was trained; visitors will download the shared files again",
        path.display()
    )
}

/// How long the shared stream of a site that is built for storage may be.
fn stream_room(settings: &Settings, script_bytes: usize) -> usize {
    if settings.visit == Visit::All {
        return LONGEST_SHARED_STREAM;
    }
    let room = SHARED_WIRE_BYTES.saturating_sub(script_bytes);
    if settings.compression == Compression::None { room } else { room * 100 / COMPRESSED_STREAM }
}

/// Advice to retrain, if the model in the file `path` was made without the cap that holds now.
fn too_large(
    settings: &Settings,
    loaded: &Trained,
    script_bytes: usize,
    path: &Path,
) -> Option<String> {
    if settings.goal != Goal::Storage || settings.visit == Visit::All {
        return None;
    }
    let base = loaded.model.base_stream.as_bytes();
    let wire_bytes = wire::size(settings.compression, base) + script_bytes;
    (wire_bytes > SHARED_WIRE_BYTES).then(|| {
        format!(
            "The model was trained with other settings, so a page loads {} of shared files. Delete {} to retrain.",
            bytes(wire_bytes as f64),
            path.display()
        )
    })
}
