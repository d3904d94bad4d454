//! Repeatable requests: a write that is sent again is answered again, and done once.

mod batches;
mod forms;
mod headers;
mod records;
mod writes;

use serde_json::json;

use crate::harness::{Client, Request};

const ID: &str = "112a3a3e-f94c-4f56-b49b-5aab3d97e5b7";

/// It makes another group each time that it is carried out.
fn new_group(admin: &Client, description: &str) -> Request {
    admin.request("POST", "Groups").json(json!({ "Description": description }))
}

fn groups(admin: &Client) -> usize {
    admin.on("odata").rows("Groups").len()
}
