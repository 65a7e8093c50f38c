//! A site's folder: walking, locking and safe writing. It decides what may be touched.

pub(crate) mod claim;
pub(crate) mod links;
pub(crate) mod listing;
pub(crate) mod lock;
mod marker;
pub(crate) mod project;
pub(crate) mod recogniser;
pub(crate) mod siblings;
mod stamp;
mod strays;
pub(crate) mod target;
pub(crate) mod tree;
pub(crate) mod unfinished;
