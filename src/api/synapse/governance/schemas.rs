//! The schema registry.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::areas::people::is_admin;
use crate::areas::requirements::cache;
use crate::areas::schemas::bindings;
use crate::areas::schemas::closure::Closure;
use crate::areas::schemas::registry::{
    LONGEST_NAME, ORGANIZATIONS, SchemaId, draft, find, is_name, organization, registered, version_info,
};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::Record;

pub const REGISTRATION: &str = "schema";

pub const ORGANIZATION: Shape =
    Shape(&[Id("id", "ID"), Plain("name", "Name"), Plain("createdOn", "CreatedOn"), Id("createdBy", "CreatedBy")]);

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/schema/organization", found),
        Route::get("/repo/v1/schema/organization", |call| {
            Reply::ok(ORGANIZATION.show(&organization(call.tx, call.query.required("name")?)?))
        }),
        Route::post("/repo/v1/schema/type/create/async/start", register),
        Route::get("/repo/v1/schema/type/create/async/get/{token}", |call| jobs::result(call, REGISTRATION)),
        Route::get("/repo/v1/schema/type/registered/{id}", |call| {
            Reply::ok(
                serde_json::from_str(registered(call.tx, call.path.required("id")?)?.string("Json"))
                    .unwrap_or_default(),
            )
        })
        .open(),
    ]
}

pub fn found(call: &Call) -> Result<Reply> {
    let name: &str = call.body.required("organizationName")?;
    if !is_name(name) {
        let rule = format!(
            "organizationName is up to {LONGEST_NAME} letters, digits and '_', in words that start with a letter and have '.' between."
        );
        return Err(Code::InvalidValue.because(rule));
    }
    let organization = call.tx.draft(ORGANIZATIONS).with("Name", name).with("CreatedBy", call.user()?);
    Reply::created(ORGANIZATION.show(&call.tx.insert(organization)?))
}

pub fn register(call: &Call) -> Result<Reply> {
    let (tx, document) = (call.tx, call.body.required::<Object>("schema")?);
    let text: &str = document.required("$id")?;
    // synapseclient sends the address at which the schema will be read. Only its last part is kept.
    let text = text.split_once("/schema/type/registered/").map_or(text, |(_, id)| id);
    let malformed = || format!("$id must be like my.group-name or my.group-name-1.0.0, not '{}'.", excerpt(text));
    let id = SchemaId::parse(text).ok_or_else(|| Code::InvalidValue.because(malformed()))?;
    let (organization, is_dry) = (organization(tx, id.organization)?, call.body.optional("dryRun")? == Some(true));

    let followers = bindings::following(tx, id.name)?;
    let is_guarded = followers.iter().any(|(_, is_guarded)| *is_guarded);
    if is_guarded {
        bindings::require_compliance(tx, "register a version that a binding with access requirements would pick up")?;
    } else if organization.number("CreatedBy") != call.user()? && !is_admin(tx) {
        return Err(Code::Forbidden.because(format!("Only its owner may register schemas of '{}'.", id.organization)));
    }
    if id.version.is_some() && find(tx, text)?.is_some() {
        return Err(Code::InvalidValue.because(format!("'{text}' is registered already, and a version never changes.")));
    }
    let mut document = Json::from(document.0.clone());
    document["$id"] = text.into();
    let version = draft(tx, &organization, &id, &document)?;
    // It must work by itself, and in every bound schema that will pick it up.
    for root in [text].into_iter().chain(followers.iter().map(|(binding, _)| binding.string("SchemaID"))) {
        Closure::of(tx, root, Some(&version))?.compile()?;
    }
    let version = if is_dry { Record::clone(&version) } else { tx.insert(version)? };
    let reply = jobs::finish(tx, REGISTRATION, json!({ "newVersionInfo": version_info(tx, &version)? }))?;
    let stale = followers.iter().filter(|_| !is_dry).map(|(binding, _)| binding.number("EntityID"));
    cache::refresh_then(tx, stale, reply)
}
