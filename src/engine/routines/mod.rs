//! The functions that our SQL calls where a database's own would give an answer that OData forbids.
//!
//! Each gives null for a null argument, unless it says otherwise.

pub mod cast;
pub mod number;
pub mod pattern;
pub mod postgres;
pub mod text;
pub mod time;

use crate::store::Routine;

pub const ALL: &[&Routine] = &[
    &cast::CAST,
    &number::INTEGER,
    &number::DECIMAL,
    &number::DOUBLE,
    &number::ROUND,
    &number::FLOOR,
    &number::CEILING,
    &number::ORDERING,
    &number::SETTLE,
    &text::CONCAT,
    &text::CONTAINS,
    &text::STARTS_WITH,
    &text::ENDS_WITH,
    &text::INDEX_OF,
    &text::LENGTH,
    &pattern::MATCHES,
    &text::REPLACE,
    &text::SUBSTRING,
    &text::TO_LOWER,
    &text::TO_UPPER,
    &text::TRIM,
    &text::HAS_PHRASE,
    &time::PART,
    &time::ARITHMETIC,
];
