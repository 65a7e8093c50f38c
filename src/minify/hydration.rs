//! Signs that a framework will hydrate the page, which means that it expects to find exactly the
//! nodes that it rendered.

use super::token::{Purpose, Token, TokenRole};
use crate::text::is_one_of;

/// Whether the token shows that the tree around it is hydrated.
pub(super) fn is_sign(token: &Token<'_>) -> bool {
    match token.role {
        TokenRole::Comment => is_marker(token.bytes()),
        TokenRole::Start { .. } => is_root(token),
        _ => false,
    }
}

fn is_root(token: &Token<'_>) -> bool {
    #[rustfmt::skip]
    const IDS: [&str; 9] = [
        "app", "root", "svelte", "sapper", "q-app", "__next", "__nuxt", "___gatsby", "__docusaurus",
    ];
    token.has(Purpose::Hydration)
        || token.is_named("astro-island")
        || token.values(Purpose::Id).any(|id| is_one_of(id, &IDS))
}

/// The comments of React, Vue, Svelte, Solid, Astro, Lit, Qwik, Angular, Ember and the like.
fn is_marker(comment: &[u8]) -> bool {
    #[rustfmt::skip]
    const PREFIXES: [&str; 20] = [
        "astro:", "v-if", "teleport", "react-text", "/react-text", "react-empty", "lit-", "/lit-",
        "qv ", "/qv", "ngh", "ng-container", "bindings=", "HTML_TAG_", "HEAD_svelte", "svelte-",
        "Blazor:", "%+b:", "%-b:", "frsh",
    ];
    let Some(text) = comment.strip_prefix(b"<!--").and_then(|rest| rest.strip_suffix(b"-->"))
    else {
        return false;
    };
    let short_code = matches!(text, [b'[' | b']' | b'$' | b'/' | b'#' | b'&' | b'!', rest @ ..]
        if rest.len() <= 3 && !rest.contains(&b' '));
    let trimmed = text.trim_ascii_start();
    matches!(text, b"" | b" ")
        || short_code
        || PREFIXES.iter().any(|prefix| trimmed.starts_with(prefix.as_bytes()))
}
