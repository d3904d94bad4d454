//! Connections, limits and tenancy. Speed itself is for `benches/`: nothing here is timed.

mod body_memory;
mod connections;
mod load;
mod metrics;
mod queries_in_writes;
mod readiness;
mod slow_clients;
mod tenancy;
