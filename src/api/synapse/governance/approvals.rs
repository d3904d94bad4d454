//! Routes that give and withdraw approvals, and say whether one is needed.

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::restriction_information;
use crate::areas::files::Entities;
use crate::areas::people::{Access, Users};
use crate::areas::requirements::{AccessApprovals, AccessRequirements, approvals, guards};
use crate::areas::shapes::{EntityId, Mapping, field};
use crate::base::json::Object;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

const APPROVAL: Mapping<AccessApprovals> = Mapping(&[
    field::id("id", AccessApprovals::ID),
    field::plain("requirementId", AccessApprovals::RequirementID),
    field::id("accessorId", AccessApprovals::AccessorID),
    field::plain("createdOn", AccessApprovals::CreatedOn),
    field::id("createdBy", AccessApprovals::CreatedBy),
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
        Route::reading_post("/repo/v1/restrictionInformation", |call| {
            if call.body.optional::<&str>("restrictableObjectType")?.is_some_and(|kind| kind != "ENTITY") {
                return Err(Code::InvalidValue.because("restrictableObjectType must be ENTITY."));
            }
            let entity = call.tx.get(Entities, call.body.required::<EntityId>("objectId")?.0)?;
            guards::permit(call.tx, &entity, Access::Read)?;
            Reply::ok(restriction_information(call.tx, &entity)?)
        })
        .open(),
    ]
}

fn parties(tx: &Transaction, given: Object) -> Result<(Record<AccessRequirements>, i64)> {
    let requirement = tx.get(AccessRequirements, given.required("requirementId")?)?;
    Ok((requirement, tx.get(Users, given.required("accessorId")?)?.id()))
}

fn approve(call: &Call) -> Result<Reply> {
    let (requirement, accessor) = parties(call.tx, call.body)?;
    let approval = approvals::approve(call.tx, &requirement, accessor, call.body.optional("requirementVersion")?)?;
    let mut json = APPROVAL.show(call.tx, &approval)?;
    json["state"] = "APPROVED".into();
    Reply::created(json)
}
