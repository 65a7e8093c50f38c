//! Settings files that we know by name, but cannot read.

use crate::Permissions;
use crate::settings::file::SettingsFile;

/// The settings files of nginx, Caddy, lighttpd, Apache, Render, Amplify, App Engine, Cloud
/// Foundry, Heroku and `serve`.
pub(crate) const NAMES: [&str; 11] = [
    "nginx.conf",
    "Caddyfile",
    "lighttpd.conf",
    "render.yaml",
    "customHttp.yml",
    "app.yaml",
    "Staticfile",
    "Staticfile.auth",
    "static.json",
    "serve.json",
    "httpd.conf",
];

const POLICY: &str = "content-security-policy";
/// nginx's usual blocks for dot files and error pages guard no page that a link leads to.
const HARMLESS_LOCATIONS: [&str; 3] = ["/\\.", "/404.html", "/50x.html"];

/// The words, in lower case, by which these servers' settings restrict access.
const SIGNS: &str = "\
    auth_basic auth_request auth_jwt basicauth basic_auth forward_auth auth.require access-deny \
    deny internal secure_link require login 401 403";

/// Finds the first line that may guard files or forbid scripts. Returns the line's place, and the
/// word that made it suspect.
pub(crate) fn first_restriction(file: &SettingsFile) -> Option<(String, &'static str)> {
    let mut is_in_harmless_block = false;
    file.lines().find_map(|(place, line)| {
        let line = line.to_ascii_lowercase();
        if let Some((_, rest)) = line.split_once(POLICY) {
            return may_forbid_scripts(rest).then_some((place, POLICY));
        }
        if line.starts_with("location") {
            is_in_harmless_block = HARMLESS_LOCATIONS.iter().any(|path| line.contains(path));
        }
        if is_in_harmless_block {
            is_in_harmless_block = !line.contains('}');
            return None;
        }
        // `deny` is also a value of `X-Frame-Options`, where it guards nothing.
        let line = if line.contains("x-frame-options") { line.replace("deny", "") } else { line };
        let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '_' | '-');
        let has = |sign: &&str| {
            line.match_indices(sign).any(|(at, _)| {
                !line[..at].ends_with(is_in_word)
                    && !line[at + sign.len()..].starts_with(is_in_word)
            })
        };
        Some((place, SIGNS.split(' ').find(has)?))
    })
}

/// The place of a line in the `httpd.conf` of BusyBox that asks for a password for a part of the
/// site, as `/staff:ann:secret` does.
pub(crate) fn first_busybox_guard(file: &SettingsFile) -> Option<String> {
    let guards_a_part = |line: &str| {
        let path = line.split_once(':').map_or("", |(path, _)| path);
        path.starts_with('/') && path != "/" && !path.starts_with("/cgi-bin")
    };
    file.lines().find(|(_, line)| guards_a_part(line)).map(|(place, _)| place)
}

/// Whether a line that sets a Content Security Policy may forbid our scripts. `rest` is what
/// follows the header's name on that line. If the value is not there, it may be on another line,
/// and we assume that it forbids them.
fn may_forbid_scripts(rest: &str) -> bool {
    let value =
        rest.trim_start_matches([' ', '\t', ':', '"']).split('"').next().unwrap_or_default();
    let mut permissions = Permissions::new(None);
    permissions.add_header(POLICY, value, "");
    let allowed = permissions.allowed();
    let is_whole = value.contains("-src ");
    !(rest.starts_with("-report-only") || is_whole && allowed.own_scripts && allowed.writing)
}
