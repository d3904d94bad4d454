//! What keeps the server quick. Speed itself is for `benches/`: nothing here is timed.

mod load;
mod metrics;
mod plans;
