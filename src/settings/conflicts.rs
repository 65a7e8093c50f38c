//! The settings that cannot be used together.

use super::Settings;
use crate::error::{Error, Result};
use crate::options::{Codec, Delivery, EntryPages, Fallback, Goal, Host, Payload, Precompress};

impl Settings {
    /// Fails with the first conflict, and says why the two settings exclude each other.
    pub(crate) fn check(&self) -> Result<()> {
        self.conflict().map_or(Ok(()), |conflict| Err(Error::Usage(conflict)))
    }

    fn conflict(&self) -> Option<String> {
        if self.entry_pages != EntryPages::All && self.delivery != Delivery::Bundle {
            return Some("--entry-pages needs sxhc bundle, or --delivery bundle".into());
        }
        if !self.current.is_empty() && self.delivery != Delivery::Bundle {
            return Some("--current needs sxhc bundle, or --delivery bundle".into());
        }
        if let Some(other) = self.against_device().filter(|_| self.host == Some(Host::Device)) {
            return Some(format!("--host device cannot be used with {other}"));
        }
        match self.delivery {
            Delivery::Shell => self.against_classic_codec().map(str::to_owned),
            Delivery::Worker if self.converts && self.host == Some(Host::File) => Some(
                "--host file cannot have --delivery worker: browsers run no service worker from disk"
                    .into(),
            ),
            Delivery::Worker => {
                Some(format!("--delivery worker cannot be used with {}", self.against_worker()?))
            }
            Delivery::Bundle => {
                Some(format!("--delivery bundle cannot be used with {}", self.against_bundles()?))
            }
        }
    }

    fn against_device(&self) -> Option<&'static str> {
        first_that_holds([
            (
                self.delivery != Delivery::Shell,
                "this --delivery: a device speaks plain HTTP, where browsers run no service worker",
            ),
            (
                self.goal != Goal::Storage,
                "--goal traffic: a build for a device aims at the smallest folder",
            ),
            (
                self.precompress.contains(&Precompress::Brotli),
                "--precompress brotli: a device stores each file once, and browsers take no brotli over plain HTTP",
            ),
        ])
    }

    fn against_classic_codec(&self) -> Option<&'static str> {
        let is_on_disk = self.converts && self.host == Some(Host::File);
        let conflict = first_that_holds([
            (self.model.is_some(), "--model needs the site codec; the classic one has no model"),
            (
                is_on_disk && self.payload == Payload::Beside,
                "--host file needs --payload inline for the classic codec: pages on disk cannot fetch files",
            ),
        ]);
        conflict.filter(|_| self.codec == Codec::Classic)
    }

    fn against_worker(&self) -> Option<&'static str> {
        first_that_holds([
            (
                self.goal == Goal::Storage,
                "--goal storage: the worker keeps every page beside its payload, so the folder grows",
            ),
            (self.codec == Codec::Classic, NO_CLASSIC_DECODER),
            (
                self.payload == Payload::Inline,
                "--payload inline: the worker downloads a page's compressed copy instead of the page, so that copy must be a separate file",
            ),
        ])
    }

    fn against_bundles(&self) -> Option<&'static str> {
        first_that_holds([
            (
                self.goal == Goal::Traffic,
                "--goal traffic: bundles make the folder smaller, but do not make a visit cheaper",
            ),
            (self.codec == Codec::Classic, NO_CLASSIC_DECODER),
            (
                self.fallback == Fallback::Copy,
                "--fallback copy: a plain copy could not load its packed styles and images; keep pages plain with --exclude",
            ),
            (self.host == Some(Host::File), "--host file: no service worker runs from disk"),
        ])
    }
}

const NO_CLASSIC_DECODER: &str = "--codec classic: the worker has only the site codec's decoder";

fn first_that_holds<const N: usize>(conflicts: [(bool, &'static str); N]) -> Option<&'static str> {
    conflicts.into_iter().find_map(|(holds, words)| holds.then_some(words))
}
