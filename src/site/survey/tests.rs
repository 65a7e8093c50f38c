use super::{Scope, Survey};
use crate::Options;
use crate::host::settings::HostSettings;
use crate::settings::Settings;
use crate::site::inventory::Inventory;
use crate::site::original::{Formats, OriginalSite};
use crate::site::stages::Stages;

const LOADS_APP: &str = "<script src=app.js></script>";

/// The router of a page with this head, in a site with these scripts.
fn router(head: &str, scripts: &[(&str, &str)]) -> Option<&'static str> {
    let site = tempfile::tempdir().unwrap();
    let page = format!("<!doctype html><head>{head}</head><body>");
    for (name, text) in scripts.iter().chain(&[("index.html", page.as_str())]) {
        std::fs::write(site.path().join(name), text).unwrap();
    }
    let settings = Settings::new(&Options::default()).unwrap();
    let original = OriginalSite::open(site.path(), &Formats(&[])).unwrap();
    let host = HostSettings::read(site.path(), None, &[], None, None, false);
    let inventory = Inventory::new(&original, &host, &settings, None);
    let scope = Scope::Sample(&crate::paths::is_page);
    let survey = Survey::of(&inventory, &settings, &host, scope, Stages::SILENT).unwrap();
    survey.pages[0].router
}

fn navigation(load: &str) -> String {
    format!(
        "onclick = e => {{ history.pushState(0, '', e.target.closest('a').href); show() }};
        addEventListener('popstate', show);
        async function show() {{ {load} }}"
    )
}

#[test]
fn frameworks_are_known_by_their_marks() {
    let cases = [
        ("<meta name=generator content='Docusaurus v3.1'>", "Docusaurus"),
        ("<script>window.__VP_HASH_MAP__ = JSON.parse('{}')</script>", "VitePress"),
        ("<script id=__NEXT_DATA__ type=application/json>{}</script>", "Next.js"),
        ("<script>(self.__next_f = self.__next_f || []).push([0])</script>", "Next.js"),
        ("<script>window.__NUXT__ = {}</script>", "Nuxt"),
        ("<script>/*<![CDATA[*/window.___chunkMapping = ''/*]]>*/</script>", "Gatsby"),
        ("<script>{ __sveltekit_1ab = {} }</script>", "SvelteKit"),
    ];
    for (mark, name) in cases {
        assert_eq!(router(&format!("{mark}{LOADS_APP}"), &[]), Some(name), "{mark}");
    }
    for lookalike in [
        "<meta name=generator content='Docusaurus'><script src=app.js></script>",
        "<meta name=generator content='VitePress v1'><script src=app.js></script>",
        "<meta name=generator content='Gatsby 5'>",
        "<script>if (window.__NEXT_DATA__) wait()</script>",
    ] {
        assert_eq!(router(lookalike, &[]), None, "{lookalike}");
    }
}

#[test]
fn a_router_that_loads_data_is_told_from_one_that_loads_pages() {
    for load in ["draw(await (await fetch(url)).json())", "draw(await import(url))"] {
        let scripts = [("app.js", "import './nav.js'"), ("nav.js", &navigation(load))];
        assert_eq!(router(LOADS_APP, &scripts), Some("the site's own router"), "{load}");
    }
    let swaps = navigation("swap(await (await fetch(url)).text()); (await fetch(index)).json()");
    assert_eq!(router(LOADS_APP, &[("app.js", &swaps)]), None);
}

#[test]
fn a_search_box_and_a_menu_do_not_add_up_to_a_router() {
    let search = "history.pushState(0, '', url); onpopstate = f; fetch(index).then(r => r.json())";
    let scripts = [("app.js", search), ("menu.js", "nav.querySelectorAll('a')")];
    assert_eq!(router(&format!("{LOADS_APP}<script src=menu.js></script>"), &scripts), None);
}
