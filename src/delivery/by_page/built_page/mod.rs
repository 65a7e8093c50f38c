//! Reads back the pages that the shell and worker deliveries write, in every released version.
//! `restore`, `verify` and a rebuild read them from a folder, and `verify URL` reads them from a
//! host.

mod altered;
#[cfg(feature = "cli")]
pub(in crate::delivery) mod deployed;
mod format;
mod reader;
pub(in crate::delivery) mod recognise;
pub(in crate::delivery) mod unpack;

pub(in crate::delivery) use self::format::BuiltPages;

/// The URL by which a built page names the first of our files.
pub(crate) fn first_named_url(page: &[u8]) -> Option<String> {
    let stub = recognise::recognise(page).ok()??;
    stub.files().next().map(|file| file.url.clone())
}
