//! Access requirements: what a user must have accepted, or been approved for, before a download.

use std::collections::BTreeSet;

use super::derivation;
use crate::areas::files::entities;
use crate::areas::people::role::{self, ADMIN, COMPLIANCE, REPORTER};
use crate::areas::people::teams::authorship;
use crate::areas::schemas::bindings;
use crate::areas::shapes::concrete_type;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

pub const SET: &str = "AccessRequirements";
pub const SUBJECTS: &str = "RequirementSubjects";
pub const KEPT: &str = "KeptRequirements";
/// The id of the built-in requirement that closes a file whose annotations are invalid.
pub const LOCK: i64 = 0;
pub const SELF_SIGNED: [&str; 2] = ["SelfSignAccessRequirement", "TermsOfUseAccessRequirement"];
pub const MANAGED: &str = "ManagedACTAccessRequirement";
pub const MOST_SUBJECTS: usize = 1_000;

pub fn sets() -> [EntitySet; 3] {
    let requirements = EntitySet::new(
        SET,
        "AccessRequirement",
        "Conditions on downloading. The one with ID 0 is the invalid-annotations lock.",
    )
    .numbered()
    .columns([Column::text("Name").unique(), Column::text("Description"), Column::text("TermsOfUse")])
    .columns([Column::text("ConcreteType").required().fixed(), Column::text("AccessType").required().or("DOWNLOAD")])
    .columns([
        Column::flag("SubjectsDefinedByAnnotations", false),
        Column::int32("VersionNumber").required().computed().or(1),
    ])
    .columns(authorship())
    .versioned()
    .navigations([
        Navigation::many("Subjects", SUBJECTS, &[("ID", "RequirementID")]).owning(),
        Navigation::many("Approvals", "AccessApprovals", &[("ID", "RequirementID")]).owning(),
        Navigation::many("Entities", "EntityAccessRequirements", &[("ID", "ID")]),
    ])
    .exposed(Exposure::Served)
    .read_by(&role::ALL);
    let subjects = EntitySet::new(SUBJECTS, "RequirementSubject", "The entities that a requirement lists.")
        .key([Column::int64("RequirementID"), Column::int64("EntityID")])
        .navigations([
            Navigation::parent("Requirement", SET, &[("RequirementID", "ID")]).back("Subjects"),
            Navigation::parent("Entity", entities::SET, &[("EntityID", "ID")]).back("ListedRequirements"),
        ])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN, REPORTER, COMPLIANCE]);
    let kept = EntitySet::new(KEPT, "KeptRequirement", "What applied to an entity when it was deleted.")
        .key([Column::int64("EntityID"), Column::int64("RequirementID")])
        .columns([Column::int64("CreatedBy").required()])
        .exposed(Exposure::Internal);
    [requirements, subjects, kept]
}

pub fn find(tx: &Transaction, id: i64) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(SET), &[id.into()])
}

/// The id that a derived value names, if annotations define that requirement's subjects.
pub fn derivable(tx: &Transaction, value: &str) -> Result<Option<i64>> {
    let found = value.parse().ok().map(|id| find(tx, id)).transpose()?.flatten();
    Ok(found.filter(|requirement| requirement.flag("SubjectsDefinedByAnnotations")).map(|requirement| requirement.id()))
}

pub fn is_self_signed(requirement: &Record) -> bool {
    SELF_SIGNED.iter().any(|name| concrete_type(name) == requirement.string("ConcreteType"))
}

/// Submitted copies outlive an entity, and deleting it must not free them.
pub fn keep_for_copies(tx: &Transaction, entity: &Record) -> Result<()> {
    for requirement in derivation::of(tx, entity)?.requirements {
        tx.insert(
            tx.draft(KEPT)
                .with("EntityID", entity.id())
                .with("RequirementID", requirement)
                .with_those_of(entity, &["CreatedBy"]),
        )?;
    }
    Ok(())
}

/// The requirements on an entity that may have been deleted, and its creator.
pub fn applying(tx: &Transaction, entity: i64) -> Result<(Vec<Record>, Option<i64>)> {
    let (ids, creator) = match tx.find(tx.context.model.set(entities::SET), &[entity.into()])? {
        Some(entity) => (derivation::of(tx, &entity)?.requirements, entity.integer("CreatedBy")),
        None => {
            let kept = tx.rows(KEPT).equal("EntityID", entity).all()?;
            (
                kept.iter().map(|row| row.number("RequirementID")).collect(),
                kept.first().map(|row| row.number("CreatedBy")),
            )
        }
    };
    Ok((ids.into_iter().filter_map(|id| find(tx, id).transpose()).collect::<Result<_>>()?, creator))
}

/// The entities at or beneath which the requirement can apply, or its absence can lock.
pub fn reach(tx: &Transaction, requirement: &Record) -> Result<BTreeSet<i64>> {
    let holders = match requirement.flag("SubjectsDefinedByAnnotations") {
        true => tx.rows(bindings::SET).equal("EnableDerivedAnnotations", true).all()?,
        false => tx.related(requirement, "Subjects")?,
    };
    Ok(holders.iter().map(|holder| holder.number("EntityID")).collect())
}

pub fn check(draft: &Draft, has_subjects: bool) -> Result<()> {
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
