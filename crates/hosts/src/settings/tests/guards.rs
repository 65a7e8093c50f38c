//! Tests of which pages may share text. `tests/js/real-hosts.test.mjs` also checks our answers
//! against the hosts' own programs.

use super::{IN_D, PAGES, pages_where, with_settings};
use crate::Host;

fn plain_on(host: Option<Host>, files: &[(&str, &str)]) -> String {
    pages_where(host, files, |it, page| {
        it.guard_mismatch(page).or(it.for_page(page).obstacle).is_some()
    })
}

#[track_caller]
fn check(host: Option<Host>, name: &str, cases: &[(&str, &str)]) {
    for (text, pages) in cases {
        assert_eq!(plain_on(host, &[(name, text)]), *pages, "{name}: {text}");
    }
}

const ALL: &str = "index.html a.html d/index.html d/a.html d/e/a.html";

#[test]
fn a_page_needs_the_same_readers_as_the_shared_file() {
    let password = "AuthType Basic\nRequire valid-user";
    let location = "<c><location path='d'><system.web><authorization><deny/></authorization></system.web></location></c>";
    let roles = r#"{"routes": [{"route": "/d/*", "allowedRoles": ["staff"]}]}"#;
    let by_type =
        "Require all denied\n<FilesMatch \\.(html|js)$>\nRequire all granted\n</FilesMatch>";
    let by_role = "[[redirects]]\nfrom = '/d/*'\nconditions = { Role = ['staff'] }";
    let cases: [(&[_], _); 17] = [
        (&[("site/d/.htaccess", "<Limit PUT>\nDeny from all\n</Limit>")], ""),
        (&[("site/d/.htaccess", "Order allow,deny\nAllow from 10.0.0.0/8")], IN_D),
        (&[("site/d/.htaccess", "Require valid-user\nOrder allow,deny\nAllow from all")], IN_D),
        (&[("site/d/.htaccess", "<IfVersion >= 2.4>\nRequire ip 10\n</IfVersion>")], IN_D),
        (&[("site/d/.htaccess", "Require all granted\nRequire not ip 10")], IN_D),
        (&[("site/.htaccess", by_type)], ""),
        (&[("site/d/web.config", "<authorization><allow users='*'/></authorization>")], ""),
        (&[("site/_redirects", "/d/* 200! Role=staff")], IN_D),
        (&[("netlify.toml", by_role)], IN_D),
        (&[("site/.htaccess", password)], ""),
        (&[("site/d/.htaccess", password)], IN_D),
        (&[("site/.htaccess", password), ("site/d/.htaccess", "Require all granted")], IN_D),
        (
            &[("site/.htaccess", "<Files index.html>\nDeny from all\n</Files>")],
            "index.html d/index.html",
        ),
        (&[("site/.htaccess", "<Files .ht*>\nRequire all denied\n</Files>")], ""),
        (&[("site/_headers", "/d/*\n Basic-Auth: a:b")], IN_D),
        (&[("site/web.config", location)], IN_D),
        (&[("site/staticwebapp.config.json", roles)], IN_D),
    ];
    for (files, pages) in cases {
        let plain = plain_on(None, files);
        assert_eq!(plain, pages, "{files:?}");
    }
}

