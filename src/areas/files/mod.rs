//! Projects, folders and files: the tree, the bytes, and the annotations that describe them.

pub mod annotations;
pub mod bundle;
pub mod entities;
pub mod handles;
pub mod jobs;
mod tree;
pub mod uploads;
pub mod versions;

use crate::engine::model::Declarations;

pub use tree::TreeHooks;

pub fn declare<H: TreeHooks>(sets: &mut Declarations) {
    sets.add_by_name([handles::set(), uploads::set(), uploads::parts()]);
    sets.add_by_name([tree::with_rules::<H>(entities::set()), versions::set(), jobs::set()]);
}
