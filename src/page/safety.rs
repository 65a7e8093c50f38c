//! Finds the obstacles in a page's own bytes: the reasons why converting the page could break it,
//! so that it should stay plain.

use std::ops::ControlFlow;

use encoding_rs::Encoding;

use super::element::attribute;
use super::facts::Facts;
use super::head::{self, Token};
use super::reason::{Obstacle, Reason};
use super::verification::is_verification;
use super::{encoding, host};
use crate::payload::LARGEST_BODY;
use crate::script::{ScriptType, Sign, is_action, redirects_unasked};
use crate::text::{attribute_text, line_of, tag_starts};

/// The size in bytes of the largest page that we take for a redirect by script. Ordinary pages set
/// `location` too, but a page that only sends its visitor on has little else in it.
const LARGEST_REDIRECT: usize = 1500;

/// Every obstacle that the page has. We list them all, so that a user who overrules one does not
/// lose the others. `path` is the page's path in the site, with forward slashes, and `charset` is
/// the encoding that the host names for the page.
pub(crate) fn obstacles(
    path: &str,
    page: &[u8],
    facts: &Facts,
    charset: Option<&'static Encoding>,
) -> Vec<Obstacle> {
    let mut found = Vec::new();
    if page.len() > LARGEST_BODY {
        found.push(Reason::TooLarge.into());
    }
    if is_verification(path, page) {
        found.push(Reason::Verification.into());
    }
    if facts.is_frameset {
        found.push(Reason::Frameset.into());
    }
    found.extend(redirect(page, facts));
    if facts.body_start.is_none() {
        found.push(if facts.is_document { Reason::NoBodyTag } else { Reason::Fragment }.into());
    }
    found.extend(encoding::obstacle(page, facts, charset));
    if facts.body().is_none() {
        found.push(Reason::OpenEnded.into());
    }
    if facts.is_amp {
        found.push(Reason::Amp.into());
    }
    if let Some((at, directive)) = host::first_directive(page) {
        let detail = format!("{} on line {}", directive.name(), line_of(page, at));
        found.push(Reason::HostProcessed.because(detail));
    } else if facts.has_host_form {
        found.push(Reason::HostProcessed.because("a Netlify form"));
    }
    found
}

fn redirect(page: &[u8], facts: &Facts) -> Option<Obstacle> {
    if facts.references.refresh.is_some() {
        return Some(Reason::Redirect.because("its <meta> refreshes to another URL"));
    }
    let sets_location = facts.code.inline.iter().any(|script| script.signs.has(Sign::SetsLocation));
    let is_redirect =
        sets_location && page.len() <= LARGEST_REDIRECT && redirects_unasked(&code_on_load(page));
    is_redirect.then(|| Reason::Redirect.because("it is small, and an inline script sets location"))
}

