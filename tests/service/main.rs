//! Drives the real binary, over real sockets and a real database. One test binary keeps linking quick.

mod api;
mod areas;
mod cli;
mod console;
mod engine;
mod harness;
mod jobs;
mod layout;
mod manuals;
mod migrations;
mod odata;
mod server;
mod sheets;
mod store;
