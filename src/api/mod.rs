//! The REST routes and their JSON, by whose shape they have.

pub mod rest;
pub mod synapse;
