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
    "local.settings.json", "swa-cli.config.json", "composer.json", "now.json",
];
/// The names of folders that hold programs. `_worker.js` may be a file or a folder.
#[rustfmt::skip]
const PROGRAM_FOLDERS: &[&str] = &[
    "_worker.js", "cgi-bin", "fcgi-bin", "app_data", "app_code", "app_globalresources",
    "app_localresources", "app_browsers", "app_webreferences", "web-inf", "meta-inf",
];
/// The endings of programs. A number may follow each ending, as in `php5`.
#[rustfmt::skip]
const PROGRAM_ENDINGS: &[&str] = &[
    "php", "phtml", "pht", "phar", "cgi", "fcgi", "shtml", "shtm", "stm", "asp", "asa", "aspx", "asax",
    "ascx", "ashx", "asmx", "axd", "cshtml", "vbhtml", "jsp", "jspx", "jspf", "cfm", "cfml", "cfc",
];

impl HostSettings {
    /// Whether the host keeps the file at `path` to itself, and why. `path` is the place of a file
    /// in the site, with slashes. `site_has` says whether the site has a file at such a path.
    pub fn keeps_to_itself(&self, path: &str, site_has: impl Fn(&str) -> bool) -> Option<HostsOwn> {
        let path = path.to_ascii_lowercase();
        let name = path.rsplit('/').next().unwrap_or(&path);
        // ASP.NET also reads one file for each environment, such as `appsettings.Production.json`.
        if SETTINGS_FILES.contains(&name) || name.starts_with("appsettings.") {
            return Some(HostsOwn::Settings);
        }
        let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
        // `functions/` and `api/` are also common folders of documentation, so they count as
        // programs only if there is a sign of a host that runs them.
        let has_any = |files: &[&str]| files.iter().any(|it| site_has(it));
        let is_on_vercel = || self.host == Some(Host::Vercel) || site_has("vercel.json");
        let is_code = matches!(ending, "js" | "mjs" | "cjs" | "json");
        let is_function = match path.split_once('/').map_or(&*path, |(folder, _)| folder) {
            "functions" => {
                self.host == Some(Host::Cloudflare)
                    || is_code && has_any(&["_routes.json", "firebase.json", "netlify.toml"])
                    || is_code && has_any(&["wrangler.toml", "wrangler.json", "wrangler.jsonc"])
            }
            "api" | "middleware.js" => is_code && ending != "json" && is_on_vercel(),
            "netlify" => ["netlify/functions/", "netlify/edge-functions/"]
                .iter()
                .any(|it| path.starts_with(it)),
            // IIS sends nothing from a folder of this name.
            "bin" => has_any(&["web.config", "Web.config"]),
            _ => false,
        };
        let is_program = is_function
            || path.split('/').any(|name| PROGRAM_FOLDERS.contains(&name))
            || PROGRAM_ENDINGS.contains(&ending.trim_end_matches(|c: char| c.is_ascii_digit()));
        is_program.then_some(HostsOwn::Program)
    }
}