#[test]
fn usual_rewrites_of_apache_hide_nothing() {
    let cases = [
        "RewriteCond %{HTTPS} off\nRewriteRule ^ https://%{HTTP_HOST}%{REQUEST_URI} [L,R=301]",
        "RewriteCond %{SERVER_PORT} 80\nRewriteRule ^(.*)$ https://example.org/$1 [R,L]",
        "RewriteCond %{HTTPS} off [OR]\nRewriteCond %{HTTP_HOST} !^www\nRewriteRule (.*) https://www.example.org/$1 [R]",
        "<If \"%{HTTPS} == 'off'\">\nRedirect permanent / https://example.org/\n</If>",
        "RewriteCond %{THE_REQUEST} /([^.]+)\\.html\nRewriteRule ^ /%1 [R]\n\
         RewriteCond %{REQUEST_FILENAME}.html -f\nRewriteRule ^ %{REQUEST_URI}.html [L]",
        "RewriteCond %{HTTP_USER_AGENT} badbot [NC]\nRewriteRule .* - [F]",
        "RewriteCond %{HTTP_REFERER} !example\nRewriteRule \\.(png|jpg)$ - [F]",
        "RewriteCond %{QUERY_STRING} base64\nRewriteRule ^d/ - [F]",
        "ExpiresActive On\nOptions -Indexes\nRedirectMatch 404 /\\.git\nRedirect /old /d/",
    ];
    check(None, "site/.htaccess", &cases.map(|text| (text, "")));
    let in_folder =
        "RewriteCond %{HTTPS} off\nRewriteRule ^ https://%{HTTP_HOST}%{REQUEST_URI} [R]";
    check(None, "site/d/.htaccess", &[(in_folder, "")]);
}

#[test]
fn what_cannot_be_shown_to_be_open_is_a_guard() {
    check(
        None,
        "site/.htaccess",
        &[
            ("RewriteCond %{REMOTE_ADDR} !^10\\.\nRewriteRule ^d/ - [F]", IN_D),
            ("RewriteCond %{HTTPS} on\nRewriteRule ^d/ https://example.org/login [R]", IN_D),
            ("Redirect 403 /manual/d", IN_D),
            ("RewriteCond %{REQUEST_URI} ^/a/b/d/\nRewriteRule ^ - [F]", IN_D),
            ("RewriteRule ^d/(.*) /gate.php?file=$1", IN_D),
            ("SetEnvIf Request_URI ^/d/ closed\nDeny from env=closed", ALL),
            ("<If \"-f '%{REQUEST_FILENAME}.lock'\">\nRequire all denied\n</If>", ALL),
        ],
    );
    check(None, "site/d/.htaccess", &[("SetHandler gate", IN_D), ("PubcookieAppID a", IN_D)]);
    check(None, ".htaccess", &[("RewriteRule ^site/d/ - [F]", IN_D)]);
}

#[test]
fn a_rule_of_netlify_hides_a_file_only_if_it_is_forced() {
    check(
        Some(Host::Netlify),
        "site/_redirects",
        &[
            ("/d/* /404.html 404!", IN_D),
            ("/d/* /404.html 404\n/:page /d/:page 301", ""),
            ("/d/* /de/:splat 302! Country=de # comment", IN_D),
            ("/d/* id=:id /x/:id 301!", ""),
            ("/:page /d/:page 301!", ALL),
            ("https://old.example/* https://new.example/:splat 301!", ""),
            ("http://a.example/* https://a.example/:splat 301!", ""),
            ("/* 200! Role=staff\n/* /login 401!", ""),
            ("/* 200! Role=staff\n/d/* /login 401!\n/* 200! Role=guest", IN_D),
        ],
    );
    let forced = "[[redirects]]\nfrom = '/d/*'\nto = '/404.html'\nstatus = 404\nforce = true";
    let function = "[[edge_functions]]\nfunction = 'gate'\npath = '/d/*'";
    check(Some(Host::Netlify), "netlify.toml", &[(forced, IN_D), (function, IN_D)]);
    check(None, "site/_redirects", &[("/d/* /404.html 404!", IN_D), ("/:page /d/:page 301", ALL)]);
}

#[test]
fn a_fallback_page_hides_all_files_only_on_cloudflare() {
    let fallback = "/* /app.html 200";
    check(Some(Host::Cloudflare), "site/_redirects", &[(fallback, ALL)]);
    check(None, "site/_redirects", &[(fallback, "")]);
}

