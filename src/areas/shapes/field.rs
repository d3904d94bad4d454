//! One field of a document, and the column that it stands for.

use std::marker::PhantomData;

use crate::engine::model::{BaseKind, Col, Kind};

pub struct Field<S> {
    pub(super) name: &'static str,
    pub(super) content: Content,
    of: PhantomData<S>,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    Column(&'static str, Notation),
    ETag,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Plain,
    Id,
    EntityId,
}

const fn field<S>(name: &'static str, content: Content) -> Field<S> {
    Field { name, content, of: PhantomData }
}

pub const fn plain<S, K>(name: &'static str, column: Col<S, K>) -> Field<S> {
    field(name, Content::Column(column.name(), Notation::Plain))
}

/// A number that is written as text.
pub const fn id<S, K: Kind<Base: BaseKind<Owned = i64>>>(name: &'static str, column: Col<S, K>) -> Field<S> {
    field(name, Content::Column(column.name(), Notation::Id))
}

/// A number that is written with `syn` before it.
pub const fn entity_id<S, K: Kind<Base: BaseKind<Owned = i64>>>(name: &'static str, column: Col<S, K>) -> Field<S> {
    field(name, Content::Column(column.name(), Notation::EntityId))
}

/// The row's `etag`, which a PUT must send back.
pub const fn etag<S>() -> Field<S> {
    field("etag", Content::ETag)
}
