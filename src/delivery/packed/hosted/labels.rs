//! What the worker sends with a file, and what a restored file gets back.

use std::collections::BTreeMap;

use super::description::Label;
use super::modes::{FILE_BITS, mode_of};
use crate::host::answer::Sending;
use crate::host::settings::SentHeader;
use crate::page::Reason;
use crate::site::Site;
use crate::site::survey::Page;

/// They are about the host's own connection, or are secrets that it does not send at all.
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

/// Those that are sent for every spelling of the address, or at least for the file's own name.
fn sent_headers(site: &Site, name: &str) -> Vec<SentHeader> {
    let mut headers = site.host.headers_at(&format!("/{name}"));
    for header in site.host.for_page(name).headers.into_iter().filter(|header| header.is_certain) {
        if !headers.contains(&header) {
            headers.push(header);
        }
    }
    // A worker cannot make a response with any other.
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

/// A script at the end must run as one, and no policy may have to report it.
fn takes_script(page: &Page) -> bool {
    let is_ascii = page.obstacles.iter().all(|it| it.reason != Reason::UnsupportedEncoding);
    is_ascii && page.facts.body().is_some() && page.facts.policies.is_empty()
}
