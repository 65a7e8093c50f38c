//! Compares who can read a file with who can read our files at the site's root, such as the shared
//! file. The two must be the same visitors, because whoever can read a shared file can decode the
//! text in it.

use std::collections::BTreeSet;

use super::access;
use super::addresses::{RequestPaths, Spellings, UrlStyle, escaped};
use super::guard::{Guard, GuardEffect, GuardedAddress};
use super::headers::named;
use super::routes::{self, FileRequest, RouteList, RouteRule, SiteListing};
use super::rule_list::RuleList;
use super::rules::PlacedRules;

/// Netlify asks for a password where this header is set.
const PASSWORD_HEADER: &str = "basic-auth";

/// The most guesses at where the site lies on its host. Each guess makes us try every page once
/// more.
const MOST_GUESSES: usize = 8;

/// Sample names for our files at the root, whose real names are not known until they are written.
/// There are several samples because a name holds a hash, and a rule such as `^[a-z]+\.js$` may
/// catch one hash and not another.
pub(super) const ROOT_FILES: [&str; 4] =
    ["sxhc3-abcdefgh.js", "sxhc3-234567ab.js", "sxhc2/abcdefgh.js", "sxhc2/234567ab.js"];

/// One set of rules, together with one of the paths on the host at which the site may lie.
struct Placement {
    /// The index of the set among the loaded [`PlacedRules`].
    number: usize,
    /// `prefix` and `server_prefix` mean the same as in [`FileRequest`].
    prefix: String,
    server_prefix: String,
    /// Whether we have only guessed that the site lies at this path. A guard on a page then still
    /// keeps that page plain, so that its text stays private. But a rule that would catch our own
    /// files does not keep the whole site plain.
    is_guess: bool,
    /// The guards of the first of [`ROOT_FILES`].
    root: GuardedAddress,
}

/// Tells whether a file has the same readers as our files at the root.
pub(super) struct ReaderCheck {
    placements: Vec<Placement>,
    listing: SiteListing,
    /// The host name of the base URL, if it has one.
    own_host: Option<String>,
    /// Why some of our files at the root cannot be loaded.
    root_obstacle: Option<String>,
}

impl ReaderCheck {
    /// `base_prefix` is the path of the base URL, without its last slash and not escaped.
    pub(super) fn new(
        all: &[PlacedRules],
        listing: SiteListing,
        base_prefix: &str,
        own_host: Option<String>,
    ) -> Self {
        let mut readers = Self { placements: Vec::new(), listing, own_host, root_obstacle: None };
        for (number, placed) in all.iter().enumerate() {
            let PlacedRules { rules, prefix, other_prefixes, is_guess } = placed;
            let mut places = vec![(prefix.as_str(), rules.server_prefix.as_str(), *is_guess)];
            places.extend(other_prefixes.iter().map(|other| (other.as_str(), "", true)));
            if rules.style != UrlStyle::OnDisk && prefix.is_empty() && !base_prefix.is_empty() {
                places.push(("", base_prefix, *is_guess));
            }
            if rules.style == UrlStyle::OnDisk && rules.server_prefix.is_empty() {
                let guesses = guessed_prefixes(&rules.routes, &readers.listing);
                places.extend(guesses.into_iter().map(|guess| ("", guess, true)));
            }
            for (prefix, server_prefix, is_guess) in places {
                let (prefix, server_prefix) = (prefix.to_owned(), server_prefix.to_owned());
                let root = GuardedAddress { address: String::new(), guards: Vec::new() };
                let mut placement = Placement { number, prefix, server_prefix, is_guess, root };
                let mut addresses = readers.addresses(all, &placement, ROOT_FILES[0]);
                placement.root = addresses.swap_remove(0);
                readers.placements.push(placement);
            }
        }
        let obstacle = ROOT_FILES.iter().find_map(|path| {
            let placements = readers.placements.iter().filter(|it| !it.is_guess);
            placements.into_iter().find_map(|it| readers.mismatch_in(all, it, path))
        });
        readers.root_obstacle =
            obstacle.map(|it| format!("a build adds files at the root, and {it}"));
        readers
    }

