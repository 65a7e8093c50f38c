mod guards;

use std::path::Path;

use proptest::collection::vec;
use proptest::sample::{Index, select};
use proptest::{prelude::any, proptest};

use super::HostSettings;
use crate::Host;

/// Writes `files` into a project whose site is the folder `site`, and looks at its settings.
fn with_settings<T>(
    host: Option<Host>,
    files: &[(&str, &str)],
    look: impl FnOnce(&HostSettings) -> T,
) -> T {
    let project = tempfile::tempdir().unwrap();
    std::fs::create_dir(project.path().join(".git")).unwrap();
    std::fs::create_dir(project.path().join("site")).unwrap();
    for (name, text) in files {
        let path = project.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let text = text.replace("CSP", "Content-Security-Policy");
        let text = text.replace("NONE", "script-src 'none'").replace("SELF", "script-src 'self'");
        std::fs::write(path, text).unwrap();
    }
    let in_site = files.iter().filter_map(|(name, _)| name.strip_prefix("site/"));
    let paths: Vec<_> = in_site.chain(PAGES).map(Path::new).collect();
    look(&HostSettings::read(&project.path().join("site"), None, &paths, host, None, false))
}

const PAGES: [&str; 5] = ["index.html", "a.html", "d/index.html", "d/a.html", "d/e/a.html"];

fn pages_where(
    host: Option<Host>,
    files: &[(&str, &str)],
    test: impl Fn(&HostSettings, &str) -> bool,
) -> String {
    with_settings(host, files, |settings| {
        assert_eq!(settings.loaded.faults, [""; 0]);
        PAGES.into_iter().filter(|page| test(settings, page)).collect::<Vec<_>>().join(" ")
    })
}

fn forbidden_on(host: Option<Host>, files: &[(&str, &str)]) -> String {
    pages_where(host, files, |it, page| !it.for_page(page).permissions(&[]).0.own_scripts)
}

fn forbidden(name: &str, text: &str) -> String {
    forbidden_on(None, &[(name, text)])
}

const IN_D: &str = "d/index.html d/a.html d/e/a.html";
const OUTSIDE_D: &str = "index.html a.html";

#[test]
fn a_headers_file_covers_the_paths_that_it_names() {
    let forbidden = |text| forbidden("site/_headers", text);
    assert_eq!(forbidden("/d/*\r\n  CSP: NONE\r\n"), IN_D);
    assert_eq!(forbidden("/a\n CSP: NONE\n/d\n CSP: sandbox"), "a.html d/index.html");
    assert_eq!(forbidden("/d/e/:id\n CSP: NONE"), "d/e/a.html");
    assert_eq!(forbidden("https://:name.pages.dev/d/*\n CSP: NONE"), IN_D);
    assert_eq!(forbidden("/*\n CSP-Report-Only: NONE\n# CSP: NONE"), "");
    assert_eq!(forbidden("/d/*\n Integrity-Policy: blocked-destinations=(style script)"), IN_D);
}

#[test]
fn cloudflare_adds_up_and_removes_where_netlify_replaces() {
    let replaced = [("site/_headers", "/*\n CSP: NONE\n/d/*\n CSP: SELF")];
    assert_eq!(forbidden_on(Some(Host::Netlify), &replaced), OUTSIDE_D);
    assert_eq!(forbidden_on(Some(Host::Cloudflare), &replaced), PAGES.join(" "));
    assert_eq!(forbidden_on(None, &replaced), PAGES.join(" "));
    assert_eq!(forbidden_on(Some(Host::GithubPages), &replaced), "");

    let removed = [("site/_headers", "/*\n CSP: NONE\n/d/*\n ! CSP\n/a.html\n ! CSP")];
    assert_eq!(forbidden_on(None, &removed), "index.html");
    assert_eq!(forbidden_on(Some(Host::Cloudflare), &removed), OUTSIDE_D);
    assert_eq!(forbidden_on(Some(Host::Netlify), &removed), PAGES.join(" "));
    let warnings = with_settings(None, &removed, |settings| settings.warnings());
    assert!(warnings[0].starts_with("_headers:6 lifts a policy at /a.html"), "{warnings:?}");
}

