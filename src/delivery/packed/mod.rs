//! The deliveries that pack files of every kind into bundles: [`hosted`] leaves the bundles on a
//! host, and [`single_file`] puts them all into one page.

pub(super) mod hosted;
mod inputs;
pub(crate) mod single_file;
