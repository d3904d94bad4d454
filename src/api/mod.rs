//! The REST routes and their JSON, by whose shape they have.

pub mod aplus;
pub mod native;
pub mod rest;
pub mod sunbird;
pub mod synapse;
