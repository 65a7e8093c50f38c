//! Guards, which are the rules that may stand between a visitor and a file, such as a password or a
//! redirect.
//!
//! Every rule counts as a guard unless we can show that it leaves the file open to all. Two files
//! have the same readers only if the same guards stand before both, and if each of those guards
//! treats all paths alike.

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Guard {
    /// The file and the line or rule.
    pub(super) place: String,
    pub(super) effect: GuardEffect,
}

/// What a guard does to a request.
///
/// `Restricts` and `Qualifies` hold the rule's text. Two rules with the same text let the same
/// visitors in, so copies of one `.htaccess` in several folders count as one guard.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum GuardEffect {
    /// The host sends something other than the file, or may decide path by path whether to do so,
    /// as a function can. The text is the verb for messages, such as "redirects".
    Intercepts(&'static str),
    /// Lets only some visitors in, as `Require valid-user` does.
    Restricts(String),
    /// Changes whom a restriction lets in, as `AuthUserFile` does. It does nothing at an address
    /// that has no restriction.
    Qualifies(String),
    /// Sends visitors to the same file under this host name, which may or may not be the site's own.
    MovesToHost(String),
    /// Sends visitors from http to https under this host name, which is therefore the site's own.
    MovesToHttps(String),
}

impl GuardEffect {
    pub(super) const UNCLEAR: Self = Self::Intercepts("is not understood, and may guard");
    pub(super) const RUNS_CODE: Self = Self::Intercepts("runs code for");
    pub(super) const LEAVES_OUT: Self = Self::Intercepts("does not deploy");
    pub(super) const REFUSES: Self = Self::Intercepts("refuses");

    pub(super) fn restricts(&self) -> bool {
        matches!(self, Self::Restricts(_))
    }
}

/// The guards at one address.
pub(super) struct GuardedAddress {
    /// The path from the host's root, not percent-encoded.
    pub(super) address: String,
    pub(super) guards: Vec<Guard>,
}

impl GuardedAddress {
    /// Why the host may answer with something other than the file, even to visitors whom it lets
    /// in.
    pub(super) fn interception(&self) -> Option<String> {
        let guard =
            self.guards.iter().find(|it| matches!(it.effect, GuardEffect::Intercepts(_)))?;
        Some(self.describe(guard))
    }

    /// Why this address may have fewer readers than `other`.
    pub(super) fn stricter_than(&self, other: &Self) -> Option<String> {
        let guard = self.guards.iter().find(|guard| self.counts(guard) && !other.has(guard))?;
        Some(match guard.effect {
            GuardEffect::Restricts(_) | GuardEffect::Qualifies(_) => {
                format!("{}, but not {}", self.describe(guard), other.address)
            }
            _ => self.describe(guard),
        })
    }

    /// Why this address may have more readers than `other`.
    pub(super) fn more_open_than(&self, other: &Self) -> Option<String> {
        // A redirect to another host name keeps no one out, because browsers follow it for scripts
        // too.
        let keeps_out = |guard: &&Guard| !matches!(guard.effect, GuardEffect::MovesToHost(_));
        let mut guards = other.guards.iter().filter(keeps_out);
        let guard = guards.find(|guard| other.counts(guard) && !self.has(guard))?;
        Some(format!("{}, but not {}", other.describe(guard), self.address))
    }

    fn counts(&self, guard: &Guard) -> bool {
        match guard.effect {
            GuardEffect::Qualifies(_) => self.guards.iter().any(|other| other.effect.restricts()),
            GuardEffect::MovesToHttps(_) => false,
            _ => true,
        }
    }

    fn has(&self, wanted: &Guard) -> bool {
        self.guards.iter().any(|guard| match (&guard.effect, &wanted.effect) {
            (GuardEffect::MovesToHttps(own), GuardEffect::MovesToHost(host)) => own == host,
            (GuardEffect::Intercepts(_), _) => guard == wanted,
            (own, effect) => own == effect,
        })
    }

    fn describe(&self, Guard { place, effect }: &Guard) -> String {
        let address = &self.address;
        match effect {
            GuardEffect::Intercepts(words) => format!("{place} {words} {address}"),
            GuardEffect::Restricts(_) | GuardEffect::Qualifies(_) => {
                format!("{place} guards {address}")
            }
            GuardEffect::MovesToHost(host) | GuardEffect::MovesToHttps(host) => {
                format!("{place} redirects {address} to {host}")
            }
        }
    }
}
