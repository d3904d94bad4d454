//! Who may download a file, and packages of many files.

pub mod access;
mod archive;
pub mod handle_access;
pub mod lists;
pub mod manifest;
pub mod packages;
mod tables;
mod tree_hooks;

pub use tree_hooks::Restrictions;

use crate::engine::model::{Declarations, Table};

pub fn declare(sets: &mut Declarations) {
    sets.add(tables::DownloadListItems::declaration().internal());
    sets.add(tables::PackagedFiles::declaration().internal());
}
