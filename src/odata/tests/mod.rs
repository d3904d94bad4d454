//! The engine and the wire over a model that has nothing to do with scoring.

mod harbour;
mod masks;
mod policies;
mod queries;
mod versions;
