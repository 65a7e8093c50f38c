//! A trained model: the shared streams, and the coders that they prime.

use serde::{Deserialize, Serialize};

use super::primed::Primed;
use crate::payload::Damage;
use sxhc_common::template::Sketch;

/// A page's layout is judged by this many bytes from the start and end of its body. With more, the
/// content would outweigh the template, and pages of one layout would no longer look alike.
const LAYOUT_BYTES: usize = 3000;
/// The most templates that a model file may hold. Training makes fewer; the limit bounds the memory
/// that a forged model file can claim.
const MOST_STORED_TEMPLATES: usize = 16;

pub struct Model {
    pub base_stream: String,
    pub base: Primed,
    pub templates: Vec<Template>,
}

pub struct Template {
    sketch: Sketch,
    pub stream: String,
    pub coder: Primed,
}

/// A model as its file holds it.
#[derive(Serialize, Deserialize)]
pub struct StoredModel {
    base: String,
    templates: Vec<StoredTemplate>,
}

#[derive(Serialize, Deserialize)]
struct StoredTemplate {
    sketch: Vec<u32>,
    stream: String,
}

impl Model {
    pub fn new(base_stream: String) -> Result<Self, Damage> {
        let base = Primed::from_base(base_stream.as_bytes())?;
        Ok(Self { base_stream, base, templates: Vec::new() })
    }

    /// The index of the template that suits `body`, if any does, and the coder to use.
    pub fn coder_for(&self, body: &[u8]) -> (Option<usize>, &Primed) {
        if self.templates.is_empty() {
            return (None, &self.base);
        }
        let sketches = self.templates.iter().map(|template| &template.sketch);
        let chosen = layout_sketch(body).nearest(sketches);
        (chosen, self.coder(chosen))
    }

    /// The coder that has read the shared file, and also the `template` with this index if one is
    /// given.
    pub fn coder(&self, template: Option<usize>) -> &Primed {
        template.map_or(&self.base, |index| &self.templates[index].coder)
    }

    pub fn store(&self) -> StoredModel {
        let templates = self.templates.iter().map(|template| StoredTemplate {
            sketch: template.sketch.values().to_vec(),
            stream: template.stream.clone(),
        });
        let base = self.base_stream.clone();
        StoredModel { base, templates: templates.collect() }
    }

    pub fn load(stored: StoredModel) -> Result<Self, Damage> {
        if stored.templates.len() > MOST_STORED_TEMPLATES {
            return Err(Damage::TooLarge);
        }
        let mut model = Self::new(stored.base)?;
        for template in stored.templates {
            let sketch = Sketch::from_values(&template.sketch).ok_or(Damage::Garbled)?;
            model.templates.push(Template::new(&model.base, sketch, template.stream)?);
        }
        Ok(model)
    }
}

impl Template {
    pub(super) fn new(base: &Primed, sketch: Sketch, stream: String) -> Result<Self, Damage> {
        Ok(Self { coder: base.extended(stream.as_bytes())?, sketch, stream })
    }
}

pub(super) fn layout_sketch(body: &[u8]) -> Sketch {
    Sketch::of(&ends(body, LAYOUT_BYTES))
}

/// The start and the end of `body`, `length` bytes in all. A page's layout lies mostly at these two
/// ends.
pub(super) fn ends(body: &[u8], length: usize) -> Vec<u8> {
    if body.len() <= length {
        return body.to_vec();
    }
    let tail = length / 3;
    [&body[..length - tail], &body[body.len() - tail..]].concat()
}
