//! Changes to the schema in force on an entity. Each refreshes what is derived from it.

use super::cache;
use crate::areas::files::Entities;
use crate::areas::schemas::bindings::BoundSchema;
use crate::areas::schemas::compliance::require_compliance;
use crate::areas::schemas::registration::Registration;
use crate::areas::schemas::{SchemaBindings, SchemaVersions, registry};
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};

pub fn register(tx: &Transaction, registration: Registration) -> Result<Record<SchemaVersions>> {
    let version = tx.insert(registration.draft)?;
    cache::refresh_all(tx, registration.affected)?;
    Ok(version)
}

pub fn bind(
    tx: &Transaction,
    entity: &Record<Entities>,
    schema_id: &str,
    derives: bool,
) -> Result<Record<SchemaBindings>> {
    remove_own_binding(tx, entity)?;
    registry::registered(tx, schema_id)?;
    let binding = tx.insert(
        tx.draft(SchemaBindings)
            .with(SchemaBindings::EntityID, entity.id())
            .with(SchemaBindings::SchemaID, schema_id)
            .with(SchemaBindings::EnableDerivedAnnotations, derives)
            .with(SchemaBindings::CreatedBy, tx.context.caller.user()?),
    )?;
    cache::refresh_all(tx, [entity.id()])?;
    Ok(binding)
}

pub fn unbind(tx: &Transaction, entity: &Record<Entities>) -> Result<()> {
    if tx.first_related(entity, Entities::Binding)?.is_none() {
        return Err(Code::NotFound.because(format!("syn{} has no binding of its own.", entity.id())));
    }
    remove_own_binding(tx, entity)?;
    cache::refresh_all(tx, [entity.id()])
}

/// Any change to the binding in force starts here, so this is where it is guarded.
fn remove_own_binding(tx: &Transaction, entity: &Record<Entities>) -> Result<()> {
    if BoundSchema::in_force(tx, entity)?.is_some_and(|bound| bound.guards()) {
        require_compliance(tx, "change, remove or shadow a binding that derives access requirements")?;
    }
    tx.related(entity, Entities::Binding)?.iter().try_for_each(|binding| tx.delete(binding))
}
