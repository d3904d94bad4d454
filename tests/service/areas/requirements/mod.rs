//! The access requirements that stand before a file's bytes.

mod bytes;
mod lifecycle;
mod lock;
mod shedding;
