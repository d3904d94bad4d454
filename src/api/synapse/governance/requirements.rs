//! Access requirements.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::permitted;
use crate::areas::files::entities;
use crate::areas::people::grants::READ;
use crate::areas::people::teams::signed;
use crate::areas::requirements::access_requirements::{LOCK, MOST_SUBJECTS, SET, SUBJECTS, applying, check, reach};
use crate::areas::requirements::cache;
use crate::areas::schemas::bindings::require_compliance;
use crate::areas::shapes::Field::{ETag, Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Record, Transaction};

pub const REQUIREMENT: Shape = Shape(&[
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

pub fn routes() -> Vec<Route> {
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
            let (requirements, _) = applying(call.tx, permitted(call, READ)?.id())?;
            call.page_of(requirements.iter().map(|requirement| show(call.tx, requirement)).collect::<Result<_>>()?)
        })
        .open(),
    ]
}

pub fn show(tx: &Transaction, requirement: &Record) -> Result<Json> {
    let mut json = REQUIREMENT.show(requirement);
    if !requirement.flag("SubjectsDefinedByAnnotations") {
        let subject =
            |listed: &Record| json!({ "id": EntityId(listed.number("EntityID")).to_string(), "type": "ENTITY" });
        json["subjectIds"] = tx.related(requirement, "Subjects")?.iter().map(subject).collect();
    }
    Ok(json)
}

pub fn changeable(call: &Call) -> Result<Record> {
    let requirement = call.record(SET, "id")?;
    require_compliance(call.tx, "change an access requirement")?;
    if requirement.id() == LOCK {
        return Err(Code::InvalidValue.because("The lock is built in. It lifts when its cause is gone."));
    }
    Ok(requirement)
}

pub fn subjects(tx: &Transaction, body: Object) -> Result<BTreeSet<i64>> {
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

pub fn write(call: &Call, old: Option<&Record>, draft: Draft) -> Result<Reply> {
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
