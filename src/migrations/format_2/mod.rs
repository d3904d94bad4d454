//! Format 2.

mod marks;

use crate::store::{Migrator, Result};

pub fn migrate(migrator: &Migrator) -> Result<()> {
    migrator.run(include_str!("marks.sql"))?;
    marks::report_irregular_marks(migrator)?;

    migrator.run(include_str!("reviews.sql"))?;

    migrator.run(include_str!("storage.sql"))?;

    migrator.run(include_str!("retries.sql"))?;

    migrator.run(include_str!("access.sql"))
}
