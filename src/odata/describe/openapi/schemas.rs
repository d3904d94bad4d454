//! The shapes of bodies. A name with a hyphen or a dot cannot clash with an entity type's.

use serde_json::{Value as Json, json};

use super::reference;
use crate::engine::model::{Action, Column, EntitySet, Model, Navigation, Operation, Type, Writable};
use crate::odata::describe::edm;

const ERROR: &str = "odata.error";

/// The bodies that belong to a set.
#[derive(Clone, Copy)]
pub enum BodyKind {
    Entity,
    Collection,
    Create,
    Update,
}

impl BodyKind {
    fn name(self, set: &EntitySet) -> String {
        let suffix = match self {
            Self::Entity => "",
            Self::Collection => "-collection",
            Self::Create => "-create",
            Self::Update => "-update",
        };
        format!("{}{suffix}", set.type_name)
    }

    pub fn of(self, set: &EntitySet) -> Json {
        reference("schemas", &self.name(set))
    }
}

pub fn all(model: &Model) -> Json {
    let mut schemas = json!({});
    for set in &model.sets {
        schemas[BodyKind::Entity.name(set)] = entity(set);
        schemas[BodyKind::Collection.name(set)] = collection(set);
        if set.offers(Operation::Create) {
            schemas[BodyKind::Create.name(set)] = create(set);
        }
        if set.offers(Operation::Update) {
            schemas[BodyKind::Update.name(set)] = update(set);
        }
    }
    schemas[ERROR] = error_body();
    schemas
}

pub fn error() -> Json {
    reference("schemas", ERROR)
}

pub fn bytes() -> Json {
    json!({ "type": "string", "format": "binary" })
}

pub fn primitive(ty: Type) -> Json {
    let formatted = |kind, format| json!({ "type": kind, "format": format });
    match ty {
        Type::Null | Type::String => json!({ "type": "string" }),
        Type::Boolean => json!({ "type": "boolean" }),
        Type::Int16 => json!({ "type": "integer", "format": "int32", "minimum": i16::MIN, "maximum": i16::MAX }),
        Type::Int32 => formatted("integer", "int32"),
        Type::Int64 => formatted("integer", "int64"),
        Type::Decimal => formatted("number", "decimal"),
        Type::Double => formatted("number", "double"),
        Type::DateTime => formatted("string", "date-time"),
        Type::Date => formatted("string", "date"),
        // The format `time` would demand a zone.
        Type::TimeOfDay => json!({ "type": "string", "example": "15:51:04" }),
        Type::Duration => formatted("string", "duration"),
        Type::Guid => formatted("string", "uuid"),
        Type::Binary => formatted("string", "base64url"),
    }
}

pub fn action_parameters(action: &Action) -> Json {
    object(action.parameters.iter().map(|column| (column.name.to_owned(), nullable(primitive(column.ty)))))
}

/// No property is required, because `$select` can leave any out.
fn entity(set: &EntitySet) -> Json {
    let etag = set.concurrency.map(|_| ("@odata.etag".to_owned(), primitive(Type::String)));
    let properties = set.properties().map(|(_, column)| property(column));
    let expansions = set.visible_navigations().map(|navigation| related(navigation, BodyKind::Entity));
    object(etag.into_iter().chain(properties).chain(expansions))
}

fn collection(set: &EntitySet) -> Json {
    json!({
        "type": "object",
        "required": ["value"],
        "properties": {
            "@odata.count": primitive(Type::Int64),
            "value": { "type": "array", "items": BodyKind::Entity.of(set) },
            "@odata.nextLink": { "type": "string", "description": "The next page, when there is one." },
        },
    })
}

/// No property is required, because a parent or the set's rules may supply any.
fn create(set: &EntitySet) -> Json {
    let properties = set.properties().filter(|(_, column)| !edm::is_computed(column)).map(|(_, column)| {
        let (name, mut schema) = property(column);
        if let Some(default) = edm::default_value(column) {
            schema["default"] = default;
        }
        (name, schema)
    });
    let is_bindable = |navigation: &&Navigation| {
        navigation.refers && navigation.pairs().iter().all(|(near, _)| !edm::is_computed(&set.columns[*near]))
    };
    let bindings = set.visible_navigations().filter(is_bindable).map(binding);
    let nested = set.visible_navigations().filter(|navigation| edm::is_insertable(set, navigation));
    object(properties.chain(bindings).chain(nested.map(|navigation| related(navigation, BodyKind::Create))))
}

fn update(set: &EntitySet) -> Json {
    let properties = set
        .properties()
        .filter(|(index, column)| column.writable == Writable::Always || edm::stamp(set) == Some(*index))
        .map(|(_, column)| property(column));
    let bindings = set.visible_navigations().filter(|navigation| navigation.is_movable(set)).map(binding);
    let mut schema = object(properties.chain(bindings));
    if let Some(stamp) = edm::stamp(set) {
        schema["properties"][set.columns[stamp].name]["description"] =
            "The value that was read. An update must send this or If-Match.".into();
    }
    schema
}

fn error_body() -> Json {
    let text = primitive(Type::String);
    let error = json!({
        "type": "object",
        "required": ["code", "message"],
        "properties": { "code": text, "message": text, "target": text },
    });
    json!({ "type": "object", "required": ["error"], "properties": { "error": error } })
}

fn property(column: &Column) -> (String, Json) {
    let schema = primitive(column.ty);
    (column.name.to_owned(), if column.nullable { nullable(schema) } else { schema })
}

fn related(navigation: &Navigation, shape: BodyKind) -> (String, Json) {
    let target = shape.of(navigation.target());
    let schema = match (navigation.is_collection, navigation.required) {
        (true, _) => json!({ "type": "array", "items": target }),
        (false, true) => target,
        // Whatever stands beside a `$ref` is ignored.
        (false, false) => nullable(json!({ "type": "object", "allOf": [target] })),
    };
    (navigation.name.to_owned(), schema)
}

fn binding(navigation: &Navigation) -> (String, Json) {
    let description = format!("The URL of one of the {}.", navigation.target().name);
    (format!("{}@odata.bind", navigation.name), json!({ "type": "string", "description": description }))
}

fn nullable(mut schema: Json) -> Json {
    schema["nullable"] = true.into();
    schema
}

fn object(properties: impl Iterator<Item = (String, Json)>) -> Json {
    json!({ "type": "object", "properties": Json::from_iter(properties) })
}
