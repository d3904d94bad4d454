//! Short ways to read entities and collections through OData.

use serde_json::Value;

use super::Client;

#[track_caller]
pub fn count(client: &Client, collection: &str) -> usize {
    let (path, query) = collection.split_once('?').unwrap_or((collection, ""));
    client.get(&format!("{path}/$count?{query}")).expect(200).text().parse().unwrap()
}

/// These properties of an entity, as a list.
pub fn pick(entity: &Value, names: &[&str]) -> Value {
    names.iter().map(|name| entity.get(name).unwrap_or_else(|| panic!("{entity} has no {name}")).clone()).collect()
}

pub fn pick_each(entities: &[Value], names: &[&str]) -> Value {
    entities.iter().map(|entity| pick(entity, names)).collect()
}

#[track_caller]
pub fn etag(client: &Client, url: &str) -> String {
    client.get(url).expect(200).header("etag").unwrap().to_owned()
}
