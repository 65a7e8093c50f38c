//! Reads the tags of a deployed page, and finds its links.

use std::ops::ControlFlow;

use lol_html::html_content::Element;
use url::Url;

use crate::page::head::{self, Token};
use crate::page::{self, LinkKind, References};
use crate::script::ScriptCache;

pub(crate) fn each_tag(page: &[u8], mut visit: impl FnMut(&Element)) {
    head::walk(page, |token, _| {
        if let Token::Tag(tag) = token {
            visit(tag);
        }
        ControlFlow::Continue(())
    });
}

/// The addresses that a visitor can go on to from `page`, which lies at `url`.
pub(super) fn links(page: &[u8], url: &Url) -> Vec<Url> {
    let facts = page::scan(page, &ScriptCache::default()).unwrap_or_default();
    let References { base_url, links, frames, refresh, .. } = facts.references;
    let base = base_url.and_then(|base| url.join(&base).ok()).unwrap_or_else(|| url.clone());
    let anchors = links.into_iter().filter(|link| link.kind == LinkKind::Anchor).map(|it| it.url);
    let targets =
        refresh.into_iter().chain(anchors).chain(frames.into_iter().flat_map(|it| it.url));
    targets.filter_map(|target| base.join(&target).ok()).collect()
}

pub(crate) fn stands_for_header(meta: &Element, name: &str) -> bool {
    meta.get_attribute("http-equiv").is_some_and(|own| own.eq_ignore_ascii_case(name))
}
