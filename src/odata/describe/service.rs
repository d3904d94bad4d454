//! The service document, which lists the entity sets.

use serde_json::{Value as Json, json};

use super::element::Element;
use crate::engine::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ServiceStyle {
    /// The XML of v2 and v3.
    AtomPub,
    /// The JSON of v2, which v3 keeps as an option.
    VerboseJson,
    /// v3, with or without `odata.metadata`.
    LightJson { metadata: bool },
    /// v4, with or without `@odata.context`.
    Json { context: bool },
}

/// `root` is absolute and ends in a slash.
pub fn service_document(model: &Model, root: &str, style: ServiceStyle) -> Vec<u8> {
    let names = model.sets.iter().map(|set| set.name);
    let document = match style {
        ServiceStyle::AtomPub => return atom_pub(model, root).to_document(),
        ServiceStyle::VerboseJson => json!({ "d": { "EntitySets": Json::from_iter(names) } }),
        ServiceStyle::LightJson { metadata } => {
            let sets = names.map(|name| json!({ "name": name, "url": name }));
            listing(metadata.then_some("odata.metadata"), root, sets.collect())
        }
        ServiceStyle::Json { context } => {
            let sets = names.map(|name| json!({ "name": name, "kind": "EntitySet", "url": name }));
            listing(context.then_some("@odata.context"), root, sets.collect())
        }
    };
    document.to_string().into_bytes()
}

fn listing(metadata_member: Option<&str>, root: &str, sets: Json) -> Json {
    let metadata = metadata_member.map(|member| (member, format!("{root}$metadata").into()));
    metadata.into_iter().chain([("value", sets)]).collect()
}

fn atom_pub(model: &Model, root: &str) -> Element {
    let title = |text| Element::with_text("atom:title", text);
    let collections =
        model.sets.iter().map(|set| Element::new("collection").attribute("href", set.name).child(title(set.name)));
    Element::new("service")
        .attribute("xmlns", "http://www.w3.org/2007/app")
        .attribute("xmlns:atom", "http://www.w3.org/2005/Atom")
        .attribute("xml:base", root)
        .child(Element::new("workspace").child(title("Default")).children(collections))
}
