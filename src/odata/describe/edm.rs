//! What the model means in OData's terms, decided once for every document.

use serde_json::Value as Json;

use crate::engine::model::{Column, Concurrency, EntitySet, Fallback, Model, Navigation, Operation, Type, Writable};
use crate::store::Value;

pub const CONTAINER: &str = "Container";

pub fn qualified(model: &Model, name: &str) -> String {
    format!("{}.{name}", model.namespace)
}

/// Times are kept in milliseconds. Undeclared, clients take them for whole seconds.
pub fn precision(ty: Type) -> Option<u8> {
    matches!(ty, Type::DateTime | Type::TimeOfDay | Type::Duration).then_some(3)
}

/// The column's fixed default, if JSON has a plain literal for it.
pub fn default_value(column: &Column) -> Option<Json> {
    let Fallback::Value(value) = &column.fallback else { return None };
    match value {
        Value::Integer(truth) if column.ty == Type::Boolean => Some((*truth != 0).into()),
        Value::Integer(number) if column.ty.is_number() => Some((*number).into()),
        Value::Real(number) if number.is_finite() => Some((*number).into()),
        Value::Text(text) => Some(text.as_str().into()),
        _ => None,
    }
}

pub fn is_computed(column: &Column) -> bool {
    matches!(column.writable, Writable::Never | Writable::OnImport)
}

/// The index of the visible time that an update has to send back.
pub fn stamp(set: &EntitySet) -> Option<usize> {
    if let Some(Concurrency::Stamp(column)) = set.concurrency { Some(column) } else { None }
}

/// The navigation that leads back, provided that it names this one in turn, as CSDL demands.
pub fn partner(navigation: &Navigation) -> Option<&'static Navigation> {
    navigation.partner().filter(|partner| partner.partner().is_some_and(|back| std::ptr::eq(back, navigation)))
}

/// Each property here with the one that it refers to, or nothing unless every pair is valid CSDL.
pub fn referential_constraints(set: &EntitySet, navigation: &Navigation) -> Vec<(&'static str, &'static str)> {
    let target = navigation.target();
    let pairs = navigation.pairs().iter().map(|(near, far)| (&set.columns[*near], &target.columns[*far]));
    let is_valid = |(dependent, principal): (&Column, &Column)| {
        !dependent.hidden
            && !principal.hidden
            && dependent.ty == principal.ty
            && dependent.nullable == (principal.nullable || !navigation.required)
    };
    if !navigation.refers || navigation.is_collection || !pairs.clone().all(is_valid) {
        return Vec::new();
    }
    pairs.map(|(dependent, principal)| (dependent.name, principal.name)).collect()
}

/// Whether entities can be created through the navigation, in their parent's body or at its path.
pub fn is_insertable(source: &EntitySet, navigation: &Navigation) -> bool {
    (!navigation.refers || navigation.is_movable(source)) && navigation.target().offers(Operation::Create)
}
