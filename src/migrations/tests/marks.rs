//! What format 2 does to format 1's tasks and audit events.

use super::{CURRENT, FORMAT_1, format_1_tenant};
use crate::store::SqlDialect;
use crate::store::testing::test_on_both_databases;

test_on_both_databases!(
    tasks_learn_their_rubric_and_orphaned_events_are_marked,
    a_scoring_result_takes_a_correction_unless_its_own_score_came_later,
);

/// The fixture's one task, which has been finalised with 4 out of 5.
const ANSWER: &str = "Answers(QuestionID=1,ResultID=1,BlockNumber=1,Occurrence=1)";
const MARK: &str = "ScoringResults(QuestionID=1,RubricID=1,ResultID=1)";

/// What format 1 stored for a change of score.
fn change(event: i64, entity: &str, score: i64) -> String {
    let (set, property) = if entity == ANSWER { ("Answers", "ActualScore") } else { ("ScoringResults", "Score") };
    format!(
        r#"UPDATE "{set}" SET "{property}" = {score};
           INSERT INTO "AuditEvents" VALUES
               ({event}, 0, 3, 'admin', '{set}', '{entity}', '{property}', '4', '{score}', 1, 1);"#
    )
}

fn a_scoring_result_takes_a_correction_unless_its_own_score_came_later(dialect: SqlDialect) {
    let out_of_twenty = r#"UPDATE "Answers" SET "MaxScore" = 20;"#;
    let in_review = r#"UPDATE "Contributions" SET "QuestionID" = 1, "ResultID" = 1, "Status" = 'Submitted'
        WHERE "ID" = (SELECT max("ID") FROM "Contributions");"#;
    let cases: [(String, &str, &[&str]); 7] = [
        (change(100, ANSWER, 5), "5", &["101|4|5"]),
        (change(100, MARK, 1) + &change(101, ANSWER, 5), "5", &["102|1|5"]),
        (change(100, ANSWER, 5) + &change(101, MARK, 1), "1", &[]),
        (change(100, ANSWER, 5) + in_review, "4", &[]),
        (change(100, ANSWER, 200), "none", &["101|4|none"]),
        (change(100, ANSWER, 5) + out_of_twenty, "none", &["101|4|none"]),
        (out_of_twenty.to_owned(), "4", &[]),
    ];
    for (history, score, events) in cases {
        let tenant = format_1_tenant(dialect);
        tenant.open(&FORMAT_1).unwrap().try_sql(&history).unwrap();
        let db = tenant.open(&CURRENT).unwrap();
        let scores = db.lines(r#"SELECT coalesce(CAST("Score" AS text), 'none') FROM "ScoringResults""#);
        assert_eq!(scores, [score], "{history}");
        let added = format!(
            r#"SELECT "ID", "OldValue", coalesce("NewValue", 'none') FROM "AuditEvents"
               WHERE "UserName" = '(upgrade)' AND "Entity" = '{MARK}'"#
        );
        assert_eq!(db.lines(&added), events, "{history}");
    }
}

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
