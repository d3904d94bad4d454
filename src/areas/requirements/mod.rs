//! Access requirements, their approvals, and what a bound schema derives for an entity.

pub mod access_requirements;
pub mod applicable;
pub mod approvals;
pub mod cache;
pub mod derivation;
pub mod editing;
pub mod guards;
pub mod schema_changes;
mod tables;
pub mod view_columns;

pub use tables::{AccessApprovals, AccessRequirements, RequirementSubjects};

use crate::engine::model::{Declarations, Table};

pub fn declare(sets: &mut Declarations) {
    sets.add(access_requirements::set());
    sets.add(access_requirements::subjects());
    sets.add(tables::KeptRequirements::declaration().internal());
    sets.add(approvals::set());
    sets.add(cache::annotations());
    sets.add(tables::AppliedRequirements::declaration().internal());
    sets.add(cache::entity_requirements());
    sets.add(tables::StaleContainers::declaration().internal());
    tables::link_entities(sets);
}
