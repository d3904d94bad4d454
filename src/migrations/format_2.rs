//! Format 2.

use crate::store::{Migrator, Result};

const OUT_OF_RANGE: &str = r#"SELECT count(*) FROM "Answers" WHERE "MaxScore" > 0 AND "ActualScore" > "MaxScore""#;
const NOT_THE_SUM: &str = r#"SELECT count(*) FROM "Results"
    WHERE "TotalScore" <> (SELECT sum("ActualScore") FROM "Answers" WHERE "ResultID" = "Results"."ID")"#;

pub fn migrate(migrator: &Migrator) -> Result<()> {
    migrator.run(include_str!("format_2.sql"))?;
    report_irregular_marks(migrator)
}

/// Format 1 let in marks that later formats refuse. They are kept, and the log says how many there are.
fn report_irregular_marks(migrator: &Migrator) -> Result<()> {
    for (query, kind) in [
        (OUT_OF_RANGE, "answers whose ActualScore is above their MaxScore"),
        (NOT_THE_SUM, "results whose TotalScore is not the sum of their answers"),
    ] {
        let count = migrator.query(query, &[])?.concat().first().and_then(|count| count.cell().integer());
        if let Some(count @ 1..) = count {
            tracing::warn!(count, "the upgrade keeps {kind}");
        }
    }
    Ok(())
}
