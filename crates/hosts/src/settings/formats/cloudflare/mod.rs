//! The files of Cloudflare Pages and of Workers with static assets, read as Wrangler reads them.

mod functions;
mod headers;
mod redirects;

pub(crate) use self::functions::{
    assets_ignore, function_files, routes, sends_error_page, whole_worker, wrangler,
};
pub(crate) use self::headers::{headers, lifts_policies, misspelt_removals, too_many_rules};
pub(crate) use self::redirects::redirects;
