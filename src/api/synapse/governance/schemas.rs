//! Routes of the schema registry.

use serde_json::{Value as Json, json};

use crate::api::rest::{Call, Reply, Route};
use crate::api::synapse::files::jobs;
use crate::api::synapse::files::refresh::after_refresh;
use crate::areas::requirements::schema_changes;
use crate::areas::schemas::registration::Registration;
use crate::areas::schemas::registry::{self, SchemaId, organization, registered};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::{Shape, time_text};
use crate::base::Result;
use crate::base::json::Object;
use crate::engine::write::{Record, Transaction};

const REGISTRATION: &str = "schema";

const ORGANIZATION: Shape =
    Shape(&[Id("id", "ID"), Plain("name", "Name"), Plain("createdOn", "CreatedOn"), Id("createdBy", "CreatedBy")]);

pub(super) fn routes() -> Vec<Route> {
    vec![
        Route::post("/repo/v1/schema/organization", create_organization),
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

fn register(call: &Call) -> Result<Reply> {
    let tx = call.tx;
    let document: Object = call.body.required("schema")?;
    let id = SchemaId::given(document.required("$id")?)?;
    let organization = organization(tx, id.organization)?;
    let is_dry_run = call.body.optional("dryRun")?.unwrap_or(false);
    let registration = Registration::check(tx, &organization, &id, document.0.clone().into())?;
    let version =
        if is_dry_run { Record::clone(&registration.version) } else { schema_changes::register(tx, registration)? };
    jobs::finish(tx, REGISTRATION, &json!({ "newVersionInfo": version_info(tx, &version)? })).map(after_refresh)
}

pub fn version_info(tx: &Transaction, version: &Record) -> Result<Json> {
    let (organization, name) = (tx.parent(version, "Organization")?, version.string("Name"));
    let first = registry::first_version(tx, name)?;
    let semantic = version.text("SemanticVersion");
    let mut info = json!({
        "organizationId": organization.id().to_string(),
        "organizationName": organization.string("Name"),
        "schemaId": first.map(|first| first.id().to_string()),
        "schemaName": name.split_once('-').map(|(_, own)| own),
        "versionId": version.text("ID"),
        "$id": semantic.as_ref().map_or_else(|| name.to_owned(), |semantic| format!("{name}-{semantic}")),
        "semanticVersion": semantic,
        "jsonSHA256Hex": version.string("SHA256"),
        "createdOn": time_text(version.number("CreatedOn")),
        "createdBy": version.text("CreatedBy"),
    });
    info.as_object_mut().into_iter().for_each(|fields| fields.retain(|_, value| !value.is_null()));
    Ok(info)
}

fn create_organization(call: &Call) -> Result<Reply> {
    let organization = registry::create_organization(call.tx, call.body.required("organizationName")?)?;
    Reply::created(ORGANIZATION.show(&organization))
}
