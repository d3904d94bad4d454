//! Who may download a file, and packages of many files.

pub mod access;
mod archive;
pub mod handle_access;
pub mod lists;
pub mod manifest;
pub mod packages;
mod tree_hooks;

use crate::engine::model::Declarations;

pub use tree_hooks::Restrictions;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([lists::set(), packages::set()]);
}
