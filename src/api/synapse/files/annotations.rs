//! Routes that read and replace an entity's annotations.

use serde_json::{Map, Value as Json, json};

use super::entities::{in_path, permitted};
use super::refresh::after_refresh_of;
use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::annotations::{self, show, storable, stored};
use crate::areas::files::{Entities, entities};
use crate::areas::people::Access;
use crate::areas::requirements::derivation;
use crate::areas::schemas::bindings::BoundSchema;
use crate::areas::schemas::json_schema;
use crate::areas::shapes::{self, EntityId};
use crate::base::{Code, Result};
use crate::engine::write::Record;

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/entity/{id}/annotations2", read).open(),
        Route::get("/repo/v1/entity/{id}/version/{version}/annotations2", read).open(),
        Route::put("/repo/v1/entity/{id}/annotations2", replace),
        Route::get("/repo/v1/entity/{id}/json", subject).open(),
        Route::get("/repo/v1/entity/{id}/derivedKeys", |call| {
            let derivation = derivation::of(call.tx, &permitted(call, Access::Read)?)?;
            Reply::ok(json!({ "keys": Vec::from_iter(derivation.derived().keys()) }))
        })
        .open(),
    ]
}

/// The stored annotations, and the derived ones if the query asks for them.
fn as_asked(call: &Call, entity: &Record<Entities>) -> Result<Map<String, Json>> {
    let wanted = call.query.optional("includeDerivedAnnotations")?.or(call.query.optional("includeDerived")?);
    match wanted {
        Some(true) => derivation::all_annotations(call.tx, &in_path(call)?, entity),
        _ => Ok(stored(entity)),
    }
}

fn read(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::Read)?;
    let mut json = show(&entity);
    json["annotations"] = as_asked(call, &entity)?.into();
    Reply::ok(json)
}

fn subject(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::Read)?;
    let bound = BoundSchema::in_force(call.tx, &entity)?;
    let schema = bound.as_ref().map(|bound| &*bound.schema);
    Reply::ok(json_schema::subject(schema, entities::document(&entity), &as_asked(call, &entity)?))
}

fn replace(call: &Call) -> Result<Reply> {
    let entity = permitted(call, Access::Update)?;
    if call.body.optional::<EntityId>("id")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("The body is not the annotations of syn{}.", entity.id())));
    }
    let given = storable(call.body)?;
    shapes::check_etag(&entity, call.body)?;
    let entity = annotations::replace(call.tx, &entity, given)?;
    after_refresh_of(call.tx, &entity, Reply::ok(show(&entity))?)
}
