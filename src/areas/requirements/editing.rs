//! Making, changing and deleting an access requirement.

use std::collections::BTreeSet;

use super::access_requirements::LOCK;
use super::cache;
use super::tables::{AccessRequirements, RequirementSubjects, RequirementType};
use crate::areas::people::{Access, by_caller};
use crate::areas::schemas::SchemaBindings;
use crate::areas::schemas::compliance::require_compliance;
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Record, Transaction};

/// The entities at or beneath which the requirement can apply, or its absence can lock a file.
fn reach(tx: &Transaction, requirement: &Record<AccessRequirements>) -> Result<BTreeSet<i64>> {
    if requirement.get(AccessRequirements::SubjectsDefinedByAnnotations) {
        let deriving = tx.rows(SchemaBindings).equal(SchemaBindings::EnableDerivedAnnotations, true).all()?;
        return Ok(deriving.iter().map(|binding| binding.get(SchemaBindings::EntityID)).collect());
    }
    let subjects = tx.related(requirement, AccessRequirements::Subjects)?;
    Ok(subjects.iter().map(|subject| subject.get(RequirementSubjects::EntityID)).collect())
}

fn check(draft: &Draft<AccessRequirements>, has_subjects: bool) -> Result<()> {
    draft.check_text(AccessRequirements::Name, 50)?;
    draft.check_text(AccessRequirements::Description, 10_000)?;
    draft.check_text(AccessRequirements::TermsOfUse, 100_000)?;
    let refuse = |problem: &str| Err(Code::InvalidValue.because(problem));
    if matches!(draft.get(AccessRequirements::ConcreteType), None | Some(RequirementType::Lock)) {
        let first = RequirementType::SelfSign;
        return refuse(&format!(
            "concreteType must be {first}, .TermsOfUseAccessRequirement or .ManagedACTAccessRequirement."
        ));
    }
    if !["", Access::Download.stored()].contains(&draft.get(AccessRequirements::AccessType).unwrap_or_default()) {
        return refuse("accessType must be DOWNLOAD.");
    }
    match (draft.get(AccessRequirements::SubjectsDefinedByAnnotations).unwrap_or(false), has_subjects) {
        (true, true) => refuse("With subjectsDefinedByAnnotations, there can be no subjectIds."),
        (false, false) => refuse("Give subjectIds, or set subjectsDefinedByAnnotations."),
        _ => Ok(()),
    }
}

/// A new requirement, if the caller may make one.
pub fn draft(tx: &Transaction) -> Result<Draft<AccessRequirements>> {
    require_compliance(tx, "make an access requirement")?;
    Ok(tx.draft(AccessRequirements))
}

/// A requirement that the caller may change or delete.
pub fn changeable(tx: &Transaction, id: i64) -> Result<Record<AccessRequirements>> {
    let requirement = tx.get(AccessRequirements, id)?;
    require_compliance(tx, "change an access requirement")?;
    if id == LOCK {
        return Err(Code::InvalidValue.because("The lock is built in. It lifts when its cause is gone."));
    }
    Ok(requirement)
}

/// Stores a new requirement, or the next version of `old`, with the entities that it lists.
pub fn save(
    tx: &Transaction,
    old: Option<&Record<AccessRequirements>>,
    draft: Draft<AccessRequirements>,
    subjects: &BTreeSet<i64>,
) -> Result<Record<AccessRequirements>> {
    let draft = by_caller(tx, draft)?;
    check(&draft, !subjects.is_empty())?;
    let mut stale = old.map(|old| reach(tx, old)).transpose()?.unwrap_or_default();
    let requirement = match old {
        Some(old) => tx.update(
            old,
            draft.with(AccessRequirements::VersionNumber, old.get(AccessRequirements::VersionNumber) + 1),
        )?,
        None => tx.insert(draft)?,
    };
    tx.related(&requirement, AccessRequirements::Subjects)?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    for entity in subjects {
        tx.insert(
            tx.draft(RequirementSubjects)
                .with(RequirementSubjects::RequirementID, requirement.id())
                .with(RequirementSubjects::EntityID, *entity),
        )?;
    }
    stale.extend(reach(tx, &requirement)?);
    cache::refresh_all(tx, stale)?;
    Ok(requirement)
}

pub fn delete(tx: &Transaction, requirement: &Record<AccessRequirements>) -> Result<()> {
    let stale = reach(tx, requirement)?;
    tx.delete(requirement)?;
    cache::refresh_all(tx, stale)
}
