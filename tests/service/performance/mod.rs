//! What keeps the server quick. Speed itself is for `benches/`: nothing here is timed.

pub mod load;
mod metrics;
mod plans;