#[test]
fn netlify_toml_is_read_at_the_projects_root() {
    let rule = |path| format!("[[headers]]\nfor = '{path}'\nvalues.CSP = '''\n NONE;\n a'''\n");
    assert_eq!(forbidden("netlify.toml", &rule("/d/*")), IN_D);
    let whole_project = format!("build.publish = '.'\n{}{}", rule("/site/d/*"), rule("/a.html"));
    assert_eq!(forbidden("netlify.toml", &whole_project), IN_D);
    let place = with_settings(None, &[("netlify.toml", &rule("/*"))], |settings| {
        settings.for_page("a.html").permissions(&[]).1
    });
    assert_eq!(place.unwrap(), "../netlify.toml:2");
}

#[test]
fn a_later_rule_of_vercel_wins_unless_it_has_a_condition() {
    let config = |extra| {
        format!(
            r#"{{"headers": [
                {{"source": "/(.*)", "headers": [{{"value": "NONE", "key": "CSP"}}]}},
                {{"source": "/d/:path*", {extra} "headers": [{{"key": "CSP", "value": "SELF"}}]}}
            ]}}"#
        )
    };
    assert_eq!(forbidden("vercel.json", &config("")), OUTSIDE_D);
    assert_eq!(forbidden("vercel.json", &config(r#""has": [{}],"#)), PAGES.join(" "));
    let routes = r#"{"routes": [{"src": "/d/.*"}, {"src": "/.*", "headers": {"CSP": "NONE"}}]}"#;
    assert_eq!(forbidden("vercel.json", routes), OUTSIDE_D);
}

#[test]
fn only_the_firebase_site_that_deploys_the_folder_counts() {
    let config = r#"{"hosting": [ // two sites
        {"public": "other", "headers": [{"source": "**", "headers": [{"key": "CSP", "value": "NONE"}]}]},
        {"public": "site", "headers": [{"regex": "/d/.*", "headers": [{"key": "CSP", "value": "NONE"}]}]}
    ]}"#;
    assert_eq!(forbidden("firebase.json", config), IN_D);
    assert_eq!(forbidden("firebase.json", r#"{"functions": {}}"#), "");
}

#[test]
fn the_first_route_of_azure_overrules_the_global_headers() {
    let config = r#"{"globalHeaders": {"CSP": "NONE"}, "routes": [
        {"route": "/d/e/*"}, {"route": "/D*", "headers": {"CSP": ""}}
    ]}"#;
    assert_eq!(forbidden("site/staticwebapp.config.json", config), "index.html a.html d/e/a.html");
}

#[test]
fn an_inner_htaccess_overrules_an_outer_one() {
    let both = |outer, inner| {
        forbidden_on(None, &[("site/d/.htaccess", inner), ("site/.htaccess", outer)])
    };
    let set = "<IfModule mod_headers.c>\n header set CSP \\\n \"NONE\"\n</IfModule>";
    assert_eq!(both("", set), IN_D);
    assert_eq!(both(set, "Header unset CSP"), OUTSIDE_D);
    assert_eq!(both(set, "Header set CSP \"SELF\""), OUTSIDE_D);
    assert_eq!(both(set, "Header unset CSP env=open"), PAGES.join(" "));
    assert_eq!(both("Header always set CSP \"NONE\"", "Header unset CSP"), PAGES.join(" "));
    let files = "<FilesMatch \"^index\\.\">\nHeader set CSP sandbox\n</FilesMatch>";
    assert_eq!(both(files, "Header unset CSP"), "index.html d/index.html");
    assert_eq!(both("<Files *.svg>\nHeader set CSP sandbox\n</Files>", ""), "");
}

#[test]
fn web_config_has_locations_and_removals() {
    let headers = |inside| {
        format!(
            "<system.webServer><httpProtocol><customHeaders>{inside}</customHeaders></httpProtocol></system.webServer>"
        )
    };
    let config = format!(
        "<configuration><location path='D'>{}</location>{}<!-- {} --></configuration>",
        headers("<remove name='CSP'/>"),
        headers("<add value='script-src &apos;none&apos;' name='CSP'/>"),
        headers("<clear/>"),
    );
    assert_eq!(forbidden("site/Web.config", &config), OUTSIDE_D);
}

