//! Who gets in, and what they may do.

mod credentials;
mod roles;
mod sessions;
