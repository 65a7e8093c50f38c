//! What symbolic links mean for a build. A build passes them on as links. Whatever needs to
//! know where a link leads asks here.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use super::listing::Listing;
use crate::page::is_error_page;
use crate::paths::slashed;

/// Linux follows at most this many links in one path.
const MOST_LINKS: usize = 40;

/// The pages and folders that a symbolic link also serves from another place, where a shell's
/// relative URLs would fail. Each is mapped to one such link.
pub(crate) struct Linked(HashMap<PathBuf, PathBuf>);

impl Linked {
    pub(crate) fn of(root: &Path, site: &Listing) -> Self {
        let misleads = |link: &Path, target: &Path| {
            if site.folders.contains_key(target) {
                link.iter().count() != target.iter().count()
            } else {
                link.parent() != target.parent() || is_error_page(&slashed(link))
            }
        };
        let targets = site.links.keys().filter_map(|link| Some((link, target(root, site, link)?)));
        // Through a link to the root, every relative URL still finds its file.
        let misleading =
            targets.filter(|(link, target)| *target != Path::new("") && misleads(link, target));
        Self(misleading.map(|(link, target)| (target, link.clone())).collect())
    }

    pub(crate) fn link_to(&self, page: &Path) -> Option<&PathBuf> {
        page.ancestors().find_map(|path| self.0.get(path))
    }
}

/// The links of a site, each with the file or folder that it leads to.
pub(crate) struct Aliases<'a>(Vec<(&'a Path, PathBuf)>);

impl<'a> Aliases<'a> {
    pub(crate) fn of(site: &'a Listing) -> Self {
        Self(site.links.keys().filter_map(|link| Some((&**link, follow(site, link)?))).collect())
    }

    /// The other paths at which links serve the file at `path`, such as `latest/a` for `2.0/a`.
    pub(crate) fn of_file(&self, path: &Path) -> impl Iterator<Item = PathBuf> {
        self.0.iter().filter_map(|(link, target)| Some(link.join(path.strip_prefix(target).ok()?)))
    }
}

/// Where `path` ends once every link on the way is followed, or `None` if it leaves the site. This
/// uses the listing and not the disk, since the files that a link leads to may be in bundles.
pub(crate) fn follow(site: &Listing, path: &Path) -> Option<PathBuf> {
    let mut real = PathBuf::new();
    let mut rest: Vec<_> = path.components().rev().collect();
    let mut followed = 0;
    while let Some(component) = rest.pop() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if real.pop() => {}
            Component::Normal(name) => real.push(name),
            _ => return None,
        }
        if let Some(points_to) = site.links.get(&real) {
            followed += 1;
            if followed > MOST_LINKS {
                return None;
            }
            real.pop();
            rest.extend(points_to.components().rev());
        }
    }
    Some(real)
}

/// The file or folder of the site that `link` leads to. A link that is absolute, or climbs out of
/// the site's `root`, may still come back into the site.
pub(crate) fn target(root: &Path, site: &Listing, link: &Path) -> Option<PathBuf> {
    let target = follow(site, link).or_else(|| inside(root, link))?;
    (target == Path::new("") || site.has(&target)).then_some(target)
}

/// The place in the site of something on the disk, if it lies in the site.
pub(crate) fn inside(root: &Path, path: &Path) -> Option<PathBuf> {
    let real = root.join(path).canonicalize().ok()?;
    Some(real.strip_prefix(root.canonicalize().ok()?).ok()?.to_owned())
}

/// A warning about links that may lead nowhere once they are copied to another folder.
pub(crate) fn leading_outside(root: &Path, site: &Listing) -> Option<String> {
    // An absolute link counts even if it leads into the site, because its copy would still lead to
    // the source folder.
    let leaves =
        |(link, to): &(&PathBuf, &PathBuf)| to.is_absolute() || target(root, site, link).is_none();
    let outside: Vec<_> = site.links.iter().filter(leaves).map(|(link, _)| link).collect();
    Some(format!(
        "{} symbolic link(s), such as {}, lead out of the output folder or nowhere; they were copied as links",
        outside.len(),
        slashed(outside.first()?)
    ))
}
