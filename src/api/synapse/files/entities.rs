//! The routes that make, read, change and delete entities and their access lists.

use serde_json::{Value as Json, json};

use super::refresh::after_refresh_of;
use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::access_lists;
use crate::areas::downloads::access;
use crate::areas::files::bundle::contents;
use crate::areas::files::entities::{self, ENTITY};
use crate::areas::files::{Entities, EntityType, versions};
use crate::areas::people::{Access, by_caller};
use crate::areas::requirements::access_requirements::is_self_signed;
use crate::areas::requirements::applicable::Applicable;
use crate::areas::requirements::approvals;
use crate::areas::requirements::guards::{self, EntityUpdate};
use crate::areas::shapes::EntityId;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

pub(super) fn routes() -> Vec<Route> {
    let read = |call: &Call| Reply::ok(show(call.tx, &permitted(call, Access::Read)?)?);
    vec![
        Route::post("/repo/v1/entity", create),
        Route::get("/repo/v1/entity/{id}", read).open(),
        Route::get("/repo/v1/entity/{id}/version/{version}", read).open(),
        Route::put("/repo/v1/entity/{id}", update),
        Route::delete("/repo/v1/entity/{id}", |call| {
            call.tx.delete(&permitted(call, Access::Delete)?).and(Reply::DONE)
        }),
        Route::reading_post("/repo/v1/entity/child", child).open(),
        Route::reading_post("/repo/v1/entity/{id}/bundle2", bundle).open(),
        Route::reading_post("/repo/v1/entity/{id}/version/{version}/bundle2", bundle).open(),
        Route::get("/repo/v1/entity/{id}/acl", |call| access_list(call.tx, &permitted(call, Access::Read)?)).open(),
        Route::put("/repo/v1/entity/{id}/acl", replace_access_list),
    ]
}

fn entity_type(call: &Call) -> Result<EntityType> {
    let given: &str = call.body.required("concreteType")?;
    EntityType::ALL.iter().copied().find(|known| known.concrete_type() == given).ok_or_else(|| {
        let first = EntityType::Project.concrete_type();
        Code::InvalidValue
            .because(format!("concreteType must be {first}, .Folder or .FileEntity, not '{}'.", excerpt(given)))
    })
}

fn create(call: &Call) -> Result<Reply> {
    let draft = ENTITY.fill(call.tx.draft(Entities).with(Entities::EntityType, entity_type(call)?), call.body)?;
    Reply::created(show(call.tx, &call.tx.insert(by_caller(call.tx, draft)?)?)?)
}

fn update(call: &Call) -> Result<Reply> {
    let entity = in_path(call)?;
    let update = EntityUpdate::permit(call.tx, &entity)?;
    if call.body.has("concreteType") && entity.get(Entities::EntityType) != entity_type(call)? {
        return Err(Code::InvalidValue.because("concreteType cannot be changed."));
    }
    let entity = update.apply(call.tx, ENTITY.revise(&entity, call.body)?)?;
    after_refresh_of(call.tx, &entity, Reply::ok(show(call.tx, &entity)?)?)
}

fn child(call: &Call) -> Result<Reply> {
    let parent = call.body.optional::<EntityId>("parentId")?.map(|id| id.0);
    let child = entities::readable_child(call.tx, parent, call.body.required("entityName")?)?;
    Reply::ok(json!({ "id": EntityId(child.id()).to_string() }))
}

fn bundle(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::Read)?;
    let mut bundle = contents(call.tx, &entity, access::refusal(call.tx, &entity)?.is_none())?;
    bundle["entityType"] = entity.get(Entities::EntityType).stored().into();
    bundle["restrictionInformation"] = restriction_information(call.tx, &entity)?;
    Reply::ok(bundle)
}

fn access_list(tx: &Transaction, entity: &Record<Entities>) -> Result<Reply> {
    Reply::ok(access_lists::show(tx, entity, EntityId(entity.get(Entities::ProjectID)).to_string())?)
}

fn replace_access_list(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::ChangePermissions)?;
    entities::require_own_access_list(&entity)?;
    if call.body.optional::<EntityId>("id")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("The body is not the access list of syn{}.", entity.id())));
    }
    access_lists::replace(call.tx, &entity, call.body)?;
    access_list(call.tx, &entity)
}

pub fn in_path(call: &Call) -> Result<Record<Entities>> {
    call.tx.get(Entities, call.path.required::<EntityId>("id")?.0)
}

/// The entity in the path, at the version that the path names, if the caller holds `access` on it.
pub fn permitted(call: &Call, access: Access) -> Result<Record<Entities>> {
    let entity = in_path(call)?;
    guards::permit(call.tx, &entity, access)?;
    versions::at(call.tx, entity, call.path.optional("version")?)
}

pub fn restriction_information(tx: &Transaction, entity: &Record<Entities>) -> Result<Json> {
    let applicable = Applicable::to(tx, entity.id())?;
    let level = match applicable.requirements.as_slice() {
        [] => "OPEN",
        all if all.iter().all(is_self_signed) => "RESTRICTED_BY_TERMS_OF_USE",
        _ => "CONTROLLED_BY_ACT",
    };
    let has_unmet = !approvals::unmet(tx, &applicable)?.is_empty();
    Ok(json!({ "restrictionLevel": level, "hasUnmetAccessRequirement": has_unmet }))
}

fn show(tx: &Transaction, entity: &Record<Entities>) -> Result<Json> {
    Ok(entities::document(&tx.masked(entity)?))
}
