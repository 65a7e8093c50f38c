//! Entry pages: what a host sends at the address of a packed page.
//!
//! In a browser, an entry page starts the service worker. Any other program finds in it what the
//! original page said in its head, and a link to the current version.

use memchr::memmem;

use super::names::{ENDING, FOLDER, START, WORKER};
use super::versions::Onwards;
use crate::bundle::BundleName;
use crate::page::{HeadTags, escape_name};

/// Begins every entry page. `js-stub/bundle/host/site.js` has the same text.
const MARK: &str = "<!doctype html><!--sxhcb-->";
/// Reloads the page once if the start script fails to load. When a site goes back to plain pages, a
/// cached entry page outlives its start script. `navigation.type` is 0 for an ordinary load but not
/// for a reload, so the page cannot reload for ever.
const RELOAD_ONCE: &str = " onerror=performance.navigation.type||location.reload()";
/// The most bundles that an entry page requests by itself. Naming more would cost every entry page
/// more in bytes than the early requests save in time.
const MOST_EARLY_BUNDLES: usize = 8;
/// Begins each anchor, which is an empty element that carries one id of the original page. `<wbr>`
/// needs no end tag and takes no room.
const ANCHOR: &str = "<wbr id=";
/// A page that is longer than this without its anchors is not taken for a rewritten entry page.
const LARGEST_WITHOUT_ANCHORS: usize = 32_000;

#[derive(Default)]
pub(super) struct EntryPage<'a> {
    /// The page's title, with its character references as they were.
    pub(super) title: &'a str,
    pub(super) tags: Option<&'a HeadTags>,
    /// The ids of the page, each as a quoted attribute value.
    pub(super) anchors: Vec<String>,
    pub(super) onwards: Option<Onwards>,
    /// The URL of the site's root, which needs no quotes or escapes.
    pub(super) root: &'a str,
    /// See [`crate::settings::Settings::script_attribute`].
    pub(super) script_attribute: &'a str,
}

impl EntryPage<'_> {
    /// Writes an entry page that loads the start script from its file. An inline script requests
    /// `early_bundles` and registers the worker, a round trip before the start script could. If a
    /// worker already controls the page, that worker may not be ours, so the start script decides
    /// what to do. Pass no bundles where inline scripts are forbidden.
    pub(super) fn loading_start_script(&self, early_bundles: &[BundleName]) -> Vec<u8> {
        let Self { root, script_attribute, .. } = self;
        let names = Vec::from_iter(
            early_bundles.iter().take(MOST_EARLY_BUNDLES).map(BundleName::to_string),
        );
        let mut scripts = String::new();
        if !names.is_empty() {
            let names = names.join(" ");
            scripts = self.inline(&format!(
                "sxhc=\"{names}\".split(\" \").map(n=>[n,fetch(`{root}{FOLDER}/${{n}}{ENDING}`)]);\
                 try{{(w=navigator.serviceWorker).controller||(sxhc.w=w.register(\"{root}{WORKER}\"))}}catch{{}}"
            ));
        }
        let on_error = if scripts.is_empty() { "" } else { RELOAD_ONCE };
        scripts += &format!("<script{script_attribute}{on_error} src={root}{START}></script>");
        self.around(&scripts, &format!("JavaScript and {START}"))
    }

    /// Writes an entry page with the start script inline. The error page needs this, because it is
    /// sent at any depth and so cannot know the way to the site's root.
    pub(super) fn holding_start_script(&self, start_script: &str) -> Vec<u8> {
        self.around(&self.inline(start_script), "JavaScript")
    }

    fn inline(&self, code: &str) -> String {
        format!("<script{}>{code}</script>", self.script_attribute)
    }

    /// Writes the entry page around `scripts`. The start script hides the body, so visitors see the
    /// body's notice only if that script does not run.
    fn around(&self, scripts: &str, needs: &str) -> Vec<u8> {
        let (html, tags) = self.tags.map_or(("", ""), |tags| (&tags.html, &tags.markup));
        let title = match self.title {
            "" => String::new(),
            title => format!("<title>{}</title>", title.replace('<', "&lt;")),
        };
        // `sxhc-no-worker.js` writes the original page into this document, so that page inherits
        // the charset that is declared here.
        let mut page = format!("{MARK}{html}<meta charset=utf-8>{title}{tags}{scripts}");
        page += &format!("This page needs {needs}.{}", self.link_onwards());
        self.anchors.iter().for_each(|id| page.extend([ANCHOR, id, ">"]));
        page.into()
    }

    fn link_onwards(&self) -> String {
        let (path, words) = match &self.onwards {
            Some(Onwards::SamePage(path)) => (path, "Read it in the current version."),
            Some(Onwards::Home(path)) => (path, "Go to the current version."),
            None => return String::new(),
        };
        let names = path.split('/').map(|name| if name == "index.html" { "" } else { name });
        let path = Vec::from_iter(names.map(|name| escape_name(name.as_ref()))).join("/");
        let url = format!("{}{path}", self.root);
        format!(" <a href=\"{}\">{words}</a>", if url.is_empty() { "./" } else { &url })
    }
}

pub(super) fn is_entry_page(bytes: &[u8]) -> bool {
    bytes.starts_with(MARK.as_bytes())
}

/// Whether this may be an entry page that another tool has rewritten.
pub(super) fn resembles_entry_page(bytes: &[u8]) -> bool {
    let mentions = |text: &str| memmem::find(bytes, text.as_bytes()).is_some();
    memmem::find(bytes, ANCHOR.as_bytes()).unwrap_or(bytes.len()) <= LARGEST_WITHOUT_ANCHORS
        && mentions(START)
        && mentions("This page needs JavaScript")
}

/// The URL by which an entry page names the start script, unless the page holds the script itself.
pub(in crate::delivery) fn start_script_url(page: &[u8]) -> Option<&str> {
    let end = memmem::rfind(page, format!("{START}></script>").as_bytes())? + START.len();
    let start = memmem::rfind(&page[..end], b" src=")? + " src=".len();
    str::from_utf8(&page[start..end]).ok()
}
