//! What goes wrong around the service: kills, full disks, poor clients, damaged files, the wrong credentials.
//!
//! Only the tests under `sqlite` touch a tenant's file.

mod charsets;
mod kills;
mod slow_clients;
mod sqlite;
mod tenancy;

use serde_json::json;

use crate::harness::{Client, Folder, PASSWORD, Server, TENANT};
use crate::scoring::sample::count;

const NEIGHBOUR: &str = "neighbour";

/// Two tenants, each with a user named `admin`. Returns their tokens.
fn two_tenants(folder: Folder) -> (Folder, [String; 2]) {
    let tokens = [TENANT, NEIGHBOUR].map(|tenant| {
        folder.run(&["tenant", "add", tenant]).ok();
        let add = ["user", "add", "admin", "--role", "admin", "--password-stdin", "--tenant", tenant];
        folder.run_with_input(&add, &password_at(tenant)).ok();
        folder.run(&["token", "add", "admin", "--tenant", tenant]).ok()
    });
    (folder, tokens)
}

fn password_at(tenant: &str) -> String {
    format!("{PASSWORD} at {tenant}")
}

fn admins(server: &Server, [ours, theirs]: &[String; 2]) -> [Client; 2] {
    [server.anonymous().bearer(ours), server.anonymous().bearer(theirs).at(NEIGHBOUR)]
}

#[track_caller]
fn assert_carries_on(admin: &Client) {
    let added =
        admin.post("Groups", json!({ "Name": format!("Meanwhile {}", count(admin, "Groups")) })).expect(201).json();
    assert_eq!(admin.read(&format!("Groups({})", added["ID"])), added);
}

/// Bytes that do not compress.
fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(length as u64).fill(&mut bytes);
    bytes
}

/// Adds a question that has these bytes, and returns their address.
fn add_media(admin: &Client, bytes: &[u8]) -> String {
    let question = admin.request("POST", "Questions").body("image/png", bytes).send().expect(201).json();
    format!("Questions({})/$value", question["ID"])
}
