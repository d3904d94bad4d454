//! Schema bindings.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::in_path;
use crate::areas::people::grants::{DELETE, READ, UPDATE};
use crate::areas::requirements::{cache, derivation};
use crate::areas::schemas::bindings::{SET, clear, in_force, is_compliance};
use crate::areas::schemas::registry;
use crate::areas::shapes::{self, EntityId, time_text};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub const SWITCHES: [&str; 2] = ["enableDerivedAnnotations", "automaticallyIncludeDerivedAnnotations"];

pub fn routes() -> Vec<Route> {
    const PATH: &str = "/repo/v1/entity/{id}/schema/binding";
    vec![
        Route::put(PATH, bind),
        Route::get(PATH, |call| Reply::ok(show(call.tx, &in_force(call.tx, &permitted(call, READ)?)?.binding)?)).open(),
        Route::delete(PATH, unbind),
        Route::get("/repo/v1/entity/{id}/schema/validation", validation).open(),
    ]
}

pub fn permitted(call: &Call, access: &str) -> Result<Record> {
    if is_compliance(call.tx) { in_path(call) } else { crate::api::synapse::files::entities::permitted(call, access) }
}

pub fn show(tx: &Transaction, binding: &Record) -> Result<Json> {
    let mut json = json!({
        "jsonSchemaVersionInfo": registry::version_info(tx, &registry::registered(tx, binding.string("SchemaID"))?)?,
        "objectId": binding.number("EntityID"),
        "objectType": "entity",
        "createdOn": time_text(binding.number("CreatedOn")),
        "createdBy": binding.number("CreatedBy").to_string(),
    });
    SWITCHES.iter().for_each(|name| json[name] = binding.flag("EnableDerivedAnnotations").into());
    Ok(json)
}

pub fn bind(call: &Call) -> Result<Reply> {
    let (tx, entity, id) = (call.tx, permitted(call, UPDATE)?, call.body.required::<&str>("schema$id")?);
    if call.body.optional::<EntityId>("entityId")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("entityId is not syn{}, which the address names.", entity.id())));
    }
    let derives = match (call.body.optional::<bool>(SWITCHES[0])?, call.body.optional(SWITCHES[1])?) {
        (Some(one), Some(other)) if one != other => {
            return Err(Code::InvalidValue.because(format!("{} disagree.", SWITCHES.join(" and "))));
        }
        (one, other) => one.or(other),
    };
    clear(tx, &entity)?;
    registry::registered(tx, id)?;
    let binding =
        tx.draft(SET).with("EntityID", entity.id()).with("SchemaID", id).with("EnableDerivedAnnotations", derives);
    let binding = tx.insert(binding.with("CreatedBy", call.user()?))?;
    cache::refresh_then(tx, [entity.id()], Reply::ok(show(tx, &binding)?)?)
}

pub fn unbind(call: &Call) -> Result<Reply> {
    let entity = permitted(call, DELETE)?;
    if call.tx.first_related(&entity, "Binding")?.is_none() {
        return Err(Code::NotFound.because(format!("syn{} has no binding of its own.", entity.id())));
    }
    clear(call.tx, &entity)?;
    cache::refresh_then(call.tx, [entity.id()], Reply::DONE?)
}

pub fn validation(call: &Call) -> Result<Reply> {
    let (tx, entity) = (call.tx, permitted(call, READ)?);
    let version = registry::registered(tx, in_force(tx, &entity)?.binding.string("SchemaID"))?;
    let fault = derivation::of(tx, &entity)?.outcome.and_then(|outcome| outcome.fault);
    let mut json = json!({
        "objectId": EntityId(entity.id()).to_string(),
        "objectType": "entity",
        "objectEtag": shapes::etag(&entity),
        "schema$id": registry::version_info(tx, &version)?["$id"],
        "isValid": fault.is_none(),
        "validatedOn": time_text(tx.context.now),
    });
    fault.iter().filter_map(Json::as_object).flatten().for_each(|(name, value)| json[name] = value.clone());
    Reply::ok(json)
}
