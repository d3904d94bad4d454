//! The REST routes, by whose shape they have.

mod aplus;
mod native;
mod sunbird;
mod synapse;
