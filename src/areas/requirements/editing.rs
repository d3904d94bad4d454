//! Making, changing and deleting an access requirement.

use std::collections::BTreeSet;

use super::access_requirements::{LOCK, MANAGED, SELF_SIGNED, SET, SUBJECTS, is_self_signed};
use super::cache;
use crate::areas::people::teams::signed;
use crate::areas::schemas::bindings;
use crate::areas::schemas::compliance::require_compliance;
use crate::areas::shapes::concrete_type;
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Record, Transaction};

/// The entities at or beneath which the requirement can apply, or its absence can lock.
fn reach(tx: &Transaction, requirement: &Record) -> Result<BTreeSet<i64>> {
    let holders = match requirement.flag("SubjectsDefinedByAnnotations") {
        true => tx.rows(bindings::SET).equal("EnableDerivedAnnotations", true).all()?,
        false => tx.related(requirement, "Subjects")?,
    };
    Ok(holders.iter().map(|holder| holder.number("EntityID")).collect())
}

fn check(draft: &Draft, has_subjects: bool) -> Result<()> {
    [("Name", 50), ("Description", 10_000), ("TermsOfUse", 100_000)]
        .iter()
        .try_for_each(|(column, most)| draft.check_text(column, *most))?;
    let problem = match (draft.flag("SubjectsDefinedByAnnotations"), has_subjects) {
        _ if !is_self_signed(draft) && draft.string("ConcreteType") != concrete_type(MANAGED) => {
            format!("concreteType must be {}, .{} or .{MANAGED}.", concrete_type(SELF_SIGNED[0]), SELF_SIGNED[1])
        }
        _ if !["", "DOWNLOAD"].contains(&draft.string("AccessType")) => "accessType must be DOWNLOAD.".into(),
        (true, true) => "With subjectsDefinedByAnnotations, there can be no subjectIds.".into(),
        (false, false) => "Give subjectIds, or set subjectsDefinedByAnnotations.".into(),
        _ => return Ok(()),
    };
    Err(Code::InvalidValue.because(problem))
}

/// A new requirement, if the caller may make one.
pub fn draft(tx: &Transaction) -> Result<Draft> {
    require_compliance(tx, "make an access requirement")?;
    Ok(tx.draft(SET))
}

/// A requirement that the caller may change or delete.
pub fn changeable(tx: &Transaction, id: i64) -> Result<Record> {
    let requirement = tx.numbered(SET, id)?;
    require_compliance(tx, "change an access requirement")?;
    if id == LOCK {
        return Err(Code::InvalidValue.because("The lock is built in. It lifts when its cause is gone."));
    }
    Ok(requirement)
}

/// Stores a new requirement, or the next version of `old`, with the entities that it lists.
pub fn save(tx: &Transaction, old: Option<&Record>, draft: Draft, subjects: &BTreeSet<i64>) -> Result<Record> {
    let draft = signed(tx, draft);
    check(&draft, !subjects.is_empty())?;
    let mut stale = old.map(|old| reach(tx, old)).transpose()?.unwrap_or_default();
    let requirement = match old {
        Some(old) => tx.update(old, draft.with("VersionNumber", old.number("VersionNumber") + 1))?,
        None => tx.insert(draft)?,
    };
    tx.related(&requirement, "Subjects")?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    for entity in subjects {
        tx.insert(tx.draft(SUBJECTS).with("RequirementID", requirement.id()).with("EntityID", *entity))?;
    }
    stale.extend(reach(tx, &requirement)?);
    cache::refresh_all(tx, stale)?;
    Ok(requirement)
}

pub fn delete(tx: &Transaction, requirement: &Record) -> Result<()> {
    let stale = reach(tx, requirement)?;
    tx.delete(requirement)?;
    cache::refresh_all(tx, stale)
}
