//! What the two databases promise, and their faults.

mod kills;
mod postgres;
mod sqlite;
