//! Projects, folders and files: the tree, the bytes, and the annotations that describe them.

pub mod annotations;
pub mod bundle;
pub mod entities;
pub mod expiry;
pub mod handles;
pub mod jobs;
mod tables;
mod tree;
pub mod uploads;
pub mod versions;

pub use tables::{ANY_BYTES, AnnotationType, Entities, EntityType, EntityVersions, FileHandles, JobKind, Uploads};
pub use tree::TreeHooks;

use crate::engine::model::{Declarations, Table};

pub fn declare<H: TreeHooks>(sets: &mut Declarations) {
    sets.add(handles::set());
    sets.add(uploads::set());
    sets.add(uploads::parts());
    sets.add(tree::with_rules::<H>(entities::set()));
    sets.add(versions::set());
    sets.add(tables::Jobs::declaration().internal());
}
