//! Two tenants on one server, to show that what befalls one leaves the other alone.

use serde_json::json;

use super::rows::count;
use super::{Client, Folder, PASSWORD, Server, TENANT};

pub const NEIGHBOUR: &str = "neighbour";

/// Two tenants, each with a user named `admin`. Returns their tokens.
pub fn two_tenants(folder: Folder) -> (Folder, [String; 2]) {
    let tokens = [TENANT, NEIGHBOUR].map(|tenant| {
        folder.run(&["tenant", "add", tenant]).ok();
        let add = ["user", "add", "admin", "--role", "admin", "--password-stdin", "--tenant", tenant];
        folder.run_with_input(&add, &password_at(tenant)).ok();
        folder.run(&["token", "add", "admin", "--tenant", tenant]).ok()
    });
    (folder, tokens)
}

pub fn password_at(tenant: &str) -> String {
    format!("{PASSWORD} at {tenant}")
}

pub fn admins(server: &Server, [ours, theirs]: &[String; 2]) -> [Client; 2] {
    [server.anonymous().bearer(ours), server.anonymous().bearer(theirs).at(NEIGHBOUR)]
}

#[track_caller]
pub fn assert_carries_on(admin: &Client) {
    let added =
        admin.post("Groups", json!({ "Name": format!("Meanwhile {}", count(admin, "Groups")) })).expect(201).json();
    assert_eq!(admin.read(&format!("Groups({})", added["ID"])), added);
}
