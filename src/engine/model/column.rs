//! A stored column, which is a property unless it is hidden.

use super::Type;
use crate::store::Value;

#[derive(Debug)]
pub struct Column {
    pub name: &'static str,
    pub ty: Type,
    pub nullable: bool,
    pub hidden: bool,
    pub unique: bool,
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
        let (writable, fallback) = (Writable::Always, Fallback::Nothing);
        Self { name, ty, nullable: true, hidden: false, unique: false, writable, fallback }
    }

    pub fn text(name: &'static str) -> Self {
        Self::new(name, Type::String)
    }

    pub fn int16(name: &'static str) -> Self {
        Self::new(name, Type::Int16)
    }

    pub fn int32(name: &'static str) -> Self {
        Self::new(name, Type::Int32)
    }

    pub fn int64(name: &'static str) -> Self {
        Self::new(name, Type::Int64)
    }

    pub fn time(name: &'static str) -> Self {
        Self::new(name, Type::DateTime)
    }

    pub fn flag(name: &'static str, default: bool) -> Self {
        Self::new(name, Type::Boolean).required().or(default)
    }

    /// A time that the server sets when the row is created.
    pub fn timestamp(name: &'static str) -> Self {
        Self { fallback: Fallback::Now, ..Self::new(name, Type::DateTime).required().writable(Writable::OnImport) }
    }

    pub fn required(self) -> Self {
        Self { nullable: false, ..self }
    }

    pub fn unique(self) -> Self {
        Self { unique: true, ..self }
    }

    pub fn hidden(self) -> Self {
        Self { hidden: true, writable: Writable::Never, ..self }
    }

    pub fn writable(self, writable: Writable) -> Self {
        Self { writable, ..self }
    }

    pub fn fixed(self) -> Self {
        self.writable(Writable::OnCreate)
    }

    pub fn computed(self) -> Self {
        self.writable(Writable::Never)
    }

    pub fn or(self, value: impl Into<Value>) -> Self {
        Self { fallback: Fallback::Value(value.into()), ..self }
    }

    pub fn assigned(self) -> Self {
        Self { fallback: Fallback::Assigned, ..self }
    }

    pub fn generated(self) -> Self {
        Self { fallback: Fallback::Generated, ..self }
    }
}
