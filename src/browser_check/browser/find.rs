//! Finds the user's Chrome, Chromium or Edge.

use std::env;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

const VARIABLE: &str = "SXHC_BROWSER";

/// Chromium comes late, because on Ubuntu it is a snap, which can read few folders.
const NAMES_ON_PATH: [&str; 8] = [
    "google-chrome",
    "google-chrome-stable",
    "microsoft-edge",
    "microsoft-edge-stable",
    "chromium",
    "chromium-browser",
    "chrome",
    "msedge",
];

const MACOS_APPLICATIONS: [&str; 3] = ["Google Chrome", "Chromium", "Microsoft Edge"];

const WINDOWS_PROGRAMS: [&str; 3] = [
    r"Google\Chrome\Application\chrome.exe",
    r"Chromium\Application\chrome.exe",
    r"Microsoft\Edge\Application\msedge.exe",
];

const HOW_TO_GET_ONE: &str = if cfg!(target_os = "macos") {
    "`brew install --cask google-chrome`"
} else if cfg!(windows) {
    "`winget install Google.Chrome`"
} else {
    "`apt install chromium` or `dnf install chromium`"
};

/// The program that `SXHC_BROWSER` names, or else the first browser in the usual places.
pub fn find_program() -> Result<PathBuf> {
    if let Some(named) = env::var_os(VARIABLE).filter(|value| !value.is_empty()) {
        let named = PathBuf::from(named);
        let mut candidates =
            [named.clone(), inside_application(&named)].into_iter().chain(on_path(&named));
        let found = candidates.find(|path| path.is_file()).ok_or_else(|| {
            let cause = format!(
                "{VARIABLE} names this browser, but there is no such program. \
                 Set it to the path of Chrome, Chromium or Edge"
            );
            Error::invalid(&named, cause)
        })?;
        return std::path::absolute(&found).map_err(Error::io("find", &found));
    }
    let on_path = NAMES_ON_PATH.iter().flat_map(|name| on_path(name.as_ref()));
    usual_places().into_iter().chain(on_path).find(|path| path.is_file()).ok_or_else(|| {
        let cause = format!(
            "Chrome, Chromium or Edge is needed, and none was found. sxhc downloads no browser. \
             Install one, for example with {HOW_TO_GET_ONE}, or set {VARIABLE} to its path"
        );
        Error::io("start", "a browser".as_ref())(std::io::Error::other(cause))
    })
}

fn on_path(name: &Path) -> Vec<PathBuf> {
    let folders = env::var_os("PATH").unwrap_or_default();
    // An empty entry stands for the working folder, where a site's files may lie.
    let folders = env::split_paths(&folders).filter(|folder| folder.is_absolute());
    folders
        .map(|folder| folder.join(name).with_added_extension(env::consts::EXE_EXTENSION))
        .collect()
}

/// On macOS, `Chromium.app` is a folder, and its program has the same name.
fn inside_application(application: &Path) -> PathBuf {
    application.join("Contents/MacOS").join(application.file_stem().unwrap_or_default())
}

fn usual_places() -> Vec<PathBuf> {
    let mut places = Vec::new();
    if cfg!(target_os = "macos") {
        for root in [Some(PathBuf::from("/")), env::home_dir()].into_iter().flatten() {
            let folders = MACOS_APPLICATIONS.map(|name| format!("Applications/{name}.app"));
            places.extend(folders.map(|folder| inside_application(&root.join(folder))));
        }
    } else if cfg!(windows) {
        for program in WINDOWS_PROGRAMS {
            let roots = ["ProgramFiles", "ProgramFiles(x86)", "LocalAppData"].map(env::var_os);
            places.extend(roots.into_iter().flatten().map(|root| Path::new(&root).join(program)));
        }
    }
    places
}
