//! Routes of access requirements.

use std::collections::BTreeSet;

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::permitted;
use crate::api::synapse::files::refresh::after_refresh;
use crate::areas::files::Entities;
use crate::areas::people::Access;
use crate::areas::requirements::applicable::Applicable;
use crate::areas::requirements::{AccessRequirements, RequirementSubjects, editing};
use crate::areas::shapes::{EntityId, Mapping, field};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Record, Transaction};

const MOST_SUBJECTS: usize = 1_000;

const REQUIREMENT: Mapping<AccessRequirements> = Mapping(&[
    field::plain("id", AccessRequirements::ID),
    field::etag(),
    field::plain("versionNumber", AccessRequirements::VersionNumber),
    field::plain("name", AccessRequirements::Name),
    field::plain("description", AccessRequirements::Description),
    field::plain("termsOfUse", AccessRequirements::TermsOfUse),
    field::plain("accessType", AccessRequirements::AccessType),
    field::plain("concreteType", AccessRequirements::ConcreteType),
    field::plain("subjectsDefinedByAnnotations", AccessRequirements::SubjectsDefinedByAnnotations),
    field::plain("createdOn", AccessRequirements::CreatedOn),
    field::id("createdBy", AccessRequirements::CreatedBy),
    field::plain("modifiedOn", AccessRequirements::ModifiedOn),
    field::id("modifiedBy", AccessRequirements::ModifiedBy),
]);

pub(super) fn routes() -> Vec<Route> {
    const ONE: &str = "/repo/v1/accessRequirement/{id}";
    vec![
        Route::post("/repo/v1/accessRequirement", |call| {
            let draft = REQUIREMENT.fill(editing::draft(call.tx)?, call.body)?;
            Reply::created(save(call, None, draft)?).map(after_refresh)
        }),
        Route::get(ONE, |call| Reply::ok(show(call.tx, &call.in_path(AccessRequirements, "id")?)?)).open(),
        Route::put(ONE, |call| {
            let old = changeable(call)?;
            Reply::ok(save(call, Some(&old), REQUIREMENT.revise(&old, call.body)?)?).map(after_refresh)
        }),
        Route::delete(ONE, |call| editing::delete(call.tx, &changeable(call)?).and(Reply::DONE).map(after_refresh)),
        Route::get("/repo/v1/entity/{id}/accessRequirement", |call| {
            let requirements = Applicable::to(call.tx, permitted(call, Access::Read)?.id())?.requirements;
            call.page_of(requirements.iter().map(|requirement| show(call.tx, requirement)).collect::<Result<_>>()?)
        })
        .open(),
    ]
}

fn show(tx: &Transaction, requirement: &Record<AccessRequirements>) -> Result<Json> {
    let mut json = REQUIREMENT.show(tx, requirement)?;
    if !requirement.get(AccessRequirements::SubjectsDefinedByAnnotations) {
        let subjects = tx.related(requirement, AccessRequirements::Subjects)?;
        let ids = subjects.iter().map(|subject| EntityId(subject.get(RequirementSubjects::EntityID)));
        json["subjectIds"] = ids.map(|id| json!({ "id": id.to_string(), "type": "ENTITY" })).collect();
    }
    Ok(json)
}

fn changeable(call: &Call) -> Result<Record<AccessRequirements>> {
    editing::changeable(call.tx, call.path.required("id")?)
}

fn subjects(tx: &Transaction, body: Object) -> Result<BTreeSet<i64>> {
    let subject = |subject: Object| match subject.optional("type")? {
        None | Some("ENTITY") => Ok(tx.get(Entities, subject.required::<EntityId>("id")?.0)?.id()),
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

fn save(call: &Call, old: Option<&Record<AccessRequirements>>, draft: Draft<AccessRequirements>) -> Result<Json> {
    let subjects = subjects(call.tx, call.body)?;
    // Unlike other fields with a default, this one is reset by a PUT that leaves it out.
    let by_annotations = call.body.optional("subjectsDefinedByAnnotations")?.unwrap_or(false);
    let draft = draft.with(AccessRequirements::SubjectsDefinedByAnnotations, by_annotations);
    show(call.tx, &editing::save(call.tx, old, draft, &subjects)?)
}
