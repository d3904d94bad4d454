//! The primitive types, and how each is stored.

use crate::engine::Version;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    /// The type of the literal `null`, which fits anywhere.
    Null,
    /// 0 or 1.
    Boolean,
    // Numbers stand in the order of their promotion.
    Int16,
    Int32,
    Int64,
    Decimal,
    Double,
    String,
    /// Milliseconds since 1970 in UTC.
    DateTime,
    /// Days since 1970.
    Date,
    /// Milliseconds since midnight.
    TimeOfDay,
    /// Milliseconds.
    Duration,
    /// Text in lower case.
    Guid,
    /// Bytes, which only a hidden column can hold. No expression has this type.
    Binary,
}

impl Type {
    pub const ALL: [Self; 13] = [
        Self::Null,
        Self::Boolean,
        Self::Int16,
        Self::Int32,
        Self::Int64,
        Self::Decimal,
        Self::Double,
        Self::String,
        Self::DateTime,
        Self::Date,
        Self::TimeOfDay,
        Self::Duration,
        Self::Guid,
    ];

    pub fn edm_name(self, version: Version) -> &'static str {
        match self {
            Self::Null => "null",
            Self::Boolean => "Edm.Boolean",
            Self::Int16 => "Edm.Int16",
            Self::Int32 => "Edm.Int32",
            Self::Int64 => "Edm.Int64",
            Self::Decimal => "Edm.Decimal",
            Self::Double => "Edm.Double",
            Self::String => "Edm.String",
            Self::DateTime if version.is_legacy() => "Edm.DateTime",
            Self::DateTime => "Edm.DateTimeOffset",
            Self::Date => "Edm.Date",
            Self::TimeOfDay | Self::Duration if version.is_legacy() => "Edm.Time",
            Self::TimeOfDay => "Edm.TimeOfDay",
            Self::Duration => "Edm.Duration",
            Self::Guid => "Edm.Guid",
            Self::Binary => "Edm.Binary",
        }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int16 | Self::Int32 | Self::Int64)
    }

    pub fn is_fractional(self) -> bool {
        matches!(self, Self::Decimal | Self::Double)
    }

    pub fn is_number(self) -> bool {
        self.is_integer() || self.is_fractional()
    }

    pub fn holds(self, number: i64) -> bool {
        match self {
            Self::Int16 => i16::try_from(number).is_ok(),
            Self::Int32 => i32::try_from(number).is_ok(),
            _ => true,
        }
    }

    /// The type in which values of both can be compared.
    pub fn common(self, other: Self) -> Option<Self> {
        let fits = self == other || self.min(other) == Self::Null || (self.is_number() && other.is_number());
        fits.then(|| self.max(other))
    }
}
