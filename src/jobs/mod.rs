//! Background work, and calls to other servers.

pub mod http;
pub mod smtp;
