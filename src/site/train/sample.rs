//! The text that a model is trained on, and that two models are compared on.

use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::sketches::{PageText, Sketches, training_pages};
use crate::error::{Error, Result};
use crate::options::Goal;
use crate::paths::slashed;
use crate::payload::site::{Model, Sample, train, train_for_storage};
use crate::site::whole::Site;

/// Retraining is advised only if it saves at least this many percent, since every visitor must then
/// download the shared files again.
const WORTH_RETRAINING: usize = 10;

/// Excerpts of pages, drawn so that an edit to one page does not change the draw.
pub(super) struct Excerpts(Sample);

impl Excerpts {
    pub(super) fn draw(site: &Site, sketches: &Sketches, text: PageText) -> Result<Self> {
        let (mut pages, pages_served) = match site.settings.goal {
            Goal::Traffic => (training_pages(site), convertible_pages_of_visit(site)),
            Goal::Storage => {
                let originals = sketches.without_copies();
                let count = originals.len().max(1);
                (originals, count)
            }
        };
        pages.sort_by_cached_key(|page| xxh3_64(slashed(page.path).as_bytes()));
        Sample::draw(&pages, |page| page.sizes.plain, |page| text(page), pages_served, usize::MAX)
            .map(Self)
    }

    /// Trains a model on the excerpts. With `--goal storage`, the shared stream gets at most
    /// `stream_room` bytes.
    pub(super) fn train(&self, site: &Site, stream_room: usize) -> Result<Model> {
        let model = match site.settings.goal {
            Goal::Traffic => train(&self.0),
            Goal::Storage => train_for_storage(&self.0, stream_room),
        };
        model.map_err(|damage| Error::invalid(site.root(), format!("training failed: {damage}")))
    }

    /// Advice to retrain, if `new` does much better than `old`, which is kept in the file `path`.
    pub(super) fn ageing(&self, old: &Model, new: &Model, path: &Path) -> Option<String> {
        let old_cost = self.0.cost(old);
        let saving = (100 * old_cost.saturating_sub(self.0.cost(new))).checked_div(old_cost)?;
        if saving < WORTH_RETRAINING {
            return None;
        }
        Some(format!(
            "The model has aged: a new one would make payloads about {saving}% smaller. Delete {} to retrain.",
            path.display()
        ))
    }
}

/// How many pages of a visit can be converted. The rest of the visit goes to pages that must stay
/// plain, such as redirects.
fn convertible_pages_of_visit(site: &Site) -> usize {
    let all = site.pages.len();
    let convertible = site.pages.iter().filter(|page| site.is_safe(page)).count();
    (site.settings.visit.length(all) * convertible).div_ceil(all.max(1)).max(1)
}
