//! A delivery is a way for a site to reach the browser. Each has a folder with its rules, its
//! files, its cost and its advice. This file is the only place that lists the deliveries.

mod by_page;
mod device;
#[cfg(fuzzing)]
pub(crate) mod fuzz;
pub(crate) mod packed;
mod seal;

use self::by_page::{built_page, shell, worker};
use self::packed::hosted;
#[cfg(feature = "cli")]
use crate::deployed::{Client, PageCheck};
use crate::site::Deliverers;
use crate::site::original::Formats;

/// Every delivery, in the order of the rows in a dry run's table. A device gets shells too, so
/// `Devices` must come before `Shells`.
pub(crate) static DELIVERERS: Deliverers =
    Deliverers(&[&device::Devices, &shell::Shells, &worker::Worker, &hosted::Bundles]);

pub(crate) static FORMATS: Formats = Formats(&[&hosted::BundledSites, &built_page::BuiltPages]);

/// The URL by which a built page names the first of our files, or `None` for any other page.
pub(crate) fn first_named_url(page: &[u8]) -> Option<String> {
    built_page::first_named_url(page).or_else(|| hosted::start_script_url(page).map(str::to_owned))
}

/// One checker for each format. A deployed page is checked by the first that recognises it.
#[cfg(feature = "cli")]
pub(crate) fn page_checks(client: &Client) -> Vec<Box<dyn PageCheck + '_>> {
    vec![
        Box::new(packed::single_file::deployed::Checker),
        Box::new(hosted::deployed::Checker::new(client)),
        Box::new(built_page::deployed::Checker::new(client)),
    ]
}
