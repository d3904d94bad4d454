//! Access requirements, their approvals, and what a bound schema derives for an entity.

pub mod access_requirements;
pub mod applicable;
pub mod approvals;
pub mod cache;
pub mod derivation;
pub mod editing;
pub mod guards;
pub mod schema_changes;
pub mod view_columns;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name(access_requirements::sets().into_iter().chain([approvals::set()]).chain(cache::sets()));
}
