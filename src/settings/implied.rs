//! The settings that follow from other settings, for the command line and the library alike.

use crate::host::presets;
use crate::host::wire::Compression;
use crate::options::{Codec, Delivery, Goal, Host, Options, Payload, Precompress};

/// The bytes by which a build judges whether converting pays.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cost {
    Visit,
    Folder,
    /// The folder, when each file in it is stored gzipped.
    GzippedFolder,
}

impl Cost {
    pub(super) fn of(goal: Goal, host: Option<Host>) -> Self {
        match (goal, host) {
            (Goal::Traffic, _) => Self::Visit,
            (Goal::Storage, Some(Host::Device)) => Self::GzippedFolder,
            (Goal::Storage, _) => Self::Folder,
        }
    }
}

/// A delivery or a host that serves only one goal implies that goal.
pub(super) fn goal(options: &Options) -> Goal {
    let implied = match (options.delivery, options.host) {
        (Delivery::Worker, _) => Some(Goal::Traffic),
        (Delivery::Bundle, _) | (_, Some(Host::Device)) => Some(Goal::Storage),
        (Delivery::Shell, _) => None,
    };
    let is_stated = options.stated.goal || options.goal != Goal::default();
    is_stated
        .then_some(options.goal)
        .or(implied)
        .or(options.stated.default_goal)
        .unwrap_or_default()
}

/// Where payloads go. If the `goal` was implied and the user chose no payload, the default for that
/// goal applies.
pub(super) fn payload(options: &Options, goal: Goal) -> Payload {
    let is_stated = options.stated.payload || options.payload != Payload::default();
    if is_stated || goal == options.goal {
        options.payload
    } else {
        Options::for_goal(goal).payload
    }
}

/// Whether the user has chosen the way to build, rather than leaving that to the defaults.
pub(super) fn is_way_given(options: &Options) -> bool {
    let way = (options.goal, options.delivery, options.codec, options.payload);
    options.stated.way || way != Default::default()
}

/// The compression under which sizes on the wire are measured.
pub(super) fn compression(options: &Options) -> Compression {
    let has_siblings = |kind| options.precompress.contains(&kind);
    match options.host {
        // GitLab Pages compresses nothing, but sends the siblings that a build leaves for it.
        Some(Host::GitlabPages) if has_siblings(Precompress::Brotli) => Compression::Brotli,
        Some(Host::GitlabPages) if has_siblings(Precompress::Gzip) => Compression::Gzip,
        Some(host) => presets::compression(host),
        // Compressing every page to learn its size would take longer than minifying it.
        None if options.no_convert && !options.compare_hosts => Compression::None,
        None if options.codec == Codec::Classic && options.precompress.is_empty() => {
            Compression::None
        }
        None => Compression::Gzip,
    }
}
