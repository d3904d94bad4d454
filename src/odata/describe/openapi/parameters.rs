//! Query options, headers and keys.

use serde_json::{Value as Json, json};

use super::{reference, schemas};
use crate::engine::model::{Column, EntitySet, Type};

pub const OF_COLLECTION: &[&str] =
    &["filter", "search", "orderby", "top", "skip", "count", "select", "expand", "compute", "apply", "format"];
pub const OF_ENTITY: &[&str] = &["select", "expand", "compute", "format"];
pub const OF_COUNT: &[&str] = &["filter", "search"];
pub const OF_CHANGE: &[&str] = &[IF_MATCH];

const IF_MATCH: &str = "If-Match";

pub fn shared() -> Json {
    let text = schemas::primitive(Type::String);
    let truth = schemas::primitive(Type::Boolean);
    let amount = json!({ "type": "integer", "minimum": 0 });
    let options = [
        ("filter", &text, "Keeps the entities for which this expression is true."),
        ("search", &text, "Keeps the entities whose text has these words or quoted phrases. Takes AND, OR and NOT."),
        ("orderby", &text, "Expressions to sort by, separated by commas, each with an optional asc or desc."),
        ("top", &amount, "The most entities to return."),
        ("skip", &amount, "How many entities to pass over first."),
        ("count", &truth, "Adds the number of all matching entities as @odata.count."),
        ("select", &text, "The properties to return, separated by commas."),
        ("expand", &text, "The navigations to include, separated by commas, each with its own options in brackets."),
        ("compute", &text, "Further properties, each written as: expression as Name."),
        ("apply", &text, "Transformations such as groupby and aggregate, separated by slashes. They run first."),
        ("format", &text, "The format of the reply, in place of Accept: json, or csv for a collection."),
    ];
    let mut parameters = Json::from_iter(options.map(|(name, schema, description)| {
        (name, json!({ "name": format!("${name}"), "in": "query", "description": description, "schema": schema }))
    }));
    let description = "The ETag that was read. If the entity has changed since, the reply is 412.";
    parameters[IF_MATCH] = json!({ "name": IF_MATCH, "in": "header", "description": description, "schema": text });
    parameters
}

pub fn references(names: &[&str]) -> Json {
    names.iter().map(|name| reference("parameters", name)).collect()
}

pub fn key(set: &EntitySet) -> Json {
    let parameter = |column: &Column| {
        let schema = schemas::primitive(column.ty);
        let mut parameter = json!({ "name": column.name, "in": "path", "required": true, "schema": schema });
        if column.ty == Type::String {
            parameter["description"] = "Write each single quote twice.".into();
        }
        parameter
    };
    set.key_columns().iter().map(parameter).collect()
}

/// What goes in the brackets after the set's name.
pub fn key_template(set: &EntitySet) -> String {
    let placeholder = |column: &Column| match column.ty {
        Type::String => format!("'{{{}}}'", column.name),
        Type::Duration => format!("duration'{{{}}}'", column.name),
        _ => format!("{{{}}}", column.name),
    };
    match set.key_columns() {
        [only] => placeholder(only),
        parts => parts.iter().map(|part| format!("{}={}", part.name, placeholder(part))).collect::<Vec<_>>().join(","),
    }
}
