//! The Rust types that stand for column types, such as `Int32` and `Option<Text>`.

use super::Type;
use crate::store::{Cell, Value};

/// A column's type, whether or not the column may be null.
pub trait Kind: 'static {
    type Base: BaseKind;
    /// What a stored row holds in such a column.
    type Value<'a>: Copy + PartialEq;
    const IS_NULLABLE: bool;

    /// `None` if the cell is not of this kind.
    fn read(cell: Cell<'_>) -> Option<Self::Value<'_>>;
}

/// A column's type without null.
pub trait BaseKind: 'static {
    type Value<'a>: Copy + PartialEq;
    /// The value as part of a key.
    type Owned: Into<Value>;
    const TYPE: Type;
    /// For an enumeration, the only values that the column may hold.
    const ALLOWED: &'static [Cell<'static>] = &[];

    fn from_cell(cell: Cell<'_>) -> Option<Self::Value<'_>>;
}

/// What a column of kind `K` holds when it is not null.
pub type Present<'a, K> = <<K as Kind>::Base as BaseKind>::Value<'a>;

/// A value that can be stored in a column of kind `K`.
#[diagnostic::on_unimplemented(message = "a `{Self}` does not fit a column of type `{K}`")]
pub trait Fits<K>: Into<Value> {}

impl<B: BaseKind> Kind for B {
    type Base = B;
    type Value<'a> = <B as BaseKind>::Value<'a>;
    const IS_NULLABLE: bool = false;

    fn read(cell: Cell<'_>) -> Option<<B as BaseKind>::Value<'_>> {
        B::from_cell(cell)
    }
}

impl<B: BaseKind> Kind for Option<B> {
    type Base = B;
    type Value<'a> = Option<<B as BaseKind>::Value<'a>>;
    const IS_NULLABLE: bool = true;

    fn read(cell: Cell<'_>) -> Option<Self::Value<'_>> {
        if cell.is_null() { Some(None) } else { B::from_cell(cell).map(Some) }
    }
}

/// Lets each of these Rust types be stored in a column of this kind.
macro_rules! fits {
    ($kind:ty: $($value:ty),+) => {$(
        impl $crate::engine::model::Fits<$kind> for $value {}
        impl $crate::engine::model::Fits<Option<$kind>> for $value {}
        impl $crate::engine::model::Fits<Option<$kind>> for Option<$value> {}
    )+};
}
pub(crate) use fits;

macro_rules! base_kinds {
    ($($(#[$doc:meta])* $name:ident: $ty:ident, $value:ty, $owned:ty, $read:expr;)+) => {$(
        $(#[$doc])*
        pub enum $name {}

        impl BaseKind for $name {
            type Value<'a> = $value;
            type Owned = $owned;
            const TYPE: Type = Type::$ty;

            fn from_cell(cell: Cell<'_>) -> Option<<Self as BaseKind>::Value<'_>> {
                $read(cell)
            }
        }

        fits!($name: $owned);
    )+};
}

base_kinds! {
    Int16: Int16, i64, i64, Cell::integer;
    Int32: Int32, i64, i64, Cell::integer;
    Int64: Int64, i64, i64, Cell::integer;
    Double: Double, f64, f64, Cell::real;
    Boolean: Boolean, bool, bool, |cell: Cell| cell.integer().map(|number| number != 0);
    /// Milliseconds since 1970 in UTC.
    Time: DateTime, i64, i64, Cell::integer;
    Text: String, &'a str, String, Cell::text;
    /// For hidden columns only, since no reply can carry it.
    Binary: Binary, &'a [u8], Vec<u8>, bytes;
}
fits!(Text: &str);

fn bytes(cell: Cell<'_>) -> Option<&[u8]> {
    if let Cell::Bytes(bytes) = cell { Some(bytes) } else { None }
}

/// Declares a Rust enum that is also a column type. Each variant is stored as its text or its number.
///
/// ```ignore
/// enumeration! {
///     pub enum Mode: Text { All = "all", Any = "any" }
/// }
/// ```
macro_rules! enumeration {
    (@stored Text) => { &'static str };
    (@stored $integer:ident) => { i64 };
    (@cell Text $value:expr) => { $crate::store::Cell::Text($value) };
    (@cell $integer:ident $value:expr) => { $crate::store::Cell::Integer($value) };
    (
        $(#[$doc:meta])*
        pub enum $name:ident: $base:ident { $($(#[$variant_doc:meta])* $variant:ident = $value:literal),+ $(,)? }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)+
        }

        impl $name {
            /// In the order of their declaration.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];

            pub const fn stored(self) -> enumeration!(@stored $base) {
                match self {
                    $(Self::$variant => $value,)+
                }
            }

            pub fn from_stored(stored: <$crate::engine::model::$base as $crate::engine::model::BaseKind>::Value<'_>) -> Option<Self> {
                Self::ALL.iter().copied().find(|variant| variant.stored() == stored)
            }
        }

        impl $crate::engine::model::BaseKind for $name {
            type Value<'a> = Self;
            type Owned = Self;
            const TYPE: $crate::engine::model::Type = <$crate::engine::model::$base as $crate::engine::model::BaseKind>::TYPE;
            const ALLOWED: &'static [$crate::store::Cell<'static>] = &[$(enumeration!(@cell $base $value),)+];

            fn from_cell(cell: $crate::store::Cell<'_>) -> Option<Self> {
                <$crate::engine::model::$base as $crate::engine::model::BaseKind>::from_cell(cell).and_then(Self::from_stored)
            }
        }

        impl From<$name> for $crate::store::Value {
            fn from(variant: $name) -> Self {
                variant.stored().into()
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                std::fmt::Display::fmt(&self.stored(), formatter)
            }
        }

        $crate::engine::model::fits!($name: $name);
    };
}
pub(crate) use enumeration;
