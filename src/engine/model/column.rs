//! A stored column, which is a property unless it is hidden.

use super::{BaseKind, Col, Kind, Type};
use crate::store::{Cell, Value};

#[derive(Debug)]
pub struct Column {
    pub name: &'static str,
    pub ty: Type,
    /// For an enumeration, its values. Otherwise empty.
    pub allowed: &'static [Cell<'static>],
    pub nullable: bool,
    pub hidden: bool,
    pub unique: bool,
    pub is_cached: bool,
    pub is_v4_only: bool,
    pub is_kept_by_put: bool,
    pub exported_copy: Option<&'static str>,
    pub writable: Writable,
    pub fallback: Fallback,
}

/// When a client's value is taken. At other times it is ignored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writable {
    Always,
    OnCreate,
    /// Only an import, which restores rows as they were, sets it.
    OnImport,
    Never,
}

/// What a new row gets when no value is given.
#[derive(Clone, Debug, PartialEq)]
pub enum Fallback {
    /// Null, or an error if the column must have a value and no rule supplies one.
    Nothing,
    Value(Value),
    Now,
    /// The next unused id.
    Generated,
    /// An id that the database picks as it stores the row. That is quicker, but no rule can know it beforehand.
    Assigned,
}

impl Column {
    pub fn new(name: &'static str, ty: Type) -> Self {
        Self {
            name,
            ty,
            allowed: &[],
            nullable: true,
            hidden: false,
            unique: false,
            is_cached: false,
            is_v4_only: false,
            is_kept_by_put: false,
            exported_copy: None,
            writable: Writable::Always,
            fallback: Fallback::Nothing,
        }
    }

    pub fn of<S, K: Kind>(handle: Col<S, K>) -> Self {
        Self { allowed: K::Base::ALLOWED, nullable: K::IS_NULLABLE, ..Self::new(handle.name(), K::Base::TYPE) }
    }

    /// Whether the value is one that the column's handle can read.
    pub fn admits(&self, cell: Cell) -> bool {
        let is_of_type = match (cell, self.ty) {
            (Cell::Null, _) => return self.nullable,
            (Cell::Text(_), ty) => matches!(ty, Type::String | Type::Guid),
            (Cell::Bytes(_), ty) => ty == Type::Binary,
            (Cell::Real(_), ty) => ty.is_fractional(),
            (Cell::Integer(_), ty) => !matches!(ty, Type::String | Type::Guid | Type::Binary),
        };
        is_of_type && (self.allowed.is_empty() || self.allowed.contains(&cell))
    }
}

/// What may follow `=` in a column's declaration.
impl Column {
    pub fn unique(self) -> Self {
        Self { unique: true, ..self }
    }

    /// It is no property, so no request can name it.
    pub fn hidden(self) -> Self {
        Self { hidden: true, writable: Writable::Never, ..self }
    }

    pub fn writable(self, writable: Writable) -> Self {
        Self { writable, ..self }
    }

    /// A client gives it once, when the row is created.
    pub fn fixed(self) -> Self {
        self.writable(Writable::OnCreate)
    }

    /// Only the server sets it.
    pub fn computed(self) -> Self {
        self.writable(Writable::Never)
    }

    /// It follows from other rows, and is stored by `Transaction::refresh_cached`.
    pub fn cached(self) -> Self {
        Self { is_cached: true, ..self.computed() }
    }

    /// It came after format 1. The v2 and v3 roots lack it, and a PUT that omits it leaves it as it is.
    pub fn v4_only(self) -> Self {
        Self { is_v4_only: true, ..self.kept_by_put() }
    }

    /// A PUT that omits it leaves it as it is, since the client may not know that it exists.
    pub fn kept_by_put(self) -> Self {
        Self { is_kept_by_put: true, ..self }
    }

    /// An export repeats it under this heading, so that an import can tell whether it has been edited since.
    pub fn exported_also_as(self, heading: &'static str) -> Self {
        Self { exported_copy: Some(heading), ..self }
    }

    /// The default.
    pub fn or(self, value: impl Into<Value>) -> Self {
        Self { fallback: Fallback::Value(value.into()), ..self }
    }

    /// The server sets it to the time at which the row is created.
    pub fn or_now(self) -> Self {
        Self { fallback: Fallback::Now, ..self.writable(Writable::OnImport) }
    }

    pub fn assigned(self) -> Self {
        Self { fallback: Fallback::Assigned, ..self }
    }

    /// A key that a client may give, and that is otherwise the next unused id.
    pub fn generated(self) -> Self {
        Self { fallback: Fallback::Generated, ..self }
    }

    /// A key that only the server gives, so that no client can use the ids up or learn which are taken.
    pub fn numbered(self) -> Self {
        self.generated().computed()
    }
}
