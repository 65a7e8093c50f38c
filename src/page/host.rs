//! Signs that a host completes a page before any browser sees it.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};

use lol_html::html_content::Element;

use super::element::attribute;
use super::head::{self, Token};
use crate::script::{ScriptType, parses};
use crate::text::{after_each, is_one_of, tag_starts};

/// The commands of Apache's and nginx's server-side includes. `elif` and `else` need no entry,
/// since every conditional begins with `if`.
const COMMANDS: [&str; 10] =
    ["include", "echo", "exec", "config", "set", "if", "flastmod", "fsize", "printenv", "block"];

/// Attributes that hold text to show or to copy. Those that begin with `data-` or `aria-` do too.
const TEXT_ATTRIBUTES: [&str; 4] = ["alt", "placeholder", "title", "value"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Directive {
    FrontMatter,
    ServerInclude,
    EdgeInclude,
    Php,
}

impl Directive {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::FrontMatter => "front matter",
            Self::ServerInclude => "a server-side include",
            Self::EdgeInclude => "an edge-side include",
            Self::Php => "PHP",
        }
    }
}

pub(crate) fn has_directives(page: &[u8]) -> bool {
    first_directive(page).is_some()
}

/// The first directive for the host in `page`, with its offset. A directive that the page only
/// quotes, as in a button that copies a sample of code, does not count.
pub(super) fn first_directive(page: &[u8]) -> Option<(usize, Directive)> {
    let start = page[head::content_start(page)..].trim_ascii_start();
    if start.starts_with(b"---") || start.starts_with(b"+++") {
        return Some((0, Directive::FrontMatter));
    }
    effective_directives(page).pop_first()
}

/// Whether `page` holds PHP source, which a host would run and never send.
pub(crate) fn has_php(page: &[u8]) -> bool {
    effective_directives(page).into_values().any(|directive| directive == Directive::Php)
}

/// The includes and the PHP in `page`, without the samples that the page only quotes.
fn effective_directives(page: &[u8]) -> Found {
    let mut found = spelt_as_directives(page);
    if found.is_empty() {
        return found;
    }
    let mut read_to = 0;
    head::walk_with_templates(page, |token, place| {
        // In SVG, the parser reports the tags inside a script. They are skipped, so that the
        // script's text is not read again and again.
        if let Token::Tag(element) = token
            && place.start >= read_to
        {
            drop_in_attributes(page, element, place.clone(), &mut found);
            read_to = drop_in_content(page, element, place.end, &mut found);
        }
        ControlFlow::Continue(())
    });
    found
}

/// Directives by their offsets in the page.
type Found = BTreeMap<usize, Directive>;

fn spelt_as_directives(page: &[u8]) -> Found {
    let mut found = BTreeMap::new();
    for (at, rest) in after_each(page, "<!--#") {
        // nginx allows blanks before the name.
        let mut words = rest.trim_ascii_start().split(|byte| !byte.is_ascii_alphabetic());
        if words.next().is_some_and(|word| is_one_of(word, &COMMANDS)) {
            found.insert(at, Directive::ServerInclude);
        }
    }
    // The `?>` of Java's `Class<?>` closes no code.
    let last_closing =
        memchr::memmem::rfind_iter(page, "?>").find(|&at| !page[..at].ends_with(b"<"));
    for (at, rest) in after_each(page, "<?") {
        let is_closed = last_closing.is_some_and(|closing| closing > at);
        let is_short_tag = rest.starts_with(b"=") || is_closed && may_begin_code(rest);
        if is_short_tag || rest.get(..3).is_some_and(|name| name.eq_ignore_ascii_case(b"php")) {
            found.insert(at, Directive::Php);
        }
    }
    found.extend(after_each(page, "<esi:").map(|(at, _)| (at, Directive::EdgeInclude)));
    found
}

