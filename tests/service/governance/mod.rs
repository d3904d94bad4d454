//! Schemas, what is derived from them, and the access requirements that stand before a file's bytes.

mod bindings;
mod bytes;
mod cache;
mod derived;
mod duo;
mod lock;
mod registry;
mod requirements;
mod sets;
mod shedding;