#[test]
fn a_file_that_cannot_be_parsed_is_named_with_its_line() {
    let deep = "<a>".repeat(100_000);
    for (name, text, place) in [
        ("vercel.json", "{\n\"headers\": 3}", "../vercel.json:2: "),
        ("firebase.json", "{\"hosting\":\n{\"headers\": 3}}", "../firebase.json:2: "),
        ("netlify.toml", "\n\n[[headers]\n", "../netlify.toml:3: "),
        ("site/web.config", "<a>\n</b>", "web.config:2: "),
        ("site/web.config", &deep, "web.config:1: "),
        ("site/d/.htaccess", "\n<Files a>", "d/.htaccess:2: "),
    ] {
        with_settings(None, &[(name, text)], |settings| {
            let obstacle = settings.guard_mismatch("a.html").unwrap();
            assert!(obstacle.starts_with(place), "{obstacle}");
            assert!(settings.warnings()[0].contains(place));
        });
    }
}

#[test]
fn settings_and_presets_name_the_charset() {
    let charset = |host, files: &[(&str, &str)]| {
        with_settings(host, files, |it| it.for_page("d/a.html").charset().map(|it| it.name()))
    };
    assert_eq!(charset(None, &[]), None);
    assert_eq!(charset(Some(Host::S3), &[]), None);
    assert_eq!(charset(Some(Host::GithubPages), &[]), Some("UTF-8"));
    let default = ("site/.htaccess", "AddDefaultCharset koi8-r");
    assert_eq!(charset(None, &[default]), Some("KOI8-R"));
    assert_eq!(charset(None, &[default, ("site/d/.htaccess", "AddDefaultCharset Off")]), None);
    assert_eq!(charset(None, &[("site/.htaccess", "AddCharset utf-8 .css .html")]), Some("UTF-8"));
    let typed = ("site/_headers", "/*.html\n Content-Type: text/html; charset=\"UTF-8\"");
    assert_eq!(charset(None, &[typed]), Some("UTF-8"));
}

#[test]
fn downloads_and_mistyped_files_are_obstacles() {
    let blocked = |text| {
        pages_where(None, &[("site/_headers", text)], |it, page| {
            it.for_page(page).obstacle.is_some()
        })
    };
    assert_eq!(blocked("/d/*\n Content-Disposition: attachment; filename=a"), IN_D);
    assert_eq!(blocked("/a.html\n Content-Type: text/plain"), "a.html");
    assert_eq!(blocked("/d/*\n Content-Type: text/html"), "");
    assert_eq!(blocked("/d/*\n Content-Type: text/html\n X-Content-Type-Options: nosniff"), IN_D);
}

#[test]
fn rewrites_make_pages_stand_in_for_other_folders() {
    let standing = |name, text| standing(&[(name, text)]);
    assert_eq!(standing("site/_redirects", "/* /index.html 200\n/b /a.html 200"), "index.html");
    assert_eq!(standing("site/_redirects", "/old/* /d/ 301"), "");
    assert_eq!(standing("site/.htaccess", "ErrorDocument 404 /d/a.html"), "d/a.html");
    let rewrites = "RewriteRule . index.html [L]\nRewriteRule ^b$ a.html\nRewriteRule . d/ [R=301]";
    assert_eq!(standing("site/.htaccess", rewrites), "index.html");
    let config = r#"{"rewrites": [{"source": "/(.*)", "destination": "/"}]}"#;
    assert_eq!(standing("vercel.json", config), "index.html");
}

fn standing(files: &[(&str, &str)]) -> String {
    pages_where(None, files, |it, page| it.for_page(page).stands_in.is_some())
}

