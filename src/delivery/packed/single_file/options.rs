//! What a single file can be asked to hold.

/// The choices of [`single_file`](crate::single_file).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SingleFileOptions {
    /// The page that opens first. By default, the index page that is nearest to the root.
    pub start: Option<String>,
    /// If there are any, only files that match one of these globs go in.
    pub include: Vec<String>,
    /// Files that match one of these globs stay out.
    pub exclude: Vec<String>,
    /// Minify the pages. They are then restored as minified.
    pub minify: bool,
}
