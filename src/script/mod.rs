//! Reads JavaScript once, for both the converter and the minifier.
//!
//! A script is never run. [`prepare`] makes it safe to parse, oxc parses it, and one [`walk`] over
//! the tree notes its [`behaviour`] and the [`changes`] that it makes to elements. Only a small
//! summary, a [`Script`], is kept. The [`ScriptCache`] holds a summary for each distinct text.

mod addresses;
mod behaviour;
mod bypass;
mod cache;
mod changes;
mod depth;
mod edits;
#[cfg(fuzzing)]
pub(crate) mod fuzz;
mod marks;
mod parse;
mod prepare;
mod redirect;
mod signs;
mod summary;
mod syntax;
mod targets;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use bypass::{Bypass, BypassKind, Bypasses};
pub(crate) use cache::{ScriptCache, is_handler};
pub(crate) use changes::Changes;
pub(crate) use edits::{ScriptEdits, TextHash};
pub(crate) use marks::{crawling_search, names_page_swapper};
pub(crate) use parse::{parses, strings};
pub(crate) use redirect::{is_action, redirects_unasked};
pub(crate) use signs::{Sign, Signs};
pub(crate) use summary::{Script, ScriptType};
