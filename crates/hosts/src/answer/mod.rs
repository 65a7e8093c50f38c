//! How a static host answers a request, where no rule in its settings files says otherwise: which
//! file it sends for an address, when it redirects, and what it sends for a missing file.
//!
//! Nothing here reads a disk. The site is any function that says whether a file exists. Each host's
//! behaviour is plain data, so that a script can be given the same rules as JSON.

mod resolve;
mod routing;
mod sending;

pub use self::resolve::{HasFile, HostAnswer};
pub use self::routing::Routing;
pub use self::sending::Sending;
