//! Access requirements: what a user must have accepted, or been approved for, before a download.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use super::bindings::{self, require_compliance};
use super::{cache, derivation, entities};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::grants::READ;
use crate::areas::people::role::{self, ADMIN, COMPLIANCE, REPORTER};
use crate::areas::people::teams::{authorship, signed};
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::{EntityId, Shape, concrete_type};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

pub(super) const SET: &str = "AccessRequirements";
const SUBJECTS: &str = "RequirementSubjects";
const KEPT: &str = "KeptRequirements";
/// The id of the built-in requirement that closes a file whose annotations are invalid.
pub(super) const LOCK: i64 = 0;
const SELF_SIGNED: [&str; 2] = ["SelfSignAccessRequirement", "TermsOfUseAccessRequirement"];
const MANAGED: &str = "ManagedACTAccessRequirement";
const MOST_SUBJECTS: usize = 1_000;

const REQUIREMENT: Shape = Shape(&[
    Plain("id", "ID"),
    ETag,
    Plain("versionNumber", "VersionNumber"),
    Plain("name", "Name"),
    Plain("description", "Description"),
    Plain("termsOfUse", "TermsOfUse"),
    Plain("accessType", "AccessType"),
    Plain("concreteType", "ConcreteType"),
    Plain("subjectsDefinedByAnnotations", "SubjectsDefinedByAnnotations"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
    Plain("modifiedOn", "ModifiedOn"),
    Id("modifiedBy", "ModifiedBy"),
]);

pub(super) fn sets() -> [EntitySet; 3] {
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

pub(super) fn find(tx: &Transaction, id: i64) -> Result<Option<Record>> {
    tx.find(tx.context.model.set(SET), &[id.into()])
}

/// The id that a derived value names, if annotations define that requirement's subjects.
pub(super) fn derivable(tx: &Transaction, value: &str) -> Result<Option<i64>> {
    let found = value.parse().ok().map(|id| find(tx, id)).transpose()?.flatten();
    Ok(found.filter(|requirement| requirement.flag("SubjectsDefinedByAnnotations")).map(|requirement| requirement.id()))
}

pub(super) fn is_self_signed(requirement: &Record) -> bool {
    SELF_SIGNED.iter().any(|name| concrete_type(name) == requirement.string("ConcreteType"))
}

/// Submitted copies outlive an entity, and deleting it must not free them.
pub(super) fn keep_for_copies(tx: &Transaction, entity: &Record) -> Result<()> {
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
pub(super) fn applying(tx: &Transaction, entity: i64) -> Result<(Vec<Record>, Option<i64>)> {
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

pub(super) fn routes() -> Vec<Route> {
    const ONE: &str = "/repo/v1/accessRequirement/{id}";
    vec![
        Route::post("/repo/v1/accessRequirement", |call| {
            require_compliance(call.tx, "make an access requirement")?;
            write(call, None, REQUIREMENT.fill(call.tx.draft(SET), call.body)?)
        }),
        Route::get(ONE, |call| Reply::ok(show(call.tx, &call.record(SET, "id")?)?)).open(),
        Route::put(ONE, |call| {
            let old = changeable(call)?;
            write(
                call,
                Some(&old),
                REQUIREMENT.revise(&old, call.body)?.with("VersionNumber", old.number("VersionNumber") + 1),
            )
        }),
        Route::delete(ONE, |call| {
            let old = changeable(call)?;
            let stale = reach(call.tx, &old)?;
            call.tx.delete(&old)?;
            cache::refresh_then(call.tx, stale, Reply::DONE?)
        }),
        Route::get("/repo/v1/entity/{id}/accessRequirement", |call| {
            let (requirements, _) = applying(call.tx, entities::permitted(call, READ)?.id())?;
            call.page_of(requirements.iter().map(|requirement| show(call.tx, requirement)).collect::<Result<_>>()?)
        })
        .open(),
    ]
}

fn show(tx: &Transaction, requirement: &Record) -> Result<Json> {
    let mut json = REQUIREMENT.show(requirement);
    if !requirement.flag("SubjectsDefinedByAnnotations") {
        let subject =
            |listed: &Record| json!({ "id": EntityId(listed.number("EntityID")).to_string(), "type": "ENTITY" });
        json["subjectIds"] = tx.related(requirement, "Subjects")?.iter().map(subject).collect();
    }
    Ok(json)
}

fn changeable(call: &Call) -> Result<Record> {
    let requirement = call.record(SET, "id")?;
    require_compliance(call.tx, "change an access requirement")?;
    if requirement.id() == LOCK {
        return Err(Code::InvalidValue.because("The lock is built in. It lifts when its cause is gone."));
    }
    Ok(requirement)
}

/// The entities at or beneath which the requirement can apply, or its absence can lock.
fn reach(tx: &Transaction, requirement: &Record) -> Result<BTreeSet<i64>> {
    let holders = match requirement.flag("SubjectsDefinedByAnnotations") {
        true => tx.rows(bindings::SET).equal("EnableDerivedAnnotations", true).all()?,
        false => tx.related(requirement, "Subjects")?,
    };
    Ok(holders.iter().map(|holder| holder.number("EntityID")).collect())
}

fn subjects(tx: &Transaction, body: Object) -> Result<BTreeSet<i64>> {
    let subject = |subject: Object| match subject.optional("type")? {
        None | Some("ENTITY") => Ok(tx.numbered(entities::SET, subject.required::<EntityId>("id")?.0)?.id()),
        Some(_) => Err(Code::InvalidValue.because("The type of a subject must be ENTITY.")),
    };
    let listed: Vec<Object> = body.list("subjectIds")?;
    if listed.len() > MOST_SUBJECTS {
        return Err(
            Code::InvalidValue.because(format!("A requirement may list {MOST_SUBJECTS} subjects. List a folder."))
        );
    }
    listed.into_iter().map(subject).collect()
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

fn write(call: &Call, old: Option<&Record>, draft: Draft) -> Result<Reply> {
    let (tx, listed) = (call.tx, subjects(call.tx, call.body)?);
    let draft = signed(
        tx,
        draft
            .with("SubjectsDefinedByAnnotations", call.body.optional("subjectsDefinedByAnnotations")?.unwrap_or(false)),
    );
    check(&draft, !listed.is_empty())?;
    let mut stale = old.map(|old| reach(tx, old)).transpose()?.unwrap_or_default();
    let requirement = match old {
        Some(old) => tx.update(old, draft)?,
        None => tx.insert(draft)?,
    };
    tx.related(&requirement, "Subjects")?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    for entity in listed {
        tx.insert(tx.draft(SUBJECTS).with("RequirementID", requirement.id()).with("EntityID", entity))?;
    }
    stale.extend(reach(tx, &requirement)?);
    let json = show(tx, &requirement)?;
    cache::refresh_then(tx, stale, if old.is_some() { Reply::ok(json) } else { Reply::created(json) }?)
}
