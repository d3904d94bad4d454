//! The routes that make, read, change and delete entities and their access lists.

use serde_json::json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::downloads::access;
use crate::areas::files::bundle::contents;
use crate::areas::files::entities::{self, ENTITY, PROJECT, SET, TYPES, permit_reading};
use crate::areas::files::versions;
use crate::areas::people::grants::{self, DELETE, DOWNLOAD, READ, UPDATE};
use crate::areas::people::teams::signed;
use crate::areas::requirements::{approvals, cache};
use crate::areas::shapes::{EntityId, concrete_type};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Record, Transaction};

pub fn routes() -> Vec<Route> {
    let read = |call: &Call| Reply::ok(entities::show(&permitted(call, READ)?));
    vec![
        Route::post("/repo/v1/entity", create),
        Route::get("/repo/v1/entity/{id}", read).open(),
        Route::get("/repo/v1/entity/{id}/version/{version}", read).open(),
        Route::put("/repo/v1/entity/{id}", update),
        Route::delete("/repo/v1/entity/{id}", |call| call.tx.delete(&permitted(call, DELETE)?).and(Reply::DONE)),
        Route::ask("/repo/v1/entity/child", child).open(),
        Route::ask("/repo/v1/entity/{id}/bundle2", bundle).open(),
        Route::ask("/repo/v1/entity/{id}/version/{version}/bundle2", bundle).open(),
        Route::get("/repo/v1/entity/{id}/acl", |call| access_list(call.tx, &permitted(call, READ)?)).open(),
        Route::put("/repo/v1/entity/{id}/acl", replace_access_list),
    ]
}

pub fn entity_type(call: &Call) -> Result<&'static str> {
    let given: &str = call.body.required("concreteType")?;
    let known = TYPES.iter().find(|(_, name)| concrete_type(name) == given).map(|(entity_type, _)| *entity_type);
    known.ok_or_else(|| {
        let start = concrete_type("");
        Code::InvalidValue
            .because(format!("concreteType must be {start}Project, .Folder or .FileEntity, not '{}'.", excerpt(given)))
    })
}

pub fn create(call: &Call) -> Result<Reply> {
    let draft = ENTITY.fill(call.tx.draft(SET).with("EntityType", entity_type(call)?), call.body)?;
    Reply::created(entities::show(&call.tx.insert(signed(call.tx, draft))?))
}

pub fn update(call: &Call) -> Result<Reply> {
    let (tx, entity) = (call.tx, in_path(call)?);
    let only_moves = !grants::holds(tx, &entity, UPDATE)? && entities::is_in_care(tx, &entity)?;
    if !only_moves {
        grants::require(tx, &entity, UPDATE)?;
    }
    if call.body.has("concreteType") && !entities::is(&entity, entity_type(call)?) {
        return Err(Code::InvalidValue.because("concreteType cannot be changed."));
    }
    let draft = ENTITY.revise(&entity, call.body)?;
    if only_moves
        && ["Name", "Description", "VersionLabel", "FileHandleID"]
            .iter()
            .any(|column| draft.changes(Some(&entity), column))
    {
        grants::require(tx, &entity, UPDATE)?;
    }
    let entity = tx.update(&entity, signed(tx, draft))?;
    cache::settled(tx, &entity, Reply::ok(entities::show(&entity))?)
}

/// Without a parent, it looks for a project.
pub fn child(call: &Call) -> Result<Reply> {
    let (parent, name) =
        (call.body.optional::<EntityId>("parentId")?.map(|id| id.0), call.body.required("entityName")?);
    parent.iter().try_for_each(|parent| grants::require(call.tx, &call.tx.numbered(SET, *parent)?, READ))?;
    let child = entities::child(call.tx, parent, name)?;
    let child = child.ok_or_else(|| Code::NotFound.because(format!("Nothing there is named '{}'.", excerpt(name))))?;
    grants::require(call.tx, &child, READ)?;
    Reply::ok(json!({ "id": EntityId(child.id()).to_string() }))
}

pub fn bundle(call: &Call) -> Result<Reply> {
    let entity = permitted(call, READ)?;
    let mut bundle = contents(call.tx, &entity, access::refusal(call.tx, &entity)?.is_none())?;
    bundle["entityType"] = entity.string("EntityType").into();
    bundle["restrictionInformation"] = approvals::restrictions(call.tx, &entity)?;
    Reply::ok(bundle)
}

pub fn access_list(tx: &Transaction, entity: &Record) -> Result<Reply> {
    Reply::ok(grants::show(tx, entity, EntityId(entity.number("ProjectID")).to_string())?)
}

pub fn replace_access_list(call: &Call) -> Result<Reply> {
    let entity = permitted(call, grants::CHANGE_PERMISSIONS)?;
    let (id, project) = (EntityId(entity.id()), EntityId(entity.number("ProjectID")));
    if !entities::is(&entity, PROJECT) {
        return Err(
            Code::InvalidValue.because(format!("{id} has the access list of its project. Change that of {project}."))
        );
    }
    if call.body.optional::<EntityId>("id")?.is_some_and(|other| other.0 != id.0) {
        return Err(Code::InvalidValue.because(format!("The body is not the access list of {id}.")));
    }
    grants::replace(call.tx, &entity, call.body, &[READ, DOWNLOAD])?;
    access_list(call.tx, &entity)
}

pub fn in_path(call: &Call) -> Result<Record> {
    call.tx.numbered(SET, call.path.required::<EntityId>("id")?.0)
}

/// The entity in the path, at the version that the path names, if the caller holds `access` on it.
pub fn permitted(call: &Call, access: &str) -> Result<Record> {
    let entity = in_path(call)?;
    if access == READ { permit_reading(call.tx, &entity) } else { grants::require(call.tx, &entity, access) }?;
    versions::at(call.tx, entity, call.path.optional("version")?)
}
