//! The one form that every host's settings are read into.

use super::access::AccessRule;
use super::addresses::{RequestPaths, Spellings, UrlStyle, escaped};
use super::headers::HeaderRule;
use super::pattern::Pattern;
use super::routes::{RouteList, RouteRule};
use super::rule_list::{HasPatterns, RuleList};

/// A page that the host sends in answer to other addresses, such as the target of a rewrite or an
/// error page. A target with placeholders stands for many pages.
pub(super) struct StandIn {
    pub(super) place: String,
    /// A path from the host's root, with `*` for each placeholder.
    pub(super) target: String,
    pub(super) pattern: Pattern,
}

/// A setting that redirects pages to their address with a closing slash, or without one.
pub(super) struct TrailingSlash {
    pub(super) place: String,
    pub(super) is_added: bool,
}

/// Everything that one settings file, or one tree of nested files, tells a host.
#[derive(Default)]
pub(crate) struct Rules {
    pub(super) style: UrlStyle,
    /// The header rules, in the order in which the host applies them.
    pub(super) headers: RuleList<HeaderRule>,
    pub(super) access: RuleList<AccessRule>,
    pub(super) routes: RuleList<RouteList>,
    pub(super) stand_ins: RuleList<StandIn>,
    pub(super) trailing_slash: Option<TrailingSlash>,
    /// The URL path of the site's root, such as `/docs`, or empty. It is set only for a server's
    /// nested files, such as `.htaccess`.
    pub(super) server_prefix: String,
}

/// A set of rules, and where the site lies in the folder that those rules are written for.
pub(super) struct PlacedRules {
    pub(super) rules: Rules,
    /// The site's path in that folder: empty, or a path such as `/docs`.
    pub(super) prefix: String,
    /// Other paths at which the site may lie. For example, a `netlify.toml` in `project/` that
    /// names no folder may deploy `project/site/` as the root, or all of `project/` with the site
    /// at `/site`.
    pub(super) other_prefixes: Vec<String>,
    /// Whether the settings file deploys a folder other than the site. Its rules still count,
    /// because a later step may copy the site into that folder.
    pub(super) is_guess: bool,
}

impl Rules {
    pub(super) fn with_style(style: UrlStyle) -> Self {
        Self { style, ..Self::default() }
    }

    /// Adds a list whose rules are tried in order, on every path.
    pub(super) fn add_routes(&mut self, routes: impl IntoIterator<Item = RouteRule>) {
        self.routes.push(RouteList::of(routes));
    }
}

impl PlacedRules {
    /// `base_prefix` is the path of the base URL, without its last slash and not escaped.
    pub(super) fn request_paths(&self, file: &Spellings, base_prefix: &str) -> RequestPaths {
        let style = self.rules.style;
        let served = file.served(style).into_iter().map(|it| escaped(&self.prefix, it)).collect();
        let mut prefixes = vec![self.prefix.as_str()];
        prefixes.extend(Some(base_prefix).filter(|prefix| !prefix.is_empty()));
        prefixes.extend(self.other_prefixes.iter().map(String::as_str));
        let spellings = if style == UrlStyle::OnDisk { &[&*file.file][..] } else { &file.all() };
        let at = |prefix| spellings.iter().map(move |path| escaped(prefix, path));
        RequestPaths { served, others: prefixes.into_iter().flat_map(at).collect() }
    }
}

impl HasPatterns for StandIn {
    fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        [&self.pattern].into_iter()
    }
}
