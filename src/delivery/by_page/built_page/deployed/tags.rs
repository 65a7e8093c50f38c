//! Reads a deployed page's tags, to learn whether our scripts can still run in it.

use lol_html::html_content::Element;

use crate::delivery::by_page::built_page::altered::named_files;
use crate::delivery::by_page::names::FileRole;
use crate::deployed::markup::{each_tag, stands_for_header};
use crate::host::media_type;
use crate::page::text_attribute;

/// The facts in a page's own markup that bear on what its Content Security Policies allow.
#[derive(Default)]
pub(super) struct PolicyFacts {
    /// The `content` of each `<meta>` in the head that sets a policy.
    pub(super) policies: Vec<String>,
    pub(super) has_scripts: bool,
    /// The `nonce` attributes of the page's `<script>` and `<style>` tags.
    pub(super) nonces: Vec<String>,
}

pub(super) fn policy_facts(page: &[u8]) -> PolicyFacts {
    let mut facts = PolicyFacts::default();
    let mut is_in_body = false;
    each_tag(page, |tag| match tag.tag_name().as_str() {
        "body" => is_in_body = true,
        name @ ("script" | "style") => {
            facts.has_scripts |= name == "script";
            facts.nonces.extend(text_attribute(tag, "nonce"));
        }
        "meta" if !is_in_body && stands_for_header(tag, "content-security-policy") => {
            facts.policies.extend(text_attribute(tag, "content"));
        }
        _ => {}
    });
    facts
}

#[derive(Default)]
pub(super) struct OurScripts {
    /// Whether a tag loads the shared file, or is one of our inline scripts.
    pub(super) begin_a_shell: bool,
    pub(super) has_inline: bool,
    /// Describes what a host or tool added to one of our tags that keeps browsers from running the
    /// script in order, such as `defer`.
    pub(super) obstacle: Option<String>,
}

/// Finds our script tags in a deployed page. `payload` is the payload's URL according to the stub.
/// It is passed in because a payload cannot always be recognised by its name.
pub(super) fn our_scripts(page: &[u8], payload: Option<&str>) -> OurScripts {
    let mut found = OurScripts::default();
    each_tag(page, |tag| {
        if tag.tag_name() != "script" {
            return;
        }
        // A tool that delays scripts moves `src` to an attribute of its own.
        let mut roles = Vec::new();
        for attribute in tag.attributes().iter().filter(|it| it.name().ends_with("src")) {
            roles.extend(named_files(attribute.value().as_bytes()).filter_map(|file| file.role()));
        }
        let is_inline = tag.attributes().iter().any(|it| it.name().starts_with("data-sxhc"));
        let is_shared =
            roles.iter().any(|role| matches!(role, FileRole::Shared | FileRole::SharedV1));
        let is_payload = payload.is_some() && tag.get_attribute("src").as_deref() == payload;
        found.has_inline |= is_inline;
        found.begin_a_shell |= is_inline || is_shared;
        if is_inline || is_payload || roles.iter().any(|role| role.is_shared()) {
            found.obstacle = found.obstacle.take().or_else(|| obstacle(tag));
        }
    });
    found
}

fn obstacle(script: &Element) -> Option<String> {
    if let Some(kind) = script.get_attribute("type")
        && !kind.is_empty()
        && !media_type::runs_as_script(&kind, true)
    {
        // Cloudflare's Rocket Loader gives scripts a different `type` on every page, but always
        // with this ending.
        if kind.ends_with("-text/javascript") {
            let advice = "build with --host cloudflare, or turn Rocket Loader off";
            return Some(format!(
                "a changed type attribute, like those that Cloudflare's Rocket Loader writes; {advice}"
            ));
        }
        return Some(format!("the type {kind:?}"));
    }
    let delaying = ["async", "defer", "nomodule"].into_iter().find(|&it| script.has_attribute(it));
    delaying.filter(|_| script.has_attribute("src")).map(|name| format!("the attribute {name}"))
}
