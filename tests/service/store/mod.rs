//! What the two databases promise, and their faults.

mod kills;
mod long_media;
mod postgres;
mod sqlite;
