//! Queries, their plans and row policies, whatever the set or the wire format.

mod plans;
mod policies;
mod queries;
mod repeats;
