//! The routes that A+ graders and learners call.

mod callback;
pub mod form;
mod learner;
mod pages;
mod routes;

pub use routes::{Exchange, Route, serve};
