//! JSON schemas: their registry, and their bindings to entities.

pub mod bindings;
pub mod closure;
pub mod json_schema;
pub mod registry;

use crate::engine::model::Declarations;

pub fn declare(sets: &mut Declarations) {
    sets.add_by_name([registry::organizations(), registry::versions(), bindings::set()]);
}
