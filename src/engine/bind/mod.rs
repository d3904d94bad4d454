//! Gives syntax its meaning in a model: resolves names, checks types and applies row policies.

mod aggregate;
mod apply;
mod binder;
mod expand;
mod expr;
mod function;
mod layout;
pub mod legacy;
mod member;
pub mod pin;
mod query;
mod relation;
mod resource;
mod search;
mod stream;
mod term;

pub use layout::{Expansion, Layout, Output, Property};
pub use query::{Form, Listed, Query, Selection, View, check_policy, columns, query, records};
pub use relation::{Join, Relation, Sort, Source};
pub use resource::{Ending, Hop, Resource, Target, resource};
pub use term::{Aggregator, Field, Kind, SourceId, Term};
