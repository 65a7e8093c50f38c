//! The names by which libraries, frameworks and services are known.

/// Libraries that fetch pages and swap them in.
#[rustfmt::skip]
const PAGE_SWAPPERS: [&str; 12] = [
    "turbo", "swup", "htmx", "barba", "pjax", "unpoly", "instantclick", "alpine-ajax", "taxi",
    "highway", "infinite-scroll", "smoothstate",
];

/// The globals in which frameworks hand their routers what they need to start.
const FRAMEWORK_GLOBALS: [(&str, &str); 16] = [
    ("__VP_HASH_MAP__", "VitePress"),
    ("__VUEPRESS__", "VuePress"),
    ("__NUXT__", "Nuxt"),
    ("__NEXT_DATA__", "Next.js"),
    ("__next_f", "Next.js"),
    ("___chunkMapping", "Gatsby"),
    ("___webpackCompilationHash", "Gatsby"),
    ("__sveltekit", "SvelteKit"),
    ("__SAPPER__", "Sapper"),
    ("__remixContext", "Remix"),
    ("__reactRouterContext", "React Router"),
    ("__staticRouterHydrationData", "React Router"),
    ("__TSR_SSR__", "TanStack Router"),
    ("$_TSR", "TanStack Router"),
    ("__EXPO_ROUTER_HYDRATE__", "Expo Router"),
    ("$docsify", "Docsify"),
];

/// Parts of the URLs of search services whose crawlers read a page's HTML without running it.
const CRAWLING_SEARCHES: [(&str, &str); 13] = [
    ("docsearch", "DocSearch"),
    ("algoliasearch-netlify", "Algolia's crawler"),
    ("readthedocs-addons", "Read the Docs"),
    ("readthedocs-doc-embed", "Read the Docs"),
    ("docs-searchbar", "Meilisearch's scraper"),
    ("swiftypecdn.com", "Swiftype"),
    ("addsearch.com", "AddSearch"),
    ("sitesearch360.com", "Site Search 360"),
    ("cludo.com", "Cludo"),
    ("search.usa.gov", "Search.gov"),
    ("freefind.com", "FreeFind"),
    ("searchiq.co", "SearchIQ"),
    ("expertrec.com", "ExpertRec"),
];

/// Whether `url` names one of the [`PAGE_SWAPPERS`]. We go by the URL when we cannot read a
/// script's code, as when it lies on another host.
pub(crate) fn names_page_swapper(url: &str) -> bool {
    let url = url.to_ascii_lowercase();
    PAGE_SWAPPERS.iter().any(|library| url.contains(library))
}

pub(super) fn framework_of_global(name: &str) -> Option<&'static str> {
    // SvelteKit ends the name with a hash of the site's version.
    let name = if name.starts_with("__sveltekit_") { "__sveltekit" } else { name };
    FRAMEWORK_GLOBALS.iter().find(|(global, _)| *global == name).map(|&(_, framework)| framework)
}

/// The search service that the URL of a script or a form belongs to.
pub(crate) fn crawling_search(url: &str) -> Option<&'static str> {
    let url = url.to_ascii_lowercase();
    CRAWLING_SEARCHES.iter().find(|(part, _)| url.contains(part)).map(|&(_, service)| service)
}

/// Whether a string or a regular expression holds the start or the end of an HTML comment.
pub(super) fn names_comment_marks(text: &str) -> bool {
    ["<!--", r"<\!--", r"<!\-\-", "-->"].iter().any(|mark| text.contains(mark))
}
