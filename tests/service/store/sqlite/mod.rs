//! Faults of the SQLite file itself.

mod damage;
mod full_disk;
