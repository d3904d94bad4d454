//! Projects, folders and files: the tree, the bytes, and the annotations that describe them.

pub mod annotations;
pub mod bundle;
pub mod entities;
pub mod handles;
pub mod jobs;
pub mod uploads;
pub mod versions;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([handles::set(), uploads::set(), uploads::parts(), entities::set(), versions::set(), jobs::set()]);
}
