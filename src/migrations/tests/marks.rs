//! What format 2 does to format 1's tasks and audit events.

use super::{CURRENT, FORMAT_1, format_1_tenant};
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(tasks_learn_their_rubric_and_orphaned_events_are_marked);

fn tasks_learn_their_rubric_and_orphaned_events_are_marked(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let orphan = r#"INSERT INTO "AuditEvents" ("ID", "TimeStampUtc", "UserName", "EntitySet", "Entity", "Property", "ResultID")
        VALUES (9000, 0, 'ann', 'Results', 'Results(404)', 'Status', 404)"#;
    tenant.open(&FORMAT_1).unwrap().try_sql(orphan).unwrap();

    let db = tenant.open(&CURRENT).unwrap();
    let marked = db.lines(r#"SELECT "ID", "DeletedResultID" FROM "AuditEvents" WHERE "DeletedResultID" IS NOT NULL"#);
    assert_eq!(marked, ["9000|404"]);
    let rubrics = |table: &str| {
        db.lines(&format!(
            r#"SELECT "{table}"."RubricID" FROM "ScoringTasks" JOIN "Questions" ON "Questions"."ID" = "QuestionID"
               WHERE "Questions"."RubricID" IS NOT NULL ORDER BY "QuestionID""#
        ))
    };
    assert!(!rubrics("Questions").is_empty());
    assert_eq!(rubrics("ScoringTasks"), rubrics("Questions"));
}
