//! JSON schemas: their registry, and their bindings to entities.

pub mod bindings;
mod closure;
pub mod compliance;
pub mod json_schema;
pub mod registration;
pub mod registry;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([registry::organizations(), registry::versions(), bindings::set()]);
}
