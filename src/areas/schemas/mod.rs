//! JSON schemas: their registry, and their bindings to entities.

pub mod bindings;
mod closure;
pub mod compliance;
pub mod json_schema;
pub mod registration;
pub mod registry;
mod tables;

pub use tables::{SchemaBindings, SchemaOrganizations, SchemaVersions};

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add(registry::organizations());
    sets.add(registry::versions());
    sets.add(bindings::set());
    tables::link_entities(sets);
}
