//! How browsers interpret a `Content-Type`.

use encoding_rs::Encoding;

/// The value without its parameters, in lower case.
pub fn essence(value: &str) -> String {
    value.split([';', ',']).next().unwrap_or(value).trim().to_ascii_lowercase()
}

pub fn charset(value: &str) -> Option<&'static Encoding> {
    for parameter in value.split([';', ',']).skip(1) {
        if let Some((name, label)) = parameter.split_once('=')
            && name.trim_start().eq_ignore_ascii_case("charset")
        {
            return Encoding::for_label(label.trim().trim_matches('"').as_bytes());
        }
    }
    None
}

/// Whether browsers run a script that is sent with the `Content-Type` `value`. `is_strict` says
/// that the host also sends `X-Content-Type-Options: nosniff`. Without that header, browsers run a
/// classic script of nearly any type.
pub fn runs_as_script(value: &str, is_strict: bool) -> bool {
    let essence = essence(value);
    let (kind, subtype) = essence.split_once('/').unwrap_or_default();
    if is_strict {
        let language = subtype.trim_start_matches("x-");
        return matches!(kind, "text" | "application")
            && matches!(language, "javascript" | "ecmascript");
    }
    !matches!(kind, "image" | "audio" | "video") && essence != "text/csv"
}
