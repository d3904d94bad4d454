//! Connections, limits and tenancy. Speed itself is for `benches/`: nothing here is timed.

mod connections;
mod load;
mod metrics;
mod slow_clients;
mod tenancy;