/// The code that may run without any action by the visitor: the page's inline scripts, and its
/// handlers for events such as `onload`.
fn code_on_load(page: &[u8]) -> Vec<Vec<u8>> {
    let mut code = Vec::new();
    head::walk(page, |token, place| {
        let Token::Tag(element) = token else { return ControlFlow::Continue(()) };
        for attribute in element.attributes() {
            if attribute.name().strip_prefix("on").is_some_and(|event| !is_action(event)) {
                code.push(attribute_text(attribute.value().as_bytes()).into_bytes());
            }
        }
        let kind = ScriptType::of(&attribute(element, "type"));
        if element.tag_name() == "script" && kind != ScriptType::Data {
            let rest = &page[place.end..];
            code.push(rest[..tag_starts(rest, "</script").next().unwrap_or(rest.len())].to_vec());
        }
        ControlFlow::Continue(())
    });
    code
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::scan;
    use crate::script::ScriptCache;

    fn first_reason(path: &str, page: &[u8]) -> Option<Reason> {
        match scan(page, &ScriptCache::default()) {
            Ok(facts) => obstacles(path, page, &facts, None).first().map(|found| found.reason),
            Err(reason) => Some(reason),
        }
    }

    #[test]
    fn each_unsafe_kind_of_page_gets_its_own_reason() {
        let cases: [(&[u8], Reason); 15] = [
            (b"<html><frameset></frameset><body>", Reason::Frameset),
            (b"<body><!--# include file=\"a\" -->", Reason::HostProcessed),
            (b"<li>item", Reason::Fragment),
            (b"<!doctype html><title>a</title>", Reason::NoBodyTag),
            (b"<meta http-equiv=Refresh content='0; URL=b'><body>", Reason::Redirect),
            (b"<body><script>location.replace('b')</script>", Reason::Redirect),
            (b"<body>Verification: 5e1f</body>", Reason::Verification),
            (b"<body>caf\xe9", Reason::GuessedEncoding),
            (b"<body><meta charset=koi8-r>", Reason::GuessedEncoding),
            (
                b"<meta http-equiv=content-type content=\"text/html; charset='koi8-r\"><body>\xe9",
                Reason::GuessedEncoding,
            ),
            (b"<meta charset=iso-2022-jp><body>", Reason::UnsupportedEncoding),
            (b"\xff\xfe<\0", Reason::UnsupportedEncoding),
            (b"<body><!-- open", Reason::OpenEnded),
            ("<html ⚡><meta charset=utf-8><body>".as_bytes(), Reason::Amp),
            (b"<body><form data-netlify=true></form>", Reason::HostProcessed),
        ];
        for (page, reason) in cases {
            assert_eq!(first_reason("a.html", page), Some(reason), "{}", page.escape_ascii());
        }
    }

    #[test]
    fn a_small_page_redirects_only_if_it_does_so_unasked() {
        let reason = |body: &str| first_reason("a.html", format!("<body>{body}").as_bytes());
        let leave = "<script>function leave() { location.href = 'b' }</script>";
        for waits in [
            "<script>b.onclick = () => { location = 'b' }</script>",
            "<script>b.addEventListener('click', function () { location.assign('b') })</script>",
            "<script>$(() => $('select').change(e => location.href = e.target.value))</script>",
            "<script>const go = () => location.replace('b'); b.onkeyup = go</script>",
            &format!("{leave}<button onclick='leave()'>Go</button>"),
            &format!("{leave}<script>b.onclick = () => setTimeout(leave, 9)</script>"),
        ] {
            assert_eq!(reason(waits), None, "{waits}");
        }
        for leaves in [
            "<script>addEventListener('load', () => location = 'b')</script>",
            "<script>(function go() { location = 'b' })()</script>",
            "<script>b.onclick = f; if (old) location = 'b'</script>",
            &format!("{leave}<img onerror='leave()'>"),
            &format!("{leave}<script>setTimeout('leave()', 9)</script>"),
            &format!(
                "{leave}<script>function start() {{ window.leave() }} onload = start</script>"
            ),
        ] {
            assert_eq!(reason(leaves), Some(Reason::Redirect), "{leaves}");
        }
    }

    #[test]
    fn a_long_table_without_end_tags_is_an_ordinary_page() {
        let page =
            format!("<body><table>{}</table>", "<tr><td>1<td>2<td>3<td>4<td>5".repeat(200_000));
        assert_eq!(first_reason("a.html", page.as_bytes()), None);
    }

    #[test]
    fn lookalikes_are_ordinary_pages() {
        let pages: [&[u8]; 7] = [
            b"<body><script>var allocation = 3, same = location == 1</script>\n",
            b"<body><script>// location.href = 'old.html'\n</script>",
            b"<meta http-equiv=refresh content=30><body>\n",
            b"<?xml version='1.0' encoding='euc-kr'?><body>\xc7\xd1\n",
            b"<meta http-equiv=content-type content='text/html;charset=\"latin1\"'><body>\xe9\n",
            b"<meta charset=utf-16><body>\xc3\xa9\n",
            b"\xef\xbb\xbf<body>\xc3\xa9\n",
        ];
        for page in pages {
            assert_eq!(first_reason("google_maps.html", page), None, "{}", page.escape_ascii());
        }
    }
}
