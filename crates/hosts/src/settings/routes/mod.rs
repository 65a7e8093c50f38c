//! The redirects and rewrites that a host tries before it looks for a file, and that can therefore
//! hide a file.
//!
//! Every format is translated into the terms of Apache's mod_rewrite, which can express the most.
//! Rules that apply only where no file exists, such as Vercel's `rewrites`, are not kept here.

mod condition;
mod follow;
mod request;
mod rule;
mod server_variables;
mod template;

pub(super) use self::condition::{Condition, ConditionTest};
pub(super) use self::follow::{first_answer, guards};
pub(super) use self::request::{FileRequest, SiteListing};
pub(super) use self::rule::{RouteAction, RouteList, RouteRule, RuleFolder};
pub(super) use self::server_variables::server_variable;
pub(super) use self::template::{Dependence, Template, TemplatePart};
