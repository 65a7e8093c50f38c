//! Why a page stays plain.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Reason {
    Excluded,
    NotConverting,
    TooLarge,
    Unparsed,
    Frameset,
    Fragment,
    NoBodyTag,
    OpenEnded,
    Verification,
    Redirect,
    ErrorPage,
    Linked,
    Sandboxed,
    SandboxLink,
    Download,
    SlashlessLink,
    FrameHistory,
    ServiceWorker,
    HostSettings,
    FileMode,
    Csp,
    UnsupportedEncoding,
    GuessedEncoding,
    Amp,
    HostProcessed,
    LateReferrer,
    NoIdentifiers,
    NameTaken,
    FailedCheck,
    Router,
    NoGain,
    SiteNoGain,
    // Why a file of any kind stays out of the bundles.
    Current,
    Unversioned,
    Listed,
    PassesWorker,
    Private,
    Hidden,
    ForPrograms,
    RunByHost,
    UnknownKind,
    DownloadType,
    Embedded,
    Isolated,
    Media,
    Needed,
    UnfitName,
    TooLargeToPack,
    // Why a file is not gzipped for a device.
    LinkTarget,
    GuardedName,
    Played,
    FirmwareType,
    LongName,
}

/// A reason, with the file, rule or place that caused it.
#[derive(Clone)]
pub(crate) struct Obstacle {
    pub(crate) reason: Reason,
    pub(crate) detail: Option<String>,
}

impl From<Reason> for Obstacle {
    fn from(reason: Reason) -> Self {
        Self { reason, detail: None }
    }
}

impl Reason {
    pub(crate) fn because(self, detail: impl Into<String>) -> Obstacle {
        Obstacle { reason: self, detail: Some(detail.into()) }
    }

    /// The reason's code, which programs can rely on, and a phrase for people.
    pub(crate) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Excluded => ("excluded", "excluded by --include or --exclude"),
            Self::NotConverting => ("no-convert", "--no-convert was given"),
            Self::TooLarge => ("too-large", "too large: over 32 MiB or 8 million tokens"),
            Self::Unparsed => ("unparsed", "too many tags without an end tag to scan in memory"),
            Self::Frameset => ("frameset", "a frameset, which has no body"),
            Self::Fragment => ("fragment", "a fragment, not a whole page"),
            Self::NoBodyTag => ("no-body-tag", "has no body"),
            Self::OpenEnded => ("open-ended", "ends inside a tag, a comment or raw text"),
            Self::Verification => ("verification", "a verification file, which a robot reads"),
            Self::Redirect => ("redirect", "a redirect page"),
            Self::ErrorPage => (
                "error-page",
                "an error page or the target of a rewrite, which the host also serves at addresses in other folders (see --base-url)",
            ),
            Self::Linked => ("linked", "a symbolic link serves it elsewhere too (see --base-url)"),
            Self::Sandboxed => ("sandboxed", "another page shows it in a frame without scripts"),
            Self::SandboxLink => ("sandbox-link", "a link can open it in a frame without scripts"),
            Self::Download => ("download", "a link saves it as a file, without the files it needs"),
            Self::SlashlessLink => {
                ("slashless-link", "a link names its folder without the slash (see --base-url)")
            }
            Self::FrameHistory => (
                "frame-history",
                "its frame would return to its first page when a visitor presses Back",
            ),
            Self::ServiceWorker => (
                "service-worker",
                "the site's service worker might cache a converted page without the files that unpack it",
            ),
            Self::HostSettings => (
                "host-settings",
                "the host's settings restrict it, or may keep it from working once converted",
            ),
            Self::FileMode => (
                "file-mode",
                "its file mode or its folder's mode gives it different read permissions from the other pages",
            ),
            Self::Csp => (
                "csp",
                "its Content Security Policy (CSP) forbids the scripts that would unpack it",
            ),
            Self::UnsupportedEncoding => {
                ("unsupported-encoding", "its encoding, such as UTF-16, is not ASCII-compatible")
            }
            Self::GuessedEncoding => (
                "guessed-encoding",
                "browsers must guess its encoding; add <meta charset> to its head",
            ),
            Self::Amp => ("amp", "an AMP page, which may not have scripts of its own"),
            Self::HostProcessed => (
                "host-processed",
                "has includes, placeholders, PHP, front matter or forms that the host may process",
            ),
            Self::LateReferrer => (
                "late-referrer",
                "its <meta name=referrer> comes too late for Safari; put it before all links and scripts",
            ),
            Self::NoIdentifiers => (
                "no-identifiers",
                "uses every character that the classic codec could use as a marker",
            ),
            Self::NameTaken => {
                ("name-taken", "the file name for its compressed content is taken or too long")
            }
            Self::FailedCheck => ("failed-check", "its payload did not decode to the same bytes"),
            Self::Router => {
                ("router", "its router loads no further pages, so a visitor would gain nothing")
            }
            Self::Current => ("current", "part of the current version"),
            Self::Unversioned => ("unversioned", "outside the old versions"),
            Self::Listed => {
                ("listed", "a page's tags, llms.txt, a feed or a sitemap point programs to it")
            }
            Self::PassesWorker => {
                ("passes-worker", "a script requests it in a way that bypasses the service worker")
            }
            Self::Private => ("private", "access to it is restricted differently from the bundles"),
            Self::Hidden => ("hidden", "a hidden name, which hosts may not serve"),
            Self::ForPrograms => ("for-programs", "crawlers and other tools fetch it directly"),
            Self::RunByHost => ("run-by-host", "the host may run it"),
            Self::UnknownKind => (
                "unknown-kind",
                "browsers load no file of this kind, so the host may run or hide it",
            ),
            Self::LinkTarget => ("link-target", "a symbolic link leads to it by this name"),
            Self::GuardedName => {
                ("guarded-name", "the host reads it, or restricts access to it, by this exact name")
            }
            Self::Played => (
                "played",
                "media players request byte ranges of it, which a server cannot send from a .gz file",
            ),
            Self::FirmwareType => {
                ("firmware-type", "Arduino's WebServer cannot send a file of this type gzipped")
            }
            Self::LongName => (
                "long-name",
                "with .gz its name would pass the 31 characters of some flash file systems",
            ),
            Self::DownloadType => ("download-type", "a download, which other sites may link to"),
            Self::Embedded => (
                "embedded",
                "an <object> or <embed> loads it, and such requests bypass the service worker",
            ),
            Self::Isolated => (
                "isolated",
                "a sandboxed frame loads it, and such requests bypass the service worker",
            ),
            Self::Media => ("media", "media that a bundle would not make smaller"),
            Self::Needed => ("needed", "a plain page needs it"),
            Self::UnfitName => {
                ("unfit-name", "its file name could not be restored on every operating system")
            }
            Self::TooLargeToPack => ("too-large-to-pack", "too large for a worker: over 64 MiB"),
            Self::NoGain => ("no-gain", "would not get smaller"),
            Self::SiteNoGain => {
                ("site-no-gain", "the pages would not save what the shared file costs")
            }
        }
    }

    /// Whether the page must keep every byte. Such a page cannot even be given the reader, which is
    /// the script that unpacks the shells that a page fetches.
    pub(crate) fn forbids_reader(self) -> bool {
        matches!(
            self,
            Self::Fragment
                | Self::Verification
                | Self::Redirect
                | Self::Download
                | Self::Amp
                | Self::UnsupportedEncoding
        )
    }
}
