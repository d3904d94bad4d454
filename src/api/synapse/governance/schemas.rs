//! Routes of the schema registry.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::api::synapse::files::refresh::after_refresh;
use crate::areas::files::JobKind;
use crate::areas::requirements::schema_changes;
use crate::areas::schemas::registration::{Registration, UNSAVED};
use crate::areas::schemas::registry::{self, SchemaId, organization, registered};
use crate::areas::schemas::{SchemaOrganizations, SchemaVersions};
use crate::areas::shapes::{Mapping, field, time_text};
use crate::base::Result;
use crate::base::json::Object;
use crate::engine::write::{Record, Transaction};

const ORGANIZATION: Mapping<SchemaOrganizations> = Mapping(&[
    field::id("id", SchemaOrganizations::ID),
    field::plain("name", SchemaOrganizations::Name),
    field::plain("createdOn", SchemaOrganizations::CreatedOn),
    field::id("createdBy", SchemaOrganizations::CreatedBy),
]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/schema/organization", create_organization),
        Route::get("/repo/v1/schema/organization", |call| {
            Reply::ok(ORGANIZATION.show(call.tx, &organization(call.tx, call.query.required("name")?)?)?)
        }),
        Route::post("/repo/v1/schema/type/create/async/start", register),
        Route::get("/repo/v1/schema/type/create/async/get/{token}", |call| {
            jobs::result(call, JobKind::SchemaRegistration)
        }),
        Route::get("/repo/v1/schema/type/registered/{id}", |call| {
            Reply::ok(
                serde_json::from_str(registered(call.tx, call.path.required("id")?)?.get(SchemaVersions::Json))
                    .unwrap_or_default(),
            )
        })
        .open(),
    ]
}

fn register(call: &Call) -> Result<Reply> {
    let tx = call.tx;
    let document: Object = call.body.required("schema")?;
    let id = SchemaId::given(document.required("$id")?)?;
    let organization = organization(tx, id.organization)?;
    let is_dry_run = call.body.optional("dryRun")?.unwrap_or(false);
    let registration = Registration::check(tx, &organization, &id, document.0.clone().into())?;
    let version = if is_dry_run { registration.preview } else { schema_changes::register(tx, registration)? };
    jobs::finish(tx, JobKind::SchemaRegistration, &json!({ "newVersionInfo": version_info(tx, &version)? }))
        .map(after_refresh)
}

pub fn version_info(tx: &Transaction, version: &Record<SchemaVersions>) -> Result<Json> {
    let organization = tx.parent(version, SchemaVersions::Organization)?;
    let name = version.get(SchemaVersions::Name);
    let first = registry::first_version(tx, name)?;
    let semantic = version.to_text(SchemaVersions::SemanticVersion);
    let mut info = json!({
        "organizationId": organization.id().to_string(),
        "organizationName": organization.get(SchemaOrganizations::Name),
        "schemaId": first.map(|first| first.id().to_string()),
        "schemaName": name.split_once('-').map(|(_, own)| own),
        "versionId": (version.id() != UNSAVED).then(|| version.id().to_string()),
        "$id": semantic.as_ref().map_or_else(|| name.to_owned(), |semantic| format!("{name}-{semantic}")),
        "semanticVersion": semantic,
        "jsonSHA256Hex": version.get(SchemaVersions::SHA256),
        "createdOn": time_text(version.get(SchemaVersions::CreatedOn)),
        "createdBy": version.to_text(SchemaVersions::CreatedBy),
    });
    info.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    Ok(info)
}

fn create_organization(call: &Call) -> Result<Reply> {
    let organization = registry::create_organization(call.tx, call.body.required("organizationName")?)?;
    Reply::created(ORGANIZATION.show(call.tx, &organization)?)
}
