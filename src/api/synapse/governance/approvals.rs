//! Approvals.

use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::entities;
use crate::areas::requirements::access_requirements::{self, LOCK, is_self_signed};
use crate::areas::requirements::approvals::{SET, find, restrictions};
use crate::areas::schemas::bindings::require_compliance;
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub const APPROVAL: Shape = Shape(&[
    Id("id", "ID"),
    Plain("requirementId", "RequirementID"),
    Id("accessorId", "AccessorID"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
]);

pub fn routes() -> Vec<Route> {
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

pub fn parties(tx: &Transaction, given: Object) -> Result<(Record, i64)> {
    let requirement = tx.numbered(access_requirements::SET, given.required("requirementId")?)?;
    Ok((requirement, tx.numbered("Users", given.required("accessorId")?)?.id()))
}

pub fn approve(call: &Call) -> Result<Reply> {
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
