mod compiled;
mod cost;
mod documents;
mod fault;
mod inline;
mod plan;
#[cfg(test)]
mod tests;
mod validator;
mod values;

pub use compiled::{Compiled, Outcome, compile, subject};
pub use documents::references;