    /// See `HostSettings::guard_mismatch`.
    pub(super) fn mismatch(&self, all: &[PlacedRules], path: &str) -> Option<String> {
        let in_any = || self.placements.iter().find_map(|it| self.mismatch_in(all, it, path));
        self.root_obstacle.clone().or_else(in_any)
    }

    /// The status and target of the rule that answers `address`, a path from the site's root.
    pub(super) fn first_answer(&self, all: &[PlacedRules], address: &str) -> Option<(u16, String)> {
        let file = Spellings::of(address.trim_start_matches('/'));
        self.placements.iter().filter(|it| !it.is_guess).find_map(|placement| {
            let request = self.request(placement, &file, address);
            routes::first_answer(&all[placement.number].rules.routes, request)
        })
    }

    fn mismatch_in(
        &self,
        all: &[PlacedRules],
        placement: &Placement,
        path: &str,
    ) -> Option<String> {
        let root = &placement.root;
        self.addresses(all, placement, path).iter().find_map(|own| {
            if placement.is_guess {
                return own.stricter_than(root);
            }
            own.interception()
                .or_else(|| own.stricter_than(root))
                .or_else(|| own.more_open_than(root))
        })
    }

    /// The guards at each address by which visitors reach the file at `path`. The list has at least
    /// one address.
    fn addresses(
        &self,
        all: &[PlacedRules],
        placement: &Placement,
        path: &str,
    ) -> Vec<GuardedAddress> {
        let rules = &all[placement.number].rules;
        let file = Spellings::of(path);
        let mut spellings = file.requested(rules.style);
        let mut addresses = Vec::new();
        while let Some(&spelling) = spellings.get(addresses.len()) {
            let request = self.request(placement, &file, spelling);
            let mut guards = routes::guards(&rules.routes, request, &mut |other| {
                if !spellings.contains(&other) {
                    spellings.push(other);
                }
            });
            guards.retain(|guard| {
                !matches!(&guard.effect, GuardEffect::MovesToHost(it) if self.own_host.as_ref() == Some(it))
            });

            // A server finds the file first, and then checks who may read it.
            let checked = match rules.style {
                UrlStyle::OnDisk => escaped(&placement.prefix, &file.file),
                _ => escaped("", &request.url_path()),
            };
            guards.extend(access::guards(&rules.access, &checked));
            for header in
                named(&rules.headers.sent_at(&RequestPaths::only(checked)), PASSWORD_HEADER)
            {
                let effect = match header.is_certain {
                    true => GuardEffect::Restricts(header.value.clone()),
                    false => GuardEffect::Restricts(header.place.clone()),
                };
                guards.push(Guard { place: header.place.clone(), effect });
            }
            addresses.push(GuardedAddress { address: request.url_path(), guards });
        }
        addresses
    }

    fn request<'a>(
        &'a self,
        placement: &'a Placement,
        file: &'a Spellings,
        spelling: &'a str,
    ) -> FileRequest<'a> {
        let Placement { prefix, server_prefix, .. } = placement;
        FileRequest { file, spelling, prefix, server_prefix, listing: &self.listing }
    }
}

/// Guesses from the paths that rules refuse where the site may lie on its host. For example,
/// `Redirect 403 /manual/private` suggests that the site lies at `/manual`, if the site has a
/// folder `private` and none called `manual`.
fn guessed_prefixes<'a>(
    lists: &'a RuleList<RouteList>,
    listing: &SiteListing,
) -> BTreeSet<&'a str> {
    let rules = lists.all().iter().flat_map(|list| list.rules.all());
    let before_site = |path: &'a str| {
        let mut starts = path.match_indices('/').map(|(slash, _)| path.split_at(slash));
        let first_name = |rest: &'a str| rest[1..].find('/').map_or(rest, |end| &rest[..=end]);
        Some(starts.find(|(_, rest)| listing.has(first_name(rest)))?.0)
    };
    let guesses = rules.flat_map(RouteRule::refused_texts).filter_map(before_site);
    let distinct: BTreeSet<_> = guesses.filter(|prefix| prefix.starts_with('/')).collect();
    distinct.into_iter().take(MOST_GUESSES).collect()
}
