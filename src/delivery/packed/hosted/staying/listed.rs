//! Keeps the files that a site points programs to: in the tags of its pages, and in its lists such
//! as `llms.txt`, feeds and sitemaps. Those programs run no service worker.
//!
//! Pages need not stay for this, because their entry pages answer at their addresses.

use super::Staying;
use crate::error::Result;
use crate::page::Reason;
use crate::paths::has_extension;
use crate::site::Site;
use crate::site::inventory::{Audience, Record};

const FEEDS_AND_SITEMAPS: &[&str] = &["xml", "rss", "atom", "rdf", "opml"];
const OTHER_LISTS: &[&str] = &["llms.txt", "robots.txt", "feed.json", "sitemap.txt"];
/// The sitemap protocol allows no larger file.
const LARGEST_LIST: u64 = 50 << 20;

pub(super) fn keep(site: &Site, staying: &mut Staying) -> Result<()> {
    let inventory = site.inventory;
    // Anyone can see which files stay, so the text of a private file must not decide that.
    let is_public = |&file: &usize| !matches!(inventory.audience(file), Audience::Fewer { .. });
    let has_tags = |&page: &usize| site.settings.has_entry_pages() || staying[page].is_some();
    let pages = site.pages.iter().map(|page| page.number).filter(has_tags).filter(is_public);
    let mut named_by =
        Vec::from_iter(pages.map(|it| (it, inventory.content(it).named_in_tags.clone())));

    let lists = (0..inventory.files.len()).filter(|&file| is_list(&inventory.files[file]));
    let lists = Vec::from_iter(lists.filter(is_public));
    named_by.extend(site.stages.run("following", &lists, |&list| {
        let text = inventory.bytes(list)?;
        let base = &inventory.content(list).base;
        Ok((list, inventory.named_in(&String::from_utf8_lossy(&text), &[base])))
    })?);

    for (user, named) in named_by {
        for file in named.into_iter().filter(|&file| !inventory.files[file].is_page()) {
            staying[file]
                .get_or_insert_with(|| Reason::Listed.because(&inventory.files[user].name));
        }
    }
    Ok(())
}

fn is_list(file: &Record) -> bool {
    let name = file.name.rsplit('/').next().unwrap_or_default();
    let by_name = has_extension(file.path, FEEDS_AND_SITEMAPS) || OTHER_LISTS.contains(&name);
    by_name && file.size() <= LARGEST_LIST
}