#[test]
fn a_target_with_a_placeholder_covers_every_page_that_fits() {
    let iis = |regex, target| {
        format!("<rule><match url='{regex}'/><action type='Rewrite' url='{target}'/></rule>")
    };
    for (name, text, pages) in [
        ("site/_redirects", "/blog/:year/:slug /d/:slug.html 200", IN_D),
        ("site/_redirects", "/* /:splat.html 200\n/d/:a /d/:a.html 200\n/v1/* /:splat 200", ""),
        ("site/d/.htaccess", "RewriteRule ^([^/]+)/$ $1.html", IN_D),
        ("site/.htaccess", "RewriteRule ^ index.html [L]", "index.html"),
        ("site/.htaccess", "RewriteRule ^([^.]+)$ $1\\.html\nRewriteRule ^ - [L]", ""),
        ("site/.htaccess", "RewriteRule ^ %{REQUEST_URI}.html\nRewriteRule .* $0.html", ""),
        ("site/d/.htaccess", "RewriteRule ^(.*)$ %{REQUEST_FILENAME}.html", IN_D),
        ("site/d/.htaccess", "RewriteRule (a|b) $1.html", IN_D),
        ("site/.htaccess", "RewriteRule ^.+$ index.html", "index.html"),
        ("site/.htaccess", "RewriteRule ^(.*)\\.[0-9]+\\.(css|js)$ $1.$2", ""),
        ("vercel.json", r#"{"routes": [{"src": "^/(.*)$", "dest": "/$1.html"}]}"#, ""),
        ("site/.htaccess", "RewriteRule ^(.+)\\.(\\d+)\\.(js|css)$ $1.$3", ""),
        ("site/.htaccess", "RewriteRule ^(.*)$ https://%{HTTP_HOST}/$1 [L]", ""),
        ("site/web.config", &iis("(.*)", "{R:1}.html"), ""),
        ("site/web.config", &iis("^x/(.*)/$", "d/{R:1}.html"), IN_D),
        ("vercel.json", r#"{"rewrites": [{"source": "/:a*", "destination": "/:a*.html"}]}"#, ""),
    ] {
        assert_eq!(standing(&[(name, text)]), pages, "{text}");
    }
}

#[test]
fn a_servers_target_may_name_the_folder_that_the_site_lies_in() {
    let rules = "RewriteRule . /docs/index.html\nErrorDocument 404 /docs/d/a.html";
    assert_eq!(standing(&[("site/.htaccess", rules)]), "index.html d/a.html");
}

#[test]
fn a_setting_for_trailing_slashes_moves_pages_to_another_depth() {
    const FILES: &str = "a.html d/a.html d/e/a.html";
    for (name, text, pages) in [
        ("vercel.json", r#"{"trailingSlash": true}"#, ""),
        ("vercel.json", r#"{"trailingSlash": true, "cleanUrls": true}"#, FILES),
        ("firebase.json", r#"{"hosting": {"trailingSlash": false}}"#, "d/index.html"),
        ("site/staticwebapp.config.json", r#"{"trailingSlash": "always"}"#, FILES),
        ("site/staticwebapp.config.json", r#"{"trailingSlash": "auto"}"#, ""),
    ] {
        let moved =
            pages_where(None, &[(name, text)], |it, page| it.for_page(page).moved.is_some());
        assert_eq!(moved, pages, "{text}");
    }
}

#[test]
fn an_htaccess_above_the_site_counts_beside_its_own() {
    let files = [(".htaccess", "Header set CSP \"NONE\""), ("site/.htaccess", "Options -Indexes")];
    assert_eq!(forbidden_on(None, &files), PAGES.join(" "));
}

/// The samples that seed the fuzz target.
fn samples() -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

proptest! {
    #[test]
    fn no_edit_of_a_sample_causes_a_panic(
        mut sample in select(samples()),
        edits in vec((any::<Index>(), 0..4usize, r#"[-/:*(){}\[\]?+!@|,\\%é"'<>=\n a.]{0,4}"#), 1..5),
    ) {
        for (place, removed, text) in edits {
            let start = place.index(sample.len());
            sample.splice(start..sample.len().min(start + removed), text.bytes());
        }
        super::fuzz::host_settings(&sample);
    }

    #[test]
    fn no_pattern_causes_a_panic(pattern in r"[/:*(){}\[\]?+!@|,\\%éa^]{0,12}") {
        super::fuzz::host_settings(pattern.as_bytes());
    }
}
