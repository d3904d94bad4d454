//! Access requirements: what a user must have accepted, or been approved for, before a download.

use super::tables::{AccessRequirements, RequirementSubjects, RequirementType};
use crate::areas::people::Authored;
use crate::areas::people::role::{self, ADMIN, COMPLIANCE, REPORTER};
use crate::base::Result;
use crate::engine::model::{Col, Declaration, Int64, Table, Time};
use crate::engine::write::{Record, Transaction};

/// The id of the built-in requirement that closes a file whose annotations are invalid.
pub const LOCK: i64 = 0;

pub(super) fn set() -> Declaration<AccessRequirements> {
    AccessRequirements::declaration().versioned().read_by(&role::ALL)
}

pub(super) fn subjects() -> Declaration<RequirementSubjects> {
    RequirementSubjects::declaration().read_by(&[ADMIN, REPORTER, COMPLIANCE])
}

impl Authored for AccessRequirements {
    const CREATED_BY: Col<Self, Int64> = Self::CreatedBy;
    const MODIFIED_BY: Col<Self, Int64> = Self::ModifiedBy;
    const MODIFIED_ON: Col<Self, Time> = Self::ModifiedOn;
}

/// The id that a derived value names, if annotations define that requirement's subjects.
pub fn derivable(tx: &Transaction, value: &str) -> Result<Option<i64>> {
    let Ok(id) = value.parse() else { return Ok(None) };
    let requirement = tx.find(AccessRequirements, id)?;
    Ok(requirement.is_some_and(|row| row.get(AccessRequirements::SubjectsDefinedByAnnotations)).then_some(id))
}

pub fn is_self_signed(requirement: &Record<AccessRequirements>) -> bool {
    matches!(requirement.get(AccessRequirements::ConcreteType), RequirementType::SelfSign | RequirementType::TermsOfUse)
}
