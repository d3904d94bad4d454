//! The sets that `$metadata` lists, with all their rows and links as an admin reads them.

use std::collections::BTreeMap;

use roxmltree::{Document, Node};
use serde_json::Value;

use crate::harness::Client;

/// Staged text has this word in it, whether it is hidden or not.
pub const WORD: &str = "heron";

pub struct Model(pub BTreeMap<String, Set>);

#[derive(Clone)]
pub struct Set {
    pub name: String,
    pub key: Vec<String>,
    /// Each with its type.
    pub properties: Vec<(String, String)>,
    pub navigations: Vec<Navigation>,
    /// By key, in the form that goes between a URL's brackets.
    pub rows: BTreeMap<String, Value>,
    /// The keys of the rows that have [`WORD`].
    pub found: Vec<String>,
}

#[derive(Clone)]
pub struct Navigation {
    pub name: String,
    pub target: String,
    pub is_many: bool,
    /// From each row's key to the rows that it leads to.
    pub links: BTreeMap<String, Vec<Value>>,
}

pub fn key_of(key: &[String], row: &Value) -> String {
    key.iter().map(|name| format!("{name}={}", row[name]).replace('"', "'")).collect::<Vec<_>>().join(",")
}

/// What an expansion holds, as a list.
pub fn listed(expanded: &Value) -> Vec<Value> {
    expanded.as_array().cloned().unwrap_or_else(|| expanded.is_object().then(|| expanded.clone()).into_iter().collect())
}

fn below<'a, 'x>(node: Node<'a, 'x>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'x>> {
    node.descendants().filter(move |node| node.tag_name().name() == tag)
}

fn text(node: Node, attribute: &str) -> String {
    node.attribute(attribute).unwrap().to_owned()
}

impl Model {
    pub fn read(admin: &Client) -> Self {
        let metadata = admin.get("$metadata").expect(200).text();
        let document = Document::parse(&metadata).unwrap();
        let read_set = |set: Node| {
            let (name, type_name) = (text(set, "Name"), text(set, "EntityType"));
            let is_its_type = |node: &Node| type_name.rsplit('.').next() == node.attribute("Name");
            let entity_type = below(document.root(), "EntityType").find(is_its_type).unwrap();
            let key: Vec<_> = below(entity_type, "PropertyRef").map(|part| text(part, "Name")).collect();
            let read_navigation = |node: Node| {
                let path = text(node, "Name");
                let binding = below(set, "NavigationPropertyBinding").find(|binding| text(*binding, "Path") == path);
                let rows = admin.rows(&format!("{name}?$expand={path}"));
                Navigation {
                    target: text(binding.unwrap(), "Target"),
                    is_many: text(node, "Type").starts_with("Collection("),
                    links: rows.iter().map(|row| (key_of(&key, row), listed(&row[&path]))).collect(),
                    name: path,
                }
            };
            let properties = below(entity_type, "Property").map(|node| (text(node, "Name"), text(node, "Type")));
            let set = Set {
                properties: properties.collect(),
                navigations: below(entity_type, "NavigationProperty").map(read_navigation).collect(),
                rows: admin.rows(&name).into_iter().map(|row| (key_of(&key, &row), row)).collect(),
                found: admin.rows(&format!("{name}?$search={WORD}")).iter().map(|row| key_of(&key, row)).collect(),
                name: name.clone(),
                key,
            };
            (name, set)
        };
        Self(below(document.root(), "EntitySet").map(read_set).collect())
    }
}
