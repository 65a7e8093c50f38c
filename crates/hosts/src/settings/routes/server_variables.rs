//! The variables of Apache and IIS, which share most of their names.

use super::template::{Dependence, TemplatePart};

/// The value of a variable such as `REQUEST_URI`, whose name is given in upper case.
///
/// A file counts as open if anyone can get it with a plain `GET`. So we assume a request with that
/// method and without a query.
pub(crate) fn server_variable(name: &str) -> TemplatePart {
    // The header `X-Forwarded-Proto` may be spelt `HTTP:X-FORWARDED-PROTO` or
    // `HTTP_X_FORWARDED_PROTO`.
    let name = name.replace([':', '-'], "_");
    let dependence = match name.as_str() {
        "REQUEST_URI" | "DOCUMENT_URI" | "URL" | "HTTP_URL" => return TemplatePart::UrlPath,
        "THE_REQUEST" => return TemplatePart::RequestLine,
        "REQUEST_FILENAME" | "SCRIPT_FILENAME" => return TemplatePart::FileName,
        "DOCUMENT_ROOT" => return TemplatePart::DocumentRoot,
        "REQUEST_METHOD" => return TemplatePart::Text("GET".to_owned()),
        "QUERY_STRING" => return TemplatePart::Text(String::new()),
        "HTTPS"
        | "REQUEST_SCHEME"
        | "SERVER_PORT"
        | "SERVER_PORT_SECURE"
        | "HTTP_CF_VISITOR"
        | "HTTP_X_FORWARDED_PROTO"
        | "HTTP_X_FORWARDED_SSL"
        | "HTTP_X_FORWARDED_PORT"
        | "HTTP_X_ARR_SSL" => Dependence::Scheme,
        "HTTP_HOST" | "SERVER_NAME" | "SERVER_ADDR" => Dependence::HostName,
        // A proxy or an earlier rewrite puts the path into headers such as `X-Original-URL`.
        _ if name.contains("URL") || name.contains("URI") => Dependence::Anything,
        _ if [
            "HTTP_", "REMOTE_", "TIME", "SSL_", "SERVER_", "CONN_", "AUTH_", "LOGON_", "IPV6",
        ]
        .iter()
        .any(|start| name.starts_with(start)) =>
        {
            Dependence::Visitor
        }
        _ => Dependence::Anything,
    };
    TemplatePart::Unknown(dependence)
}
