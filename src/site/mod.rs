//! The steps of a build, each in its own folder, and the code that restores a built site.
//!
//! ```text
//! original -> inventory -> survey -> (a delivery: train, plan) -> trial -> publish
//! ```
//!
//! Nothing here imports a delivery. Each delivery is handed in as a [`Deliverer`], and reads its
//! own builds back as an [`original::Format`].

pub(crate) mod build;
mod deliverer;
mod findings;
pub(crate) mod inventory;
pub(crate) mod opened;
pub(crate) mod original;
pub(crate) mod payoff;
pub(crate) mod plan;
mod publish;
pub(crate) mod restore;
mod sampling;
pub(crate) mod stages;
pub(crate) mod survey;
pub(crate) mod train;
mod trial;
pub(crate) mod warnings;
mod whole;

pub(crate) use deliverer::{Deliverer, Deliverers, KnownWay};
pub(crate) use publish::write_one_file;
pub(crate) use whole::{SafetyRules, Site};
