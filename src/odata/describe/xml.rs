//! CSDL XML for v4.0 and 4.01.

use super::annotations::{self, Annotation, Expression};
use super::edm;
use super::element::Element;
use crate::engine::Version;
use crate::engine::model::{Action, Column, EntitySet, Model, Navigation, Type};

pub fn edmx(model: &Model, version: Version) -> Element {
    let schema = Element::new("Schema")
        .attribute("xmlns", "http://docs.oasis-open.org/odata/ns/edm")
        .attribute("Namespace", model.namespace)
        .children(model.sets.iter().map(|set| entity_type(model, set)))
        .children(model.actions.iter().map(|declared| action(model, declared)))
        .child(container(model))
        .children(annotations::of_schema().iter().map(annotation));
    Element::new("edmx:Edmx")
        .attribute("xmlns:edmx", "http://docs.oasis-open.org/odata/ns/edmx")
        .attribute("Version", version.number())
        .children(annotations::VOCABULARIES.map(reference))
        .child(Element::new("edmx:DataServices").child(schema))
}

/// The same in every version.
pub fn key(set: &EntitySet) -> Element {
    let parts = set.key_columns().iter().map(|column| Element::new("PropertyRef").attribute("Name", column.name));
    Element::new("Key").children(parts)
}

/// A property or a parameter, with the facets that every version shares.
pub fn typed(element: &'static str, column: &Column, version: Version) -> Element {
    Element::new(element)
        .attribute("Name", column.name)
        .attribute("Type", column.ty.edm_name(version))
        .optional("Precision", edm::precision(column.ty))
        // Unsaid, a v4 decimal has no digits after the point.
        .optional("Scale", (column.ty == Type::Decimal && !version.is_legacy()).then_some("variable"))
}

fn reference(vocabulary: &str) -> Element {
    Element::new("edmx:Reference")
        .attribute("Uri", annotations::vocabulary_url(vocabulary, "xml"))
        .child(Element::new("edmx:Include").attribute("Namespace", vocabulary))
}

fn entity_type(model: &Model, set: &EntitySet) -> Element {
    Element::new("EntityType")
        .attribute("Name", set.type_name)
        .optional("HasStream", set.media.map(|_| true))
        .child(key(set))
        .children(set.properties().map(|(index, _)| property(set, index)))
        .children(set.visible_navigations().map(|navigation| navigation_property(model, set, navigation)))
}

fn property(set: &EntitySet, index: usize) -> Element {
    let column = &set.columns[index];
    let default = edm::default_value(column).map(|json| json.as_str().map_or_else(|| json.to_string(), str::to_owned));
    typed("Property", column, Version::V4)
        .attribute("Nullable", column.nullable)
        .optional("DefaultValue", default)
        .children(annotations::of_property(set, index).iter().map(annotation))
}

fn navigation_property(model: &Model, set: &EntitySet, navigation: &Navigation) -> Element {
    let target = edm::qualified(model, navigation.target().type_name);
    let constraints = edm::referential_constraints(set, navigation).into_iter().map(|(dependent, principal)| {
        Element::new("ReferentialConstraint")
            .attribute("Property", dependent)
            .attribute("ReferencedProperty", principal)
    });
    Element::new("NavigationProperty")
        .attribute("Name", navigation.name)
        .attribute("Type", if navigation.is_collection { format!("Collection({target})") } else { target })
        .optional("Nullable", (!navigation.is_collection).then_some(!navigation.required))
        .optional("Partner", edm::partner(navigation).map(|partner| partner.name))
        .children(constraints)
        .children(navigation.owns.then(|| Element::new("OnDelete").attribute("Action", "Cascade")))
}

fn action(model: &Model, action: &Action) -> Element {
    let parameter = |column| typed("Parameter", column, Version::V4).attribute("Nullable", true);
    let returned = edm::qualified(model, model.set(action.returns).type_name);
    Element::new("Action")
        .attribute("Name", action.name)
        .children(action.parameters.iter().map(parameter))
        .child(Element::new("ReturnType").attribute("Type", returned).attribute("Nullable", true))
        .children(annotations::of_action(action).iter().map(annotation))
}

fn container(model: &Model) -> Element {
    let imports = model.actions.iter().map(|action| {
        Element::new("ActionImport")
            .attribute("Name", action.name)
            .attribute("Action", edm::qualified(model, action.name))
            .attribute("EntitySet", action.returns)
    });
    Element::new("EntityContainer")
        .attribute("Name", edm::CONTAINER)
        .children(model.sets.iter().map(|set| entity_set(model, set)))
        .children(imports)
        .children(annotations::of_container().iter().map(annotation))
}

fn entity_set(model: &Model, set: &EntitySet) -> Element {
    let bindings = set.visible_navigations().map(|navigation| {
        Element::new("NavigationPropertyBinding")
            .attribute("Path", navigation.name)
            .attribute("Target", navigation.target().name)
    });
    Element::new("EntitySet")
        .attribute("Name", set.name)
        .attribute("EntityType", edm::qualified(model, set.type_name))
        .children(bindings)
        .children(annotations::of_set(set).iter().map(annotation))
}

fn annotation(annotation: &Annotation) -> Element {
    holding(Element::new("Annotation").attribute("Term", &annotation.term), &annotation.value)
}

fn holding(holder: Element, value: &Expression) -> Element {
    match value {
        Expression::Bool(truth) => holder.attribute("Bool", truth),
        Expression::String(text) => holder.attribute("String", text),
        Expression::EnumMember { vocabulary, ty, member } => {
            holder.attribute("EnumMember", format!("{vocabulary}.{ty}/{member}"))
        }
        Expression::Strings(texts) => holder.child(collection("String", texts)),
        Expression::PropertyPaths(paths) => holder.child(collection("PropertyPath", paths)),
        Expression::Record(fields) => {
            let field = |name| Element::new("PropertyValue").attribute("Property", name);
            holder
                .child(Element::new("Record").children(fields.iter().map(|(name, value)| holding(field(name), value))))
        }
    }
}

fn collection(item: &'static str, texts: &[&'static str]) -> Element {
    Element::new("Collection").children(texts.iter().map(|text| Element::with_text(item, text)))
}