/// Whether `rest`, which follows `<?`, could be PHP. Javadoc leaves the `<` of a wildcard unescaped,
/// as in `List<? extends T>` or `Map<? , ?>`.
fn may_begin_code(rest: &[u8]) -> bool {
    let code = rest.trim_ascii_start();
    let word = code.split(|byte| !byte.is_ascii_alphanumeric()).next().unwrap_or_default();
    code.len() < rest.len()
        && !is_one_of(word, &["extends", "super"])
        && code.first().is_some_and(|first| !b",>&?:".contains(first))
}

/// Removes from `found` the directives that are only quoted, in a text attribute of the start tag
/// at `tag`.
fn drop_in_attributes(page: &[u8], element: &Element, tag: Range<usize>, found: &mut Found) {
    if found.range(tag).next().is_none() {
        return;
    }
    // The offsets that the element reports do not count the byte order mark.
    let shift = head::content_start(page);
    for attribute in element.attributes().iter().filter(|it| holds_text(&it.name())) {
        if let Some(value) = attribute.value_source_location().map(|place| place.bytes()) {
            found.extract_if(value.start + shift..value.end + shift, |_, _| true).for_each(drop);
        }
    }
}

/// Removes from `found` the directives that are only quoted in the element's raw text, which begins
/// at `start`. Returns the offset at which that text ends.
fn drop_in_content(page: &[u8], element: &Element, start: usize, found: &mut Found) -> usize {
    let name = element.tag_name();
    if !matches!(name.as_str(), "script" | "textarea" | "xmp") {
        return start;
    }
    let length = tag_starts(&page[start..], &format!("</{name}")).next();
    let end = length.map_or(page.len(), |length| start + length);
    if found.range(start..end).next().is_none() {
        return end;
    }
    if name != "script" {
        found.extract_if(start..end, |_, _| true).for_each(drop);
    } else if is_finished_script(element, &page[start..end]) {
        // Only PHP is dropped. A server-side include in a string is a common way to hand a script a
        // value, so includes still count.
        found.extract_if(start..end, |_, directive| *directive == Directive::Php).for_each(drop);
    }
    end
}

fn holds_text(attribute: &str) -> bool {
    attribute.starts_with("data-")
        || attribute.starts_with("aria-")
        || TEXT_ATTRIBUTES.contains(&attribute)
}

/// Whether the script parses as it is. If it does, any PHP in it can only be in a string, a comment
/// or a regular expression.
fn is_finished_script(element: &Element, content: &[u8]) -> bool {
    match ScriptType::of(&attribute(element, "type")) {
        ScriptType::Data | ScriptType::ImportMap => {
            serde_json::from_slice::<serde::de::IgnoredAny>(content).is_ok()
        }
        _ => parses(content),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn directives_are_found_wherever_they_take_effect() {
        for page in [
            "\u{feff}---\r\ntitle: a",
            "+++\n",
            "<p><?= $x ?>",
            "<p><?PHP\n",
            "<p><? echo $title ?>",
            "<title><?php echo $title ?></title>",
            "<a data-a='<?= 1 ?>' href='<?= $url ?>'>",
            "<script>a = <?= $a ?></script>",
            "<script>a = '<!--#echo var=DATE_GMT -->'</script>",
            "<!--#include\tfile=a -->",
            "<!--# printenv -->",
            "<esi:include src=a/>",
        ] {
            assert!(has_directives(page.as_bytes()), "{page}");
        }
    }

    #[test]
    fn lookalikes_and_quoted_samples_are_no_directives() {
        for page in [
            "<?xml version='1.0'?>",
            "<p>map(Func1<? super T, ? extends R> f, Class<?> c, Map<?, ?> m)",
            "<p>Is a <? b true for every Class<?>",
            "<!--#region-->",
            "<!--#settings-->",
            "<p>---",
            "\u{feff}<button data-code='<?php echo 1; ?>' title='<!--#include file=a -->'>",
            "<script>a = /<? ?b/, c = '<?php'</script>",
            "<script type=application/json>[\"<?php echo 1; ?>\"]</script>",
            "<textarea><?php echo 1; ?></textarea>",
        ] {
            assert!(!has_directives(page.as_bytes()), "{page}");
        }
    }
}
