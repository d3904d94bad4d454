//! Scorebook takes in work, has it scored, and lets any OData client query it.
//!
//! `docs/architecture.md` is the map of these modules.

mod access;
mod audit;
mod base;
mod challenges;
mod cli;
mod console;
mod directory;
mod engine;
mod governance;
mod grading;
mod http;
mod migrations;
mod notify;
mod odata;
mod pipeline;
mod rest;
mod review;
mod scoring;
mod shapes;
mod sheets;
mod store;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
