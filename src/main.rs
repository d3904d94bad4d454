//! Scorebook takes in work, has it scored, and lets any OData client query it.
//!
//! `docs/architecture.md` is the map of these modules.

mod api;
mod app;
mod areas;
mod base;
mod cli;
mod console;
mod engine;
mod jobs;
mod migrations;
mod odata;
mod server;
mod sheets;
mod store;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
