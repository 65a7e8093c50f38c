//! Makes each packed file's label: the headers that the worker sends with the file, and the mode
//! that a restore gives back to it.

use std::collections::BTreeMap;

use super::description::Label;
use super::modes::{FILE_BITS, mode_of};
use crate::host::answer::Sending;
use crate::host::settings::SentHeader;
use crate::page::Reason;
use crate::site::Site;
use crate::site::survey::Page;

/// The headers that the worker does not repeat. They concern the host's own connection, or hold
/// secrets that the host never sends.
const NOT_PASSED_ON: &[&str] = &[
    "basic-auth",
    "cache-control",
    "content-length",
    "expires",
    "set-cookie",
    "strict-transport-security",
];

pub(super) fn label_of(site: &Site, sending: &Sending, number: usize) -> Label {
    let file = &site.inventory.files[number];
    let mut headers = BTreeMap::<String, String>::new();
    for SentHeader { name, value, .. } in sent_headers(site, &file.name) {
        headers
            .entry(name)
            .and_modify(|earlier| *earlier += &format!(", {value}"))
            .or_insert(value);
    }
    headers.entry("content-type".into()).or_insert_with(|| sending.content_type(file.path));
    Label {
        headers: headers.into_iter().collect(),
        mode: mode_of(&file.file.permissions, FILE_BITS),
        takes_script: site.survey.page(number).is_some_and(takes_script),
    }
}

/// The headers that the host's settings give to the file `name`: those for its exact path, and
/// those that are sent for every spelling of its address.
fn sent_headers(site: &Site, name: &str) -> Vec<SentHeader> {
    let mut headers = site.host.headers_at(&format!("/{name}"));
    for header in site.host.for_page(name).headers.into_iter().filter(|header| header.is_certain) {
        if !headers.contains(&header) {
            headers.push(header);
        }
    }
    // A worker cannot make a response with arbitrary characters in its headers, so we keep only
    // headers in plain ASCII.
    let is_valid = |header: &SentHeader| {
        let in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        let in_value = |byte: u8| byte == b' ' || byte.is_ascii_graphic();
        !header.name.is_empty()
            && header.name.bytes().all(in_name)
            && header.value.bytes().all(in_value)
    };
    headers.retain(|header| is_valid(header) && !NOT_PASSED_ON.contains(&&*header.name));
    headers
}

/// Whether the worker may append our script to this page. The script runs only in a page with a
/// body and an ASCII-based encoding, and a Content Security Policy could block or report it.
fn takes_script(page: &Page) -> bool {
    let is_ascii = page.obstacles.iter().all(|it| it.reason != Reason::UnsupportedEncoding);
    is_ascii && page.facts.body().is_some() && page.facts.policies.is_empty()
}