#[test]
fn redirects_of_other_hosts_come_before_files() {
    check(
        None,
        "vercel.json",
        &[
            (r#"{"redirects": [{"source": "/:page", "destination": "/d/:page"}]}"#, ALL),
            (
                r#"{"redirects": [{"source": "/d/(.*)", "destination": "/", "missing": [{}]}]}"#,
                IN_D,
            ),
            (r#"{"rewrites": [{"source": "/:page", "destination": "/d/:page"}]}"#, ""),
            (r#"{"routes": [{"src": "/d/.*", "status": 403}]}"#, IN_D),
            (r#"{"routes": [{"handle": "filesystem"}, {"src": "/.*", "status": 404}]}"#, ""),
        ],
    );
    check(None, "vercel.toml", &[("[[redirects]]\nsource = '/d/(.*)'\ndestination = '/'", IN_D)]);
    check(
        None,
        "site/staticwebapp.config.json",
        &[
            (r#"{"routes": [{"route": "/d/*", "statusCode": 404}]}"#, IN_D),
            (r#"{"routes": [{"route": "/*", "allowedRoles": ["staff"]}]}"#, ""),
        ],
    );
    let iis = |inside: &str| format!("<rewrite><rules><rule>{inside}</rule></rules></rewrite>");
    let to_https = "<match url='(.*)'/><conditions><add input='{HTTPS}' pattern='off'/></conditions>\
                    <action type='Redirect' url='https://{HTTP_HOST}/{R:1}'/>";
    let refusal = "<match url='^d/'/><action type='CustomResponse' statusCode='403'/>";
    check(None, "site/web.config", &[(&iis(to_https), ""), (&iis(refusal), IN_D)]);
}

#[test]
fn code_that_runs_before_files_is_a_guard() {
    check(
        None,
        "site/_routes.json",
        &[
            (r#"{"include": ["/*"], "exclude": ["/", "/a", "/d/*"]}"#, ALL),
            (r#"{"include": ["/*"], "exclude": ["/", "/a", "/sxhc*", "/*.sxhc.js"]}"#, IN_D),
            (r#"{"include": ["/api/*"]}"#, ""),
        ],
    );
    check(None, "site/_worker.js/index.js", &[("", ALL)]);
    check(None, "functions/[user].ts", &[("export async function onRequestGet() {}", ALL)]);
    check(None, "functions/index.js", &[("export const a = https.onRequest(f)", "")]);
    check(None, "wrangler.jsonc", &[(r#"{"assets": {"run_worker_first": ["/d/*",],}}"#, IN_D)]);
    check(
        None,
        "middleware.ts",
        &[
            ("export const config = { matcher: ['/d/:path*', \"/x\"] }", IN_D),
            ("export const config = { matcher: '/api' + more }", ALL),
            ("export default () => {}", ALL),
        ],
    );
    check(
        None,
        "netlify/edge-functions/gate.ts",
        &[
            ("export const config: Config = {\n  path: \"/d/*\",\n}", IN_D),
            ("export default () => {}", ""),
        ],
    );
}

#[test]
fn files_that_are_not_deployed_share_no_text() {
    check(None, "firebase.json", &[(r#"{"hosting": {"ignore": ["**/.*", "d/**"]}}"#, IN_D)]);
    check(None, "site/.assetsignore", &[("_worker.js\nd/", IN_D)]);
}

#[test]
fn settings_that_cannot_be_read_are_named() {
    for (name, text, is_plain) in [
        ("vercel.ts", "export const config = {}", true),
        ("nginx.conf", "location /d/ {\n  auth_basic staff;\n}", true),
        ("nginx.conf", "location ~ /\\. {\n  deny all;\n}\ndeny 10.0.0.1;", true),
        ("nginx.conf", "location ~ /\\. {\n  deny all;\n}", false),
        ("Caddyfile", "header CSP \"NONE\"", true),
        ("Caddyfile", "header CSP \"SELF\"", false),
        ("nginx.conf", "add_header X-Frame-Options DENY;", false),
    ] {
        with_settings(None, &[(name, text)], |settings| {
            assert!(settings.warnings()[0].contains(name), "{text}");
            assert_eq!(settings.guard_mismatch(PAGES[0]).is_some(), is_plain, "{text}");
        });
    }
}
