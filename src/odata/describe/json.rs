//! CSDL JSON. Unlike in XML, a member is a string and not nullable unless it says otherwise.

use serde_json::{Value as Json, json};

use super::annotations::{self, Annotation, Expression};
use super::edm;
use crate::engine::Version;
use crate::engine::model::{Action, Column, EntitySet, Model, Navigation, Type};

pub fn document(model: &Model, version: Version) -> Json {
    let references = annotations::VOCABULARIES.map(|vocabulary| {
        (annotations::vocabulary_url(vocabulary, "json"), json!({ "$Include": [{ "$Namespace": vocabulary }] }))
    });
    json!({
        "$Version": version.number(),
        "$EntityContainer": edm::qualified(model, edm::CONTAINER),
        "$Reference": Json::from_iter(references),
        model.namespace: schema(model),
    })
}

fn schema(model: &Model) -> Json {
    let mut schema = json!({});
    for set in &model.sets {
        schema[set.type_name] = entity_type(model, set);
    }
    for declared in &model.actions {
        schema[declared.name] = json!([action(model, declared)]);
    }
    schema[edm::CONTAINER] = container(model);
    annotated(schema, annotations::of_schema())
}

fn entity_type(model: &Model, set: &EntitySet) -> Json {
    let key: Json = set.key_columns().iter().map(|column| column.name).collect();
    let mut entity = json!({ "$Kind": "EntityType", "$Key": key });
    flag(&mut entity, "$HasStream", set.media.is_some());
    for (index, column) in set.properties() {
        entity[column.name] = annotated(property(column), annotations::of_property(set, index));
    }
    for navigation in set.visible_navigations() {
        entity[navigation.name] = navigation_property(model, set, navigation);
    }
    entity
}

fn property(column: &Column) -> Json {
    let mut property = typed(json!({}), column.ty);
    flag(&mut property, "$Nullable", column.nullable);
    if let Some(default) = edm::default_value(column) {
        property["$DefaultValue"] = default;
    }
    property
}

fn typed(mut member: Json, ty: Type) -> Json {
    if ty != Type::String {
        member["$Type"] = ty.edm_name(Version::V4).into();
    }
    if let Some(precision) = edm::precision(ty) {
        member["$Precision"] = precision.into();
    }
    member
}

fn navigation_property(model: &Model, set: &EntitySet, navigation: &Navigation) -> Json {
    let target = edm::qualified(model, navigation.target().type_name);
    let mut property = json!({ "$Kind": "NavigationProperty", "$Type": target });
    flag(&mut property, "$Collection", navigation.is_collection);
    flag(&mut property, "$Nullable", !navigation.is_collection && !navigation.required);
    if let Some(partner) = edm::partner(navigation) {
        property["$Partner"] = partner.name.into();
    }
    for (dependent, principal) in edm::referential_constraints(set, navigation) {
        property["$ReferentialConstraint"][dependent] = principal.into();
    }
    if navigation.owns {
        property["$OnDelete"] = "Cascade".into();
    }
    property
}

fn action(model: &Model, action: &Action) -> Json {
    let parameter = |column: &Column| typed(json!({ "$Name": column.name, "$Nullable": true }), column.ty);
    let returned = edm::qualified(model, model.set(action.returns).type_name);
    let mut overload = json!({ "$Kind": "Action", "$ReturnType": { "$Type": returned, "$Nullable": true } });
    if !action.parameters.is_empty() {
        overload["$Parameter"] = action.parameters.iter().map(parameter).collect();
    }
    annotated(overload, annotations::of_action(action))
}

fn container(model: &Model) -> Json {
    let mut container = json!({ "$Kind": "EntityContainer" });
    for set in &model.sets {
        container[set.name] = entity_set(model, set);
    }
    for action in &model.actions {
        container[action.name] = json!({ "$Action": edm::qualified(model, action.name), "$EntitySet": action.returns });
    }
    annotated(container, annotations::of_container())
}

fn entity_set(model: &Model, set: &EntitySet) -> Json {
    let mut member = json!({ "$Collection": true, "$Type": edm::qualified(model, set.type_name) });
    for navigation in set.visible_navigations() {
        member["$NavigationPropertyBinding"][navigation.name] = navigation.target().name.into();
    }
    annotated(member, annotations::of_set(set))
}

fn flag(object: &mut Json, name: &str, is_set: bool) {
    if is_set {
        object[name] = true.into();
    }
}

fn annotated(mut object: Json, annotations: Vec<Annotation>) -> Json {
    for Annotation { term, value } in annotations {
        object[format!("@{term}")] = expression(value);
    }
    object
}

fn expression(value: Expression) -> Json {
    match value {
        Expression::Bool(truth) => truth.into(),
        Expression::String(text) | Expression::EnumMember { member: text, .. } => text.into(),
        Expression::Strings(texts) | Expression::PropertyPaths(texts) => texts.into(),
        Expression::Record(fields) => fields.into_iter().map(|(name, value)| (name, expression(value))).collect(),
    }
}
