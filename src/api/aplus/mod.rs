//! The routes that A+ graders and learners call. They take forms and wait for graders, so none is a plain JSON route.

mod callback;
mod exchange;
mod feeder;
mod form;
mod json;
mod learner;
mod pages;
mod routes;
mod serve;

pub use crate::areas::grading::links::PREFIX;
pub use exchange::Exchange;
pub use routes::Route;
pub use serve::serve;
