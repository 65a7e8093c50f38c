//! The files that a host keeps to itself: its settings, and the programs that it runs.
//!
//! The same folder may be deployed to another host tomorrow, so a name counts whichever host the
//! build is for.

use super::HostSettings;
use crate::Host;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostsOwn {
    Settings,
    /// A program, or a file in a folder of programs and their data.
    Program,
}

#[rustfmt::skip]
const SETTINGS_FILES: &[&str] = &[
    ".htaccess", ".htpasswd", ".htdigest", ".user.ini", ".assetsignore", "_headers", "_redirects",
    "_routes.json", "_config.yml", "netlify.toml", "vercel.json", "vercel.toml", "firebase.json",
    "staticwebapp.config.json", "web.config", "wrangler.toml", "wrangler.json", "wrangler.jsonc",
];
/// `_worker.js` is a file or a folder.
#[rustfmt::skip]
const PROGRAM_FOLDERS: &[&str] = &[
    "_worker.js", "cgi-bin", "fcgi-bin", "app_data", "app_code", "app_globalresources",
    "app_localresources", "web-inf",
];
/// A number may follow each of these, as in `php5`.
#[rustfmt::skip]
const PROGRAM_ENDINGS: &[&str] = &[
    "php", "phtml", "pht", "phar", "cgi", "fcgi", "shtml", "shtm", "stm", "asp", "asa", "aspx", "asax",
    "ascx", "ashx", "asmx", "axd", "cshtml", "vbhtml", "jsp", "jspx", "jspf", "cfm", "cfml", "cfc",
];

impl HostSettings {
    /// `path` is the place of a file in the site, with slashes.
    pub fn keeps_to_itself(&self, path: &str) -> Option<HostsOwn> {
        let path = path.to_ascii_lowercase();
        let name = path.rsplit('/').next().unwrap_or(&path);
        if SETTINGS_FILES.contains(&name) {
            return Some(HostsOwn::Settings);
        }
        let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
        // Elsewhere, `functions/` is a common folder of API documentation.
        let is_function = self.host == Some(Host::Cloudflare) && path.starts_with("functions/");
        let is_program = is_function
            || path.split('/').any(|name| PROGRAM_FOLDERS.contains(&name))
            || PROGRAM_ENDINGS.contains(&ending.trim_end_matches(|c: char| c.is_ascii_digit()));
        is_program.then_some(HostsOwn::Program)
    }
}
