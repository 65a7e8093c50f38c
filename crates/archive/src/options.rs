//! What `pack` and `unpack` can be told.

use std::path::PathBuf;

/// Defines an enum whose values have names, for the command line and for JSON.
macro_rules! choice {
    ($(#[$doc:meta])* $type:ident { $($(#[$meta:meta])* $value:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum $type { $($(#[$meta])* $value,)* }

        impl $type {
            /// All values of this enum. `Display` prints a value's name.
            pub const ALL: &[Self] = &[$(Self::$value,)*];
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.pad(match self { $(Self::$value => $name,)* })
            }
        }
    };
}

choice! {
    /// How text is rewritten before the back end compresses it.
    Transform {
        /// Whichever is smallest for each block, which may be both dictionaries at once
        #[default]
        Auto = "auto",
        /// A built-in dictionary of English and HTML
        Sht = "sht",
        /// A dictionary learned from the input
        Sdht = "sdht",
        /// XML's structure apart from its content; other files get no transform
        Millau = "millau",
        /// The back end alone
        None = "none",
    }
}

choice! {
    /// The general-purpose compressor.
    Backend {
        /// The fastest, and the largest
        Deflate = "deflate",
        /// Slow to pack and fast to unpack
        Lzma = "lzma",
        /// Block sorting
        Bzip2 = "bzip2",
        /// Prediction by partial matching, with long matches
        #[default]
        Ppm = "ppm",
        /// Context mixing: the smallest, and the slowest
        Paq = "paq",
    }
}

choice! {
    /// Which files are compressed together.
    Layout {
        /// Like files share large blocks: the smallest
        #[default]
        Solid = "solid",
        /// Each file alone
        File = "file",
        /// Each page as its difference from a like page, so that it comes out without the others
        Template = "template",
    }
}

/// The settings of [`pack`](super::pack). Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PackOptions {
    /// How text is rewritten first.
    pub transform: Transform,
    /// The compressor.
    pub backend: Backend,
    /// Which files are compressed together.
    pub layout: Layout,
    /// A DTD for the XML files. Unpacking does not need it.
    pub dtd: Option<PathBuf>,
    /// Whether to store when each file, folder and link was last modified, for `unpack` to restore.
    /// If this is off, the same content gives the same archive whenever it was written.
    pub keep_times: bool,
    /// A file to leave out, by its path inside the input. `pack` always leaves out its own output.
    /// But `build --archive` packs a copy of the site, and that copy may hold a copy of the older
    /// archive.
    #[doc(hidden)]
    pub leave_out: Option<PathBuf>,
}

impl PackOptions {
    /// Whether files that resemble each other are stored together, with their common text taken out
    /// as repeats.
    pub(crate) fn finds_repeats(&self) -> bool {
        self.transform == Transform::Auto && self.layout == Layout::Solid
    }

    /// Whether media get their own transform. That transform is about as slow as PPM, in packing
    /// and in unpacking, so it is off if the user chose a back end for its speed.
    pub(crate) fn codes_media(&self) -> bool {
        self.transform == Transform::Auto && matches!(self.backend, Backend::Ppm | Backend::Paq)
    }
}

/// The settings of [`unpack`](super::unpack). Start from the default and change fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UnpackOptions {
    /// The files and folders to take out, by their paths in the archive. Empty means all.
    pub paths: Vec<PathBuf>,
    /// Whether existing files and links may be replaced.
    pub overwrite: bool,
}
