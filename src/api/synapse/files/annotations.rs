//! An entity's annotations.

use serde_json::{Map, Value as Json, json};

use super::entities::{in_path, permitted};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::files::annotations::{show, storable, stored};
use crate::areas::files::entities;
use crate::areas::people::grants::{READ, UPDATE};
use crate::areas::people::teams::signed;
use crate::areas::requirements::{cache, derivation};
use crate::areas::schemas::json_schema;
use crate::areas::shapes::{self, EntityId};
use crate::base::{Code, Result};
use crate::engine::write::Record;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/repo/v1/entity/{id}/annotations2", read).open(),
        Route::get("/repo/v1/entity/{id}/version/{version}/annotations2", read).open(),
        Route::put("/repo/v1/entity/{id}/annotations2", replace),
        Route::get("/repo/v1/entity/{id}/json", subject).open(),
        Route::get("/repo/v1/entity/{id}/derivedKeys", |call| {
            let derived = derivation::of(call.tx, &permitted(call, READ)?)?.derived();
            Reply::ok(json!({ "keys": Vec::from_iter(derived.keys()) }))
        })
        .open(),
    ]
}

/// The actual annotations, and the derived ones if the query asks. Only the current version has any.
pub fn as_asked(call: &Call, entity: &Record) -> Result<Map<String, Json>> {
    let wanted = call.query.optional("includeDerivedAnnotations")?.or(call.query.optional("includeDerived")?);
    let mut annotations = stored(entity);
    if wanted == Some(true) && in_path(call)?.get("VersionNumber") == entity.get("VersionNumber") {
        annotations.extend(derivation::of(call.tx, entity)?.derived());
    }
    Ok(annotations)
}

pub fn read(call: &Call) -> Result<Reply> {
    let entity = permitted(call, READ)?;
    let mut json = show(&entity);
    json["annotations"] = as_asked(call, &entity)?.into();
    Reply::ok(json)
}

pub fn subject(call: &Call) -> Result<Reply> {
    let entity = permitted(call, READ)?;
    let bound = derivation::of(call.tx, &entity)?.bound;
    Reply::ok(json_schema::subject(
        bound.as_ref().map(|bound| &*bound.schema),
        entities::show(&entity),
        &as_asked(call, &entity)?,
    ))
}

pub fn replace(call: &Call) -> Result<Reply> {
    let entity = permitted(call, UPDATE)?;
    if call.body.optional::<EntityId>("id")?.is_some_and(|other| other.0 != entity.id()) {
        return Err(Code::InvalidValue.because(format!("The body is not the annotations of syn{}.", entity.id())));
    }
    let draft = entity.edit().with("AnnotationsJSON", storable(call.body)?);
    shapes::check_etag(&entity, call.body)?;
    let entity = call.tx.update(&entity, signed(call.tx, draft))?;
    cache::settled(call.tx, &entity, Reply::ok(show(&entity))?)
}
