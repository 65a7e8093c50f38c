//! The HTML report: one file with every problem, and screenshots side by side.

use std::io::Write;
use std::path::Path;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde::Serialize;
use sxhc_common::replace::replace_file;

use super::report::{BrowserCheck, Pictures};
use super::screen;
use crate::error::{Error, Result};

#[derive(Serialize)]
struct View<'a> {
    built: String,
    check: &'a BrowserCheck,
    conclusion: String,
    /// In the order of the problems, and of the visited pages.
    problem_pictures: Vec<&'a Pictures>,
    page_pictures: Vec<&'a Pictures>,
    width: usize,
    height: usize,
    style: &'static str,
}

pub(super) fn write(check: &BrowserCheck, built: &Path, file: &Path) -> Result<()> {
    let view = View {
        // Reports are passed around, so the folders above the site are left out.
        built: built.file_name().unwrap_or(built.as_os_str()).to_string_lossy().into_owned(),
        check,
        conclusion: check.conclusion(),
        problem_pictures: check.problems.iter().map(|problem| &problem.pictures).collect(),
        page_pictures: check.visited().iter().map(|page| &page.pictures).collect(),
        width: screen::WIDTH,
        height: screen::HEIGHT,
        style: concat!(
            include_str!("../../templates/report.css"),
            include_str!("../../templates/browser-check.css")
        ),
    };
    let html = render(view).map_err(|error| Error::invalid(file, error))?;
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder).map_err(Error::io("make the folder", folder))?;
    }
    replace_file(file, None, |opened| opened.write_all(html.as_bytes()))
}

fn render(view: View) -> std::result::Result<String, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    // The name's extension is what turns escaping on.
    environment.add_template("check.html", include_str!("../../templates/browser-check.html"))?;
    environment.get_template("check.html")?.render(Serde(view))
}
