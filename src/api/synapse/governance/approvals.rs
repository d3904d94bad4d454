//! Routes that give and withdraw approvals, and say whether one is needed.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::restriction_information;
use crate::areas::files::entities;
use crate::areas::requirements::{access_requirements, approvals, guards};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::{EntityId, Shape};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

const APPROVAL: Shape = Shape(&[
    Id("id", "ID"),
    Plain("requirementId", "RequirementID"),
    Id("accessorId", "AccessorID"),
    Plain("createdOn", "CreatedOn"),
    Id("createdBy", "CreatedBy"),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/accessApproval", approve),
        Route::delete("/repo/v1/accessApproval", |call| {
            approvals::permit_withdrawal(call.tx)?;
            let (requirement, accessor) = parties(call.tx, call.query)?;
            approvals::withdraw(call.tx, &requirement, accessor)?;
            Reply::DONE
        }),
        Route::ask("/repo/v1/restrictionInformation", |call| {
            if call.body.optional::<&str>("restrictableObjectType")?.is_some_and(|kind| kind != "ENTITY") {
                return Err(Code::InvalidValue.because("restrictableObjectType must be ENTITY."));
            }
            let entity = call.tx.numbered(entities::SET, call.body.required::<EntityId>("objectId")?.0)?;
            guards::permit_reading(call.tx, &entity)?;
            Reply::ok(restriction_information(call.tx, &entity)?)
        })
        .open(),
    ]
}

fn parties(tx: &Transaction, given: Object) -> Result<(Record, i64)> {
    let requirement = tx.numbered(access_requirements::SET, given.required("requirementId")?)?;
    Ok((requirement, tx.numbered("Users", given.required("accessorId")?)?.id()))
}

fn approve(call: &Call) -> Result<Reply> {
    let (requirement, accessor) = parties(call.tx, call.body)?;
    let mut json = APPROVAL.show(&approvals::approve(call.tx, &requirement, accessor)?);
    json["state"] = "APPROVED".into();
    Reply::created(json)
}
