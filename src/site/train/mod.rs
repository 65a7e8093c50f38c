//! Gets the site codec's model for a build. It either trains a model on a sample of the pages, or
//! loads the `--model` file and says whether that model is still good enough.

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
/// With `--goal storage`, the most bytes of shared files that one page may load, as sent on the
/// wire.
const SHARED_WIRE_BYTES: usize = 32_000;
/// The size of a coded stream after the host's compression, in percent of its stored size. The
/// stream shrinks because each of its bytes holds less than 7 bits.
const COMPRESSED_STREAM: usize = 89;
/// The longest shared stream under `--visit all`. Every page has to unpack the stream, and a longer
/// stream saves little.
const LONGEST_SHARED_STREAM: usize = 100_000;

/// Returns the model, and the sketches that were made for training. This also adds to `plan` either
/// the file for a new model, or advice to retrain an old model.
///
/// `script_bytes` gives the size on the wire of the delivery's own scripts that a page loads. Its
/// argument says whether the reader is in the shared file.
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

/// Advice to retrain, if the model in the file `path` makes a page load more than
/// [`SHARED_WIRE_BYTES`], and that limit applies to this build.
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
