//! Entry pages: what a host sends to a visitor who has no worker yet.

use memchr::memmem;

use super::names::{ENDING, FOLDER, START};
use crate::bundle::BundleName;

/// `js-stub/bundle/host/site.js` has the same.
const MARK: &str = "<!doctype html><!--sxhcb-->";
/// A cached entry page outlives its start script when the site goes back to plain pages. The type
/// is 0 only for a load that is no reload.
const RELOAD_ONCE: &str = " onerror=performance.navigation.type||location.reload()";
/// Beyond these, a name costs every entry page more than the early start saves.
const MOST_EARLY_BUNDLES: usize = 8;
/// No entry page that loads the start script from a file is larger.
pub(super) const LARGEST: usize = 8000;

pub(super) struct EntryPage<'a> {
    /// With its character references as they were.
    pub(super) title: &'a str,
    /// The URL of the site's root, which needs no quotes or escapes.
    pub(super) root: &'a str,
    /// See [`crate::settings::Settings::script_attribute`].
    pub(super) script_attribute: &'a str,
}

impl EntryPage<'_> {
    /// It asks for `early_bundles` at once, a round trip before the start script could. Give none
    /// where inline scripts are forbidden.
    pub(super) fn loading_start_script(&self, early_bundles: &[BundleName]) -> Vec<u8> {
        let Self { root, script_attribute, .. } = self;
        let names = Vec::from_iter(
            early_bundles.iter().take(MOST_EARLY_BUNDLES).map(BundleName::to_string),
        );
        let mut scripts = String::new();
        if !names.is_empty() {
            let names = names.join(" ");
            scripts = self.inline(&format!(
                "sxhc=\"{names}\".split(\" \").map(n=>[n,fetch(`{root}{FOLDER}/${{n}}{ENDING}`)])"
            ));
        }
        let on_error = if scripts.is_empty() { "" } else { RELOAD_ONCE };
        scripts += &format!("<script{script_attribute}{on_error} src={root}{START}></script>");
        self.around(&scripts, &format!("JavaScript and {START}"))
    }

    /// For the error page, which cannot know how far it is from the root.
    pub(super) fn holding_start_script(&self, start_script: &str) -> Vec<u8> {
        self.around(&self.inline(start_script), "JavaScript")
    }

    fn inline(&self, code: &str) -> String {
        format!("<script{}>{code}</script>", self.script_attribute)
    }

    /// The start script hides the text, so it shows only where that does not run.
    fn around(&self, scripts: &str, needs: &str) -> Vec<u8> {
        let charset = if self.title.is_ascii() { "" } else { "<meta charset=utf-8>" };
        let title = match self.title {
            "" => String::new(),
            title => format!("<title>{}</title>", title.replace('<', "&lt;")),
        };
        format!("{MARK}{charset}{title}{scripts}This page needs {needs}.").into()
    }
}

pub(super) fn is_entry_page(bytes: &[u8]) -> bool {
    bytes.starts_with(MARK.as_bytes())
}

/// Whether this may be an entry page that another tool has rewritten.
pub(super) fn resembles_entry_page(bytes: &[u8]) -> bool {
    let mentions = |text: &str| memmem::find(bytes, text.as_bytes()).is_some();
    mentions(START) && mentions("This page needs JavaScript")
}

/// The URL by which an entry page names the start script, unless it holds it.
pub(in crate::delivery) fn start_script_url(page: &[u8]) -> Option<&str> {
    let end = memmem::rfind(page, format!("{START}></script>").as_bytes())? + START.len();
    let start = memmem::rfind(&page[..end], b" src=")? + " src=".len();
    str::from_utf8(&page[start..end]).ok()
}
