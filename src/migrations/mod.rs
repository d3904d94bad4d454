//! How a tenant gets from one format to the next. `docs/migrations.md` says how to add a format.

mod format_1;
mod format_2;
#[cfg(test)]
mod tests;
mod views;

pub use views::VIEWS;

use crate::store::Migration;

/// In order. A tenant's format is the number of these that it has had.
pub const ALL: &[Migration] = &[format_1::migrate, format_2::migrate];
