//! Registering a version of a schema.

use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use super::closure::Closure;
use super::compliance::require_compliance;
use super::registry::{self, SchemaId};
use super::tables::{SchemaBindings, SchemaOrganizations, SchemaVersions};
use super::{bindings, json_schema};
use crate::areas::people::is_admin;
use crate::base::{Code, Result};
use crate::engine::write::{Draft, Record, Transaction};

fn draft(
    tx: &Transaction,
    organization: &Record<SchemaOrganizations>,
    id: &SchemaId,
    document: &Json,
) -> Result<Draft<SchemaVersions>> {
    let text = document.to_string();
    let digest: String = Sha256::digest(&text).iter().map(|byte| format!("{byte:02x}")).collect();
    let version = tx
        .draft(SchemaVersions)
        .with(SchemaVersions::OrganizationID, organization.id())
        .with(SchemaVersions::Name, id.name)
        .with(SchemaVersions::SemanticVersion, id.version);
    let version = version
        .with(SchemaVersions::CreatedBy, tx.context.caller.user()?)
        .with(SchemaVersions::CreatedOn, tx.context.now);
    Ok(version
        .with(SchemaVersions::SHA256, digest)
        .with(SchemaVersions::Json, text)
        .with(SchemaVersions::References, json_schema::references(document)?.join("\n")))
}

/// No stored version has this id.
pub const UNSAVED: i64 = 0;

/// A version that has passed every check, and is not stored yet.
pub struct Registration {
    pub draft: Draft<SchemaVersions>,
    /// The row that the draft would become, with [`UNSAVED`] for its id.
    pub preview: Record<SchemaVersions>,
    /// The entities whose bindings will pick it up.
    pub affected: Vec<i64>,
}

impl Registration {
    pub fn check(
        tx: &Transaction,
        organization: &Record<SchemaOrganizations>,
        id: &SchemaId,
        mut document: Json,
    ) -> Result<Self> {
        let followers = bindings::following(tx, id.name)?;
        if followers.iter().any(|(_, guards)| *guards) {
            require_compliance(tx, "register a version that a binding with access requirements would pick up")?;
        } else if Some(organization.get(SchemaOrganizations::CreatedBy)) != tx.context.caller.id && !is_admin(tx) {
            let name = id.organization;
            return Err(Code::Forbidden.because(format!("Only its owner may register schemas of '{name}'.")));
        }
        if id.version.is_some() && registry::find(tx, id.whole)?.is_some() {
            let problem = format!("'{}' is registered already, and a version never changes.", id.whole);
            return Err(Code::InvalidValue.because(problem));
        }
        document["$id"] = id.whole.into();
        let preview = draft(tx, organization, id, &document)?.with(SchemaVersions::ID, UNSAVED).to_record()?;
        // It must compile by itself, and within every bound schema that will pick it up.
        for root in
            [id.whole].into_iter().chain(followers.iter().map(|(binding, _)| binding.get(SchemaBindings::SchemaID)))
        {
            Closure::of(tx, root, Some(&preview))?.compile()?;
        }
        let affected = followers.iter().map(|(binding, _)| binding.get(SchemaBindings::EntityID)).collect();
        Ok(Self { draft: draft(tx, organization, id, &document)?, preview, affected })
    }
}
