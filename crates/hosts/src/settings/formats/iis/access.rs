//! The sections of a `web.config` that can keep a visitor from a file.

use roxmltree::Node;

use super::xml::{children, is_false, text_of};
use crate::settings::guard::GuardEffect;
use crate::settings::path_regex::Case;
use crate::settings::pattern::Pattern;
use crate::settings::pattern::extension_pattern;

/// The sections in `<system.webServer>` and its `<security>` that we read or know to be harmless.
/// Any other section may belong to an IIS module that guards files.
const KNOWN: &str = "\
    applicationInitialization asp aspNetCore authentication authorization caching cgi cors \
    defaultDocument directoryBrowse dynamicIpSecurity handlers httpCompression httpErrors \
    httpLogging httpPlatform httpProtocol httpRedirect iisnode ipSecurity modules requestFiltering \
    rewrite security serverRuntime staticContent tracing urlCompression validation webSocket";

/// Which paths `element` guards, and with what effect. The caller narrows the paths to the folder
/// or `<location>` that the element belongs to.
pub(super) fn guard(element: Node) -> Option<(Pattern, GuardEffect)> {
    let parent = element.parent_element()?;
    let on_all = |effect| Some((Pattern::EVERYTHING, effect));
    let refuses =
        |regex: String| Some((Pattern::regex(&regex, Case::Ignored), GuardEffect::REFUSES));
    let escaped = |name| element.attribute(name).map(regex::escape);
    let restricts_if = |condition| {
        let effect = if condition { GuardEffect::Restricts } else { GuardEffect::Qualifies };
        on_all(effect(text_of(element)))
    };
    match (parent.tag_name().name(), element.tag_name().name()) {
        // The section is in another file, which we do not read.
        ("system.webServer" | "security" | "rewrite", _) | (_, "authorization")
            if element.has_attribute("configSource") =>
        {
            on_all(GuardEffect::UNCLEAR)
        }
        (_, "authorization") => restricts_if(children(element).any(denies)),
        ("security", "ipSecurity") => {
            restricts_if(is_false(element, "allowUnlisted") || children(element).any(bans_address))
        }
        ("authentication", "anonymousAuthentication") => restricts_if(is_false(element, "enabled")),
        ("authentication", _) => restricts_if(false),
        ("security", "access") => {
            restricts_if(element.attribute("sslFlags")?.contains("RequireCert"))
        }
        // These elements remove rewrite rules of an outer folder, and so may lift a guard.
        ("rules", "clear" | "remove") => restricts_if(false),

        ("hiddenSegments", "add") => refuses(format!("/{}(?:/|$)", escaped("segment")?)),
        ("denyUrlSequences", "add") => refuses(escaped("sequence")?),
        ("fileExtensions", "add") if is_false(element, "allowed") => {
            Some((extension_pattern(element.attribute("fileExtension")?), GuardEffect::REFUSES))
        }
        ("requestFiltering", "fileExtensions") if is_false(element, "allowUnlisted") => {
            Some((unlisted(element), GuardEffect::REFUSES))
        }
        // IIS sends no file whose type it does not know.
        ("staticContent", "clear") => Some((unlisted(parent), GuardEffect::REFUSES)),
        ("staticContent", "remove") => {
            let removed = extension_pattern(element.attribute("fileExtension")?);
            Some((removed.except(unlisted(parent).negated_if(true)), GuardEffect::REFUSES))
        }
        ("filteringRules", "filteringRule") if element.attribute("scanUrl") == Some("true") => {
            on_all(GuardEffect::UNCLEAR)
        }
        (_, "httpRedirect")
            if element.has_attribute("enabled") && !is_false(element, "enabled") =>
        {
            Some((redirected(element), GuardEffect::Intercepts("redirects")))
        }

        (_, "handlers")
            if element.attribute("accessPolicy").is_some_and(|it| !it.contains("Read")) =>
        {
            on_all(GuardEffect::REFUSES)
        }
        ("handlers", "clear") if !children(parent).any(sends_files) => on_all(GuardEffect::REFUSES),
        ("handlers", "add") if !sends_files(element) => {
            let paths =
                Pattern::wildcards(&format!("*/{}", element.attribute("path")?), Case::Ignored);
            Some((paths, GuardEffect::RUNS_CODE))
        }
        // With the precondition `managedHandler`, a module runs only for ASP.NET's own pages. Any
        // other module runs for our files too.
        ("modules", "add")
            if element.attribute("preCondition") != Some("managedHandler")
                || parent.attribute("runAllManagedModulesForAllRequests") == Some("true") =>
        {
            on_all(GuardEffect::RUNS_CODE)
        }
        ("system.webServer" | "security", name) if !KNOWN.split(' ').any(|it| it == name) => {
            on_all(GuardEffect::UNCLEAR)
        }
        _ => None,
    }
}

/// Whether an entry of `<authorization>` may keep someone out. `<remove>` and `<clear>` count,
/// because they can take away the inherited entry that lets all users in.
fn denies(entry: Node) -> bool {
    matches!(entry.tag_name().name(), "deny" | "remove" | "clear")
        || entry.attribute("accessType").is_some_and(|it| it.eq_ignore_ascii_case("deny"))
}

fn bans_address(entry: Node) -> bool {
    entry.has_tag_name("add") && entry.attribute("allowed") != Some("true")
}

fn sends_files(handler: Node) -> bool {
    handler.attribute("modules").is_some_and(|modules| modules.starts_with("StaticFileModule"))
}

/// The files whose extension no entry of `list` adds.
fn unlisted(list: Node) -> Pattern {
    let added = children(list).filter(|it| !it.has_tag_name("remove") && !is_false(*it, "allowed"));
    let extensions = added.filter_map(|entry| entry.attribute("fileExtension"));
    Pattern::AnyOf(extensions.map(extension_pattern).collect()).negated_if(true)
}

fn redirected(section: Node) -> Pattern {
    let wildcards = children(section).filter_map(|entry| entry.attribute("wildcard"));
    let patterns: Vec<_> =
        wildcards.map(|it| Pattern::wildcards(&format!("*{it}"), Case::Ignored)).collect();
    if patterns.is_empty() || section.has_attribute("destination") {
        return Pattern::EVERYTHING;
    }
    Pattern::AnyOf(patterns)
}
