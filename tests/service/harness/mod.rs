//! A server of its own for each test, and clients that are named users. Also every fixture that test folders share.

pub mod assertions;
pub mod background_writes;
pub mod batch;
mod client;
pub mod contest;
pub mod course;
pub mod demo;
pub mod disclosure;
pub mod endless_query;
pub mod exports;
mod folder;
pub mod grader;
pub mod jwt;
mod manual;
pub mod media;
pub mod moderation;
pub mod postgres;
mod quick_users;
mod race;
pub mod readiness;
pub mod repeats;
pub mod review_desk;
pub mod rows;
mod server;
pub mod smtp;
pub mod sqlite;
pub mod study;
pub mod synapse;
pub mod synapse_routes;
pub mod template;
pub mod two_tenants;
pub mod upload;

pub use client::{Client, Reply, Request};
pub use folder::{Folder, Output};
pub use manual::follow_manual;
pub use race::race;
pub use server::Server;

pub const TENANT: &str = "12345";
/// Every test user's.
pub const PASSWORD: &str = "correct horse";

/// Waits for what the server does in its own time. The limit only keeps a failure from hanging.
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    for tries in 0..1_200 {
        if has_happened() {
            return;
        }
        // Most things happen at once, so the first pauses are short.
        std::thread::sleep(std::time::Duration::from_millis((5 * (tries + 1)).min(50)));
    }
    panic!("{what} never happened");
}
