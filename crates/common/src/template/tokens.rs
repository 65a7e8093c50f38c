//! Cuts a page into tags and the text runs between them.

/// Yields slices that together make up `page`. A tag runs from `<` to the next `>`. Quotes and
/// comments are not treated specially, because a wrong cut only loses a little similarity.
pub fn tag_tokens(page: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = page;
    std::iter::from_fn(move || {
        let end = if *rest.first()? == b'<' {
            memchr::memchr(b'>', rest).map(|close| close + 1)
        } else {
            memchr::memchr(b'<', rest)
        };
        let (token, tail) = rest.split_at(end.unwrap_or(rest.len()));
        rest = tail;
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tags_and_text_runs_alternate() {
        let tokens: Vec<_> = tag_tokens(b"a <p id=x>b c</p><br").collect();
        assert_eq!(tokens, [&b"a "[..], b"<p id=x>", b"b c", b"</p>", b"<br"]);
    }
}
