//! OData's protocol and formats, in every version. What a query means is the business of `engine::queries`.

mod atom;
mod batch;
mod batch_json;
mod changes;
mod charsets;
mod csv;
mod errors;
mod etags;
mod json;
mod limits;
mod links;
mod manual;
mod media;
mod metadata;
mod negotiation;
mod openapi;
mod transport;
mod xml;

use serde_json::Value;

use crate::harness::{Client, Reply, rows};

const ROOTS: [&str; 3] = ["odata", "deliveryodata", "odatav2"];

/// Text that each format has to escape in some way.
const AWKWARD: &str = " <a href=\"x\">&amp; 'é' \\ ]]> 雪 🙂\r\n\tend ";

fn get_with(client: &Client, url: &str, header: &str, value: &str) -> Reply {
    client.request("GET", url).header(header, value).send()
}

/// One property of each entity in a list.
#[track_caller]
fn each(entities: &Value, property: &str) -> Value {
    entities.as_array().unwrap().iter().map(|entity| entity[property].clone()).collect()
}

/// `client` is on the v4 root.
#[track_caller]
fn count(client: &Client, set: &str, filter: &str) -> usize {
    rows::count(client, &format!("{set}?$filter={filter}"))
}
