//! What goes wrong around the service: kills, full disks, poor clients, damaged files, the wrong credentials.
//!
//! Only the tests under `sqlite` touch a tenant's file.

mod charsets;
mod kills;
mod slow_clients;
mod sqlite;
mod tenancy;
