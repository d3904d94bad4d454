//! Organizations, and the versions of the JSON schemas that they register.

use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::closure::Closure;
use super::{bindings, cache, jobs, schema};
use crate::api::rest::{Call, Reply, Route};
use crate::areas::people::{is_admin, role};
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::{Shape, time_text};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation};
use crate::engine::write::{Draft, Record, Transaction};

const ORGANIZATIONS: &str = "SchemaOrganizations";
const VERSIONS: &str = "SchemaVersions";
const REGISTRATION: &str = "schema";
const LONGEST_NAME: usize = 250;

const ORGANIZATION: Shape =
    Shape(&[Id("id", "ID"), Plain("name", "Name"), Plain("createdOn", "CreatedOn"), Id("createdBy", "CreatedBy")]);

pub(super) fn organizations() -> EntitySet {
    EntitySet::new(ORGANIZATIONS, "SchemaOrganization", "The first part of a schema's $id. Its creator owns it.")
        .numbered()
        .columns([
            Column::text("Name").required().unique(),
            Column::int64("CreatedBy").required(),
            Column::timestamp("CreatedOn"),
        ])
        .navigations([Navigation::many("Schemas", VERSIONS, &[("ID", "OrganizationID")])])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

pub(super) fn versions() -> EntitySet {
    EntitySet::new(VERSIONS, "SchemaVersion", "Each registration of a JSON schema. None ever changes.")
        .numbered()
        .columns([
            Column::int64("OrganizationID").required(),
            Column::text("Name").required(),
            Column::text("SemanticVersion"),
        ])
        .columns([Column::int64("CreatedBy").required(), Column::timestamp("CreatedOn")])
        .columns([Column::text("SHA256").required(), Column::text("Json").required()])
        // The ids that it names in $ref, one to a line.
        .columns([Column::text("References").required().hidden()])
        .navigations([Navigation::parent("Organization", ORGANIZATIONS, &[("OrganizationID", "ID")]).back("Schemas")])
        .exposed(Exposure::Served)
        .read_by(&role::ALL)
}

/// The parts of an `$id`.
pub(super) struct SchemaId<'a> {
    organization: &'a str,
    /// The organization's name and the schema's, which is the `$id` that tracks the newest version.
    pub name: &'a str,
    pub version: Option<&'a str>,
}

fn is_name(name: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    name.len() <= LONGEST_NAME && name.split('.').all(is_word)
}

impl<'a> SchemaId<'a> {
    pub fn parse(id: &'a str) -> Option<Self> {
        let is_number = |part: &str| part.parse::<u32>().is_ok_and(|number| number.to_string() == part);
        let is_version =
            |version: &str| (2..=3).contains(&version.split('.').count()) && version.split('.').all(is_number);
        let mut parts = id.splitn(3, '-');
        let (organization, own, version) = (parts.next()?, parts.next()?, parts.next());
        let name = &id[..organization.len() + 1 + own.len()];
        (is_name(organization) && is_name(own) && version.is_none_or(is_version)).then_some(Self {
            organization,
            name,
            version,
        })
    }
}

/// Without a version, it is the one that was registered last.
pub(super) fn find(tx: &Transaction, id: &str) -> Result<Option<Record>> {
    let Some(SchemaId { name, version, .. }) = SchemaId::parse(id) else { return Ok(None) };
    match version {
        Some(version) => tx.find_by(VERSIONS, &[("Name", &name.into()), ("SemanticVersion", &version.into())]),
        None => tx.rows(VERSIONS).equal("Name", name).ordered_by("ID desc").first(),
    }
}

pub(super) fn registered(tx: &Transaction, id: &str) -> Result<Record> {
    find(tx, id)?.ok_or_else(|| Code::NotFound.because(format!("No schema is registered as '{}'.", excerpt(id))))
}

pub(super) fn version_info(tx: &Transaction, version: &Record) -> Result<Json> {
    let (organization, name) = (tx.parent(version, "Organization")?, version.string("Name"));
    let first = tx.rows(VERSIONS).equal("Name", name).first()?;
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

pub(super) fn routes() -> Vec<Route> {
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

fn found(call: &Call) -> Result<Reply> {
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

fn organization(tx: &Transaction, name: &str) -> Result<Record> {
    let unknown = || Code::NotFound.because(format!("There is no organization '{}'.", excerpt(name)));
    tx.find_by(ORGANIZATIONS, &[("Name", &name.into())])?.ok_or_else(unknown)
}

fn register(call: &Call) -> Result<Reply> {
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

fn draft(tx: &Transaction, organization: &Record, id: &SchemaId, document: &Json) -> Result<Draft> {
    let text = document.to_string();
    let digest: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
    let version = tx
        .draft(VERSIONS)
        .with("OrganizationID", organization.id())
        .with("Name", id.name)
        .with("SemanticVersion", id.version);
    let version = version.with("CreatedBy", tx.context.caller.id).with("CreatedOn", tx.context.now);
    Ok(version.with("SHA256", digest).with("Json", text).with("References", schema::references(document)?.join("\n")))
}
