//! `--host device`: a folder for a small server, which stores each file once, gzipped.

pub(crate) mod firmware;
