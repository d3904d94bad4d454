//! A claim must read its task from the start of an index, whatever else is waiting. `explain` shows only reads.

use super::{DEFINITIONS, MODEL};
use crate::areas::people::role::{ADMIN, SCORER};
use crate::engine::model::Caller;
use crate::engine::write::{Mode, Transaction};
use crate::engine::{Context, Site};
use crate::store::testing::{TestTenant, test_on_both_databases};
use crate::store::{SqlDialect, Value};

test_on_both_databases!(a_claim_neither_scans_nor_sorts_the_queue);

/// Half of the results have a time. The first question has no rubric.
const SEASON: &str = r#"
    INSERT INTO "Assessments" ("ID", "Revision", "CreatedDateTime", "ModifiedDateTime") VALUES (1, 1, 0, 0);
    INSERT INTO "Rubrics" ("ID", "MaxScore", "ShowParticipant", "CreatedDateTime", "ModifiedDateTime")
        VALUES (1, 0, '1', 0, 0);
    INSERT INTO "Questions" ("ID", "RubricID", "Revision", "Status", "CreatedDateTime", "ModifiedDateTime")
        VALUES (1, NULL, 1, 0, 0, 0), (2, 1, 1, 0, 0, 0), (3, 1, 1, 0, 0, 0), (4, 1, 1, 0, 0, 0), (5, 1, 1, 0, 0, 0),
            (6, 1, 1, 0, 0, 0), (7, 1, 1, 0, 0, 0);
    WITH RECURSIVE ids (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM ids WHERE id < 2000)
        INSERT INTO "Results" ("ID", "AssessmentID", "WhenFinished") SELECT id, 1, nullif(id % 2, 0) FROM ids;
    INSERT INTO "Answers" ("ResultID", "QuestionID", "BlockNumber", "Occurrence", "QuestionNumber", "TimesAnswered",
                           "MaxScore", "ActualScore")
        SELECT r."ID", q."ID", 1, 1, 1, 1, 0, 0 FROM "Results" r, "Questions" q;
    INSERT INTO "ScoringTasks" ("ResultID", "QuestionID", "RubricID", "Status", "Version", "BlockNumber", "Occurrence",
                                "AssessmentID", "WhenFinished")
        SELECT r."ID", q."ID", q."RubricID", 0, 1, 1, 1, 1, r."WhenFinished" FROM "Results" r, "Questions" q;
    ANALYZE "Questions"; ANALYZE "Results"; ANALYZE "ScoringTasks""#;

fn a_claim_neither_scans_nor_sorts_the_queue(dialect: SqlDialect) {
    let tenant = TestTenant::create(dialect, &DEFINITIONS);
    let db = tenant.open(&DEFINITIONS).unwrap();
    db.transaction(|| db.try_sql(SEASON)).unwrap();
    // So that a claim runs both of its queries.
    db.transaction(|| db.try_sql(r#"UPDATE "ScoringTasks" SET "Status" = 3 WHERE "WhenFinished" = 1"#)).unwrap();
    let action = MODEL.actions.iter().find(|action| action.name == "ClaimScoringTask").unwrap();
    for role in [SCORER, ADMIN] {
        let caller = Caller { id: Some(1), ..Caller::without_account("marker", role) };
        let claim = || {
            let tx = Transaction::new(&db, Context::new(*MODEL, &caller, Site::NOWHERE), Mode::Request);
            let (claimed, statements) = db.record(|| (action.run)(&tx, &[Value::Null, Value::Null], &None));
            assert!(claimed.unwrap().is_some());
            let searches = statements.iter().filter(|statement| statement.sql().contains(r#""RubricID" IS NOT NULL"#));
            searches.map(|search| db.plan(search).map(|steps| steps.join("\n"))).collect::<Result<Vec<_>, _>>()
        };
        let plans = db.dry_run(claim).unwrap();
        assert_eq!(plans.len(), 2);
        for plan in plans {
            let is_costly = ["SCAN t", "BLOOM", "TEMP B-TREE", r#"Seq Scan on "Results""#, "Sort"]
                .iter()
                .any(|step| plan.contains(step));
            assert!(plan.contains("ScoringTasks_claimable") && !is_costly, "as {role}:\n{plan}");
        }
    }
}
