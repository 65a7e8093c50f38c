//! Recognises the files that prove who owns a site. A service's robot compares such a file with the
//! one that it handed out, so the file must keep every byte.

use crate::text::holds_word;

/// How the names of such files begin.
#[rustfmt::skip]
const SERVICES: [&str; 8] = [
    "google", "yandex", "baidu_verify", "pinterest-", "naver", "verifyforzoho", "mailru", "wmail",
];
/// A file of more bytes than this is a real page, unless its name holds a token.
const LARGEST: usize = 1000;

/// Whether `page` is such a file. `path` is the page's path in the site, with forward slashes.
pub(crate) fn is_verification(path: &str, page: &[u8]) -> bool {
    let path = path.to_ascii_lowercase();
    if path.split('/').any(|part| part == ".well-known") {
        return true;
    }
    let is_short = page.len() <= LARGEST;
    if is_short && holds_word(page, "verification:") {
        return true;
    }
    let name = path.rsplit('/').next().unwrap_or(&path);
    let stem = name.split('.').next().unwrap_or(name);
    let says_so = is_short && stem.contains("verif");
    match SERVICES.iter().find_map(|service| stem.strip_prefix(service)) {
        Some(rest) => {
            let is_one_line = is_short && !page.contains(&b'\n');
            is_token(rest.trim_start_matches(['_', '-'])) || says_so || is_one_line
        }
        None => says_so && stem.split(['_', '-']).any(is_token),
    }
}

fn is_token(text: &str) -> bool {
    text.len() >= 5
        && text.bytes().all(|byte| byte.is_ascii_hexdigit())
        && text.bytes().any(|byte| byte.is_ascii_digit())
}
