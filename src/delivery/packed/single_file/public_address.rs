//! Finds the address at which a site is published, from its canonical links and its sitemap.

use std::collections::BTreeMap;

use url::Url;

use crate::page::Location;
use crate::site::inventory::Inventory;

/// At most this many entries of a sitemap are read.
const ENTRIES_READ: usize = 200;

pub(super) struct PublicAddress {
    /// The address of the site's root, ending in a slash.
    pub(super) url: Url,
    /// `option`, `canonical` or `sitemap`.
    pub(super) source: &'static str,
}

/// The address in `--base-url`, unless that is only a path.
pub(super) fn given(base_url: &str) -> Option<PublicAddress> {
    let url = Url::parse(&format!("{}/", base_url.trim_end_matches('/'))).ok()?;
    Some(PublicAddress { url, source: "option" })
}

/// `canonicals` has pages by their numbers, each with its canonical link. The error is a warning.
pub(super) fn detect(
    inventory: &Inventory,
    canonicals: &[(usize, String)],
) -> Result<Option<PublicAddress>, String> {
    let by_links =
        agreed(inventory, canonicals.iter().map(|(page, url)| (Some(*page), url.as_str())));
    let listed = sitemap_entries(inventory).unwrap_or_default();
    let by_sitemap = agreed(inventory, listed.iter().map(|url| (None, url.as_str())));
    match (by_links, by_sitemap) {
        (Some(links), Some(sitemap)) if links != sitemap => Err(format!(
            "the canonical links put the site at {links}, but its sitemap at {sitemap}; \
             name the right address with --base-url, or links to it will lead out of the file"
        )),
        (Some(url), _) => Ok(Some(PublicAddress { url, source: "canonical" })),
        (None, url) => Ok(url.map(|url| PublicAddress { url, source: "sitemap" })),
    }
}

fn sitemap_entries(inventory: &Inventory) -> Option<Vec<String>> {
    // Generators that split a sitemap give its first part one of the numbered names.
    let names = ["sitemap-0.xml", "sitemap.xml"];
    let bytes = inventory.bytes(names.iter().find_map(|it| inventory.resolver.named(it))?).ok()?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let sitemap = roxmltree::Document::parse(&text).ok()?;
    let entries = sitemap.descendants().filter(|node| {
        node.tag_name().name() == "loc"
            && node.parent().is_some_and(|it| it.tag_name().name() == "url")
    });
    Some(
        entries
            .filter_map(|node| Some(node.text()?.trim().to_owned()))
            .take(ENTRIES_READ)
            .collect(),
    )
}

/// The address under which more than half of the `urls` lead to a file of the site. A URL that comes
/// with a page must lead to that page.
fn agreed<'a>(
    inventory: &Inventory,
    urls: impl Iterator<Item = (Option<usize>, &'a str)>,
) -> Option<Url> {
    let mut votes = BTreeMap::<Url, usize>::new();
    let mut voters = 0;
    for (page, url) in urls.filter_map(|(page, url)| Some((page, Url::parse(url).ok()?))) {
        voters += 1;
        let path = url.path();
        // `https://example.org/manual` names the first page too, though it lacks the slash.
        let folder = format!("{path}/");
        for (at, _) in folder.match_indices('/').filter(|(at, _)| !folder[..*at].ends_with('/')) {
            let rest = format!("./{}", path.get(at + 1..).unwrap_or_default());
            let found = inventory.resolver.find(&Location::Site(String::new()).join(&rest));
            if found.is_some() && (page.is_none() || found == page) {
                let root =
                    url.join(&folder[..=at]).ok().filter(|it| it.scheme().starts_with("http"));
                root.into_iter().for_each(|root| *votes.entry(root).or_default() += 1);
                break;
            }
        }
    }
    votes.into_iter().find(|&(_, count)| 2 * count > voters).map(|(url, _)| url)
}
