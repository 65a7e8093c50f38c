//! The script that asks for a page's payload when a link to the page is pressed.
//!
//! The file has a fixed name and loads in the background, so a new list of exceptions changes no
//! shell.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::delivery::by_page::conversion::{SharedFile, SharedKind};
use crate::delivery::by_page::links::{HashedSet, KnownPages, LinkedPages, exceptions};
use crate::delivery::by_page::names::{Added, LINKS};
use crate::delivery::by_page::scripts::with_settings;
use crate::options::{Codec, Goal, Payload, Prefetch};
use crate::page::link_target::stem;
use crate::paths::slashed;
use crate::settings::Settings;

pub(super) const SCRIPT: &str = include_str!("../../../../js-stub/dist/links.js");

pub(super) fn are_wanted(settings: &Settings, prefetch: Prefetch) -> bool {
    match prefetch {
        _ if settings.codec == Codec::Classic => false,
        Prefetch::None => false,
        Prefetch::Hover => true,
        // An inline payload has no round trip to save, and `--goal storage` wants the fewest files.
        Prefetch::Press => settings.payload == Payload::Beside || settings.goal == Goal::Traffic,
    }
}

/// Makes the script. `inline` holds the pages whose payload is inline whatever the settings say.
pub(super) fn file(
    settings: &Settings,
    prefetch: Prefetch,
    site: &LinkedPages,
    inline: &HashSet<PathBuf>,
) -> SharedFile {
    let (exceptions, has_clean_links) = exceptions(site);
    // Names that are not ASCII are left out of the list. The script recognises such names by
    // itself, and a site may have very many of them.
    let inline = inline.iter().filter(|path| path.file_name().is_some_and(|name| name.is_ascii()));
    let inline: Vec<_> = inline.map(|path| stem(&slashed(path))).collect();
    let for_script = serde_json::json!({
        "hover": prefetch == Prefetch::Hover,
        "beside": settings.payload == Payload::Beside,
        "clean": has_clean_links,
        "connect": site.may_connect,
        "pages": KnownPages::of(site),
        "inline": HashedSet::of(inline.iter()),
        "skip": HashedSet::of(exceptions.iter()),
    });
    let bytes = with_settings(LINKS, SCRIPT, &for_script).into();
    SharedFile { kind: SharedKind::Links, file: Added { name: LINKS.into(), bytes } }
}
