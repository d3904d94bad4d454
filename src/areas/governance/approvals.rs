//! Approvals, and whether a caller has one for each requirement on an entity.

use serde_json::{Value as Json, json};

use super::bindings::require_compliance;
use super::entities;
use super::requirements::{self, LOCK, is_self_signed};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::is_admin;
use crate::areas::people::role::{ADMIN, COMPLIANCE, PARTICIPANT, REPORTER, SCORER};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Record, Transaction};

const SET: &str = "AccessApprovals";

const APPROVAL: Shape = Shape(&[
    Id("id", "ID"),
    Plain("requirementId", "RequirementID"),
    Id("accessorId", "AccessorID"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
]);

pub(super) fn set() -> EntitySet {
    EntitySet::new(SET, "AccessApproval", "A user's having met an access requirement.")
        .numbered()
        .columns(["RequirementID", "AccessorID", "CreatedBy"].map(|name| Column::int64(name).required()))
        .columns([Column::timestamp("CreatedOn")])
        .navigations([
            Navigation::parent("Requirement", requirements::SET, &[("RequirementID", "ID")]).back("Approvals"),
            Navigation::parent("Accessor", "Users", &[("AccessorID", "ID")]),
        ])
        .exposed(Exposure::Served)
        .read_by(&[ADMIN, REPORTER, COMPLIANCE])
        .read_where(&[PARTICIPANT, SCORER], "AccessorID eq @me")
}

fn find(tx: &Transaction, requirement: &Record, user: Option<i64>) -> Result<Option<Record>> {
    tx.find_by(SET, &[("RequirementID", requirement.get("ID")), ("AccessorID", &user.into())])
}

/// The entity's creator and an admin are exempt.
fn unmet(tx: &Transaction, (applying, creator): &(Vec<Record>, Option<i64>)) -> Result<Vec<Record>> {
    let (caller, mut unmet) = (tx.context.caller.id, Vec::new());
    for requirement in applying.iter().filter(|_| !is_admin(tx) && *creator != caller) {
        unmet.extend(find(tx, requirement, caller)?.is_none().then(|| requirement.clone()));
    }
    Ok(unmet)
}

/// Fails unless the caller meets every requirement on an entity, which may have been deleted since.
pub fn require_met(tx: &Transaction, entity: i64) -> Result<()> {
    let describe =
        |requirement: &Record| format!("{} ({})", requirement.id(), requirement.string("Name")).replace(" ()", "");
    let names: Vec<_> = unmet(tx, &requirements::applying(tx, entity)?)?.iter().map(describe).collect();
    if names.is_empty() {
        return Ok(());
    }
    let caller = &tx.context.caller.name;
    Err(Code::Forbidden
        .because(format!("{caller} has not met these access requirements of syn{entity}: {}.", names.join(", "))))
}

pub(super) fn restrictions(tx: &Transaction, entity: &Record) -> Result<Json> {
    let applying = requirements::applying(tx, entity.id())?;
    let level = match applying.0.as_slice() {
        [] => "OPEN",
        all if all.iter().all(is_self_signed) => "RESTRICTED_BY_TERMS_OF_USE",
        _ => "CONTROLLED_BY_ACT",
    };
    Ok(json!({ "restrictionLevel": level, "hasUnmetAccessRequirement": !unmet(tx, &applying)?.is_empty() }))
}

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/accessApproval", approve),
        Route::delete("/repo/v1/accessApproval", |call| {
            require_compliance(call.tx, "withdraw an approval")?;
            let (requirement, accessor) = parties(call.tx, call.query)?;
            find(call.tx, &requirement, Some(accessor))?.iter().try_for_each(|approval| call.tx.delete(approval))?;
            Reply::DONE
        }),
        Route::ask("/repo/v1/restrictionInformation", |call| {
            if call.body.optional::<&str>("restrictableObjectType")?.is_some_and(|kind| kind != "ENTITY") {
                return Err(Code::InvalidValue.because("restrictableObjectType must be ENTITY."));
            }
            let entity = call.tx.numbered(entities::SET, call.body.required::<EntityId>("objectId")?.0)?;
            entities::permit_reading(call.tx, &entity)?;
            Reply::ok(restrictions(call.tx, &entity)?)
        })
        .open(),
    ]
}

fn parties(tx: &Transaction, given: Object) -> Result<(Record, i64)> {
    let requirement = tx.numbered(requirements::SET, given.required("requirementId")?)?;
    Ok((requirement, tx.numbered("Users", given.required("accessorId")?)?.id()))
}

fn approve(call: &Call) -> Result<Reply> {
    let (tx, (requirement, accessor)) = (call.tx, parties(call.tx, call.body)?);
    if requirement.id() == LOCK {
        return Err(Code::InvalidValue.because("The lock cannot be approved. It lifts when its cause is gone."));
    }
    if !is_self_signed(&requirement) || accessor != call.user()? {
        require_compliance(tx, "approve a managed requirement, or approve someone else")?;
    }
    let new = tx
        .draft(SET)
        .with("RequirementID", requirement.id())
        .with("AccessorID", accessor)
        .with("CreatedBy", call.user()?);
    let mut json = APPROVAL.show(&find(tx, &requirement, Some(accessor))?.map_or_else(|| tx.insert(new), Ok)?);
    json["state"] = "APPROVED".into();
    Reply::created(json)
}
