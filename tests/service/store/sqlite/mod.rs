//! How SQLite is built, and faults of its file.

mod damage;
mod full_disk;
mod moved;
mod settings;
