//! Schemas, their bindings, and what is derived from them.

mod bindings;
mod cache;
mod derived;
mod duo;
mod registry;
mod sets;
