//! Who may download a file, and packages of many files.

pub mod access;
pub mod archive;
pub mod lists;
pub mod manifest;
pub mod packages;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([lists::set(), packages::set()]);
}
