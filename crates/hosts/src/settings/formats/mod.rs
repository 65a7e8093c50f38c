//! Each host's own files, read into [`Rules`](super::rules::Rules).

pub(super) mod apache;
pub(super) mod azure;
pub(super) mod cloudflare;
pub(super) mod firebase;
pub(super) mod iis;
pub(super) mod middleware;
pub(super) mod netlify;
pub(super) mod other_servers;
pub(super) mod vercel;
