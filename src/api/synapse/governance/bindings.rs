//! Routes that bind a schema to an entity, and validate the entity against it.

use serde_json::{Value as Json, json};

use super::schemas::version_info;
use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::entities::in_path;
use crate::api::synapse::files::refresh::after_refresh;
use crate::areas::files::Entities;
use crate::areas::people::Access;
use crate::areas::requirements::{derivation, schema_changes};
use crate::areas::schemas::bindings::{self, in_force};
use crate::areas::schemas::{SchemaBindings, registry};
use crate::areas::shapes::{self, EntityId, time_text};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

const SWITCHES: [&str; 2] = ["enableDerivedAnnotations", "automaticallyIncludeDerivedAnnotations"];

pub(super) fn routes() -> Vec<Route> {
    const PATH: &str = "/repo/v1/entity/{id}/schema/binding";
    vec![
        Route::put(PATH, bind),
        Route::get(PATH, |call| Reply::ok(show(call.tx, &in_force(call.tx, &permitted(call, Access::Read)?)?)?)).open(),
        Route::delete(PATH, unbind),
        Route::get("/repo/v1/entity/{id}/schema/validation", validation).open(),
    ]
}

fn permitted(call: &Call, access: Access) -> Result<Record<Entities>> {
    let entity = in_path(call)?;
    bindings::permit(call.tx, &entity, access)?;
    Ok(entity)
}

fn show(tx: &Transaction, binding: &Record<SchemaBindings>) -> Result<Json> {
    let mut json = json!({
        "jsonSchemaVersionInfo": version_info(tx, &registry::registered(tx, binding.get(SchemaBindings::SchemaID))?)?,
        "objectId": binding.get(SchemaBindings::EntityID),
        "objectType": "entity",
        "createdOn": time_text(binding.get(SchemaBindings::CreatedOn)),
        "createdBy": binding.get(SchemaBindings::CreatedBy).to_string(),
    });
    SWITCHES.iter().for_each(|name| json[name] = binding.get(SchemaBindings::EnableDerivedAnnotations).into());
    Ok(json)
}

fn bind(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::Update)?;
    let schema_id = call.body.required("schema$id")?;
    if call.body.optional::<EntityId>("entityId")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("entityId is not syn{}, which the address names.", entity.id())));
    }
    let derives = match (call.body.optional::<bool>(SWITCHES[0])?, call.body.optional(SWITCHES[1])?) {
        (Some(one), Some(other)) if one != other => {
            return Err(Code::InvalidValue.because(format!("{} disagree.", SWITCHES.join(" and "))));
        }
        (one, other) => one.or(other).unwrap_or(false),
    };
    let binding = schema_changes::bind(call.tx, &entity, schema_id, derives)?;
    Reply::ok(show(call.tx, &binding)?).map(after_refresh)
}

fn unbind(call: &Call) -> Result<Reply> {
    schema_changes::unbind(call.tx, &permitted(call, Access::Delete)?)?;
    Reply::DONE.map(after_refresh)
}

fn validation(call: &Call) -> Result<Reply> {
    let tx = call.tx;
    let entity = permitted(call, Access::Read)?;
    let version = registry::registered(tx, in_force(tx, &entity)?.get(SchemaBindings::SchemaID))?;
    let fault = derivation::of(tx, &entity)?.outcome.and_then(|outcome| outcome.fault);
    let mut json = json!({
        "objectId": EntityId(entity.id()).to_string(),
        "objectType": "entity",
        "objectEtag": shapes::etag(&entity),
        "schema$id": version_info(tx, &version)?["$id"],
        "isValid": fault.is_none(),
        "validatedOn": time_text(tx.context.now),
    });
    fault.iter().filter_map(Json::as_object).flatten().for_each(|(name, value)| json[name] = value.clone());
    Reply::ok(json)
}
