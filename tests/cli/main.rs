//! Tests of the command line, in one binary.

mod advice;
mod archive;
mod build;
mod bundle;
mod config;
mod deployed;
mod device;
#[cfg(unix)]
mod faults;
mod folders;
mod golden;
mod hosts;
mod inventory;
mod limits;
mod minify;
mod model;
mod plain_pages;
#[cfg(unix)]
mod private;
#[cfg(target_os = "linux")]
mod promises;
mod recognition;
mod references;
mod restore;
mod serve;
mod siblings;
mod single_file;
mod single_file_addresses;
mod sites;
mod storage;
mod support;
#[cfg(unix)]
mod unfinished;
mod verdict;
#[cfg(unix)]
mod versions;
mod warnings;
mod worker;
mod xml;
