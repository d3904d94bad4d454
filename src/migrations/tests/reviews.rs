//! What format 2 does to reviews that are under way.

use super::{CURRENT, FORMAT_1, format_1_tenant};
use crate::store::testing::test_on_both_databases;
use crate::store::{Db, SqlDialect};

test_on_both_databases!(
    each_round_is_tied_to_its_revision_and_what_was_left_behind_is_closed,
    a_candidate_leaves_an_open_round_which_is_withdrawn_if_it_rested_on_them,
    a_round_that_its_candidate_started_is_withdrawn,
    a_notification_stays_unless_its_contribution_is_gone_or_is_about_its_reader,
);

/// Users of the fixture.
const ORGANISER: i64 = 1;
const ANN: i64 = 4;

/// A round, a level, a reviewer, and their review's status. That is empty if the level has not opened.
type Place = (i64, i64, i64, &'static str);

/// Adds a contribution for the fixture's one task. Each round is about the revision that has its number.
fn moderate(db: &Db, id: i64, status: &str, places: &[Place]) {
    let latest = places.iter().map(|(round, ..)| round).max().unwrap();
    let mut sql = format!(
        r#"INSERT INTO "Contents" ("ID", "Identifier", "CreatedBy", "Revision", "VersionKey", "IsGenerated",
               "CreatedOn", "LastUpdatedOn", "Status", "Name", "MimeType", "PrimaryCategory")
           VALUES ({id}, 'do_{id}', 3, {latest}, 0, 1, 0, 0, '{status}', 'Scores', 'application/json', 'Scores');
           INSERT INTO "Contributions" ("ID", "Identifier", "ContentID", "ProgramID", "UserID", "Round", "Index",
               "CreatedOn", "LastUpdatedOn", "Revision", "QuestionID", "ResultID", "Status", "Name", "UserName")
           VALUES ({id}, 'CO:{id}', {id}, 1, 3, {latest}, 1, 0, 0, {latest}, 1, 1, '{status}', 'Scores', 'admin');"#
    );
    for (number, (round, level, user, verdict)) in (id * 10..).zip(places) {
        sql += &format!(r#"INSERT INTO "RoundReviewers" VALUES ({id}, {round}, {level}, {user}, 'Board', 'all');"#);
        if !verdict.is_empty() {
            sql += &format!(
                r#"INSERT INTO "Reviews" ("ID", "Identifier", "ContributionID", "Round", "Index", "Revision",
                       "CreatedOn", "LastUpdatedOn", "ReviewerID", "Status")
                   VALUES ({number}, 'RO:{number}', {id}, {round}, {level}, {round}, 0, 0, {user}, '{verdict}');"#
            );
        }
    }
    db.try_sql(&sql).unwrap();
}

/// Each contribution's status, and its content's.
fn statuses(db: &Db) -> Vec<String> {
    db.lines(
        r#"SELECT "Contributions"."Status", "Contents"."Status" FROM "Contributions"
           INNER JOIN "Contents" ON "Contents"."ID" = "ContentID" ORDER BY "Contributions"."ID""#,
    )
}

fn each_round_is_tied_to_its_revision_and_what_was_left_behind_is_closed(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let old = tenant.open(&FORMAT_1).unwrap();
    moderate(&old, 2, "RequestChanges", &[(1, 1, ORGANISER, "RequestChanges")]);
    moderate(&old, 3, "Draft", &[(1, 1, ORGANISER, "Withdrawn")]);
    moderate(&old, 4, "Submitted", &[(1, 1, ORGANISER, "RequestChanges"), (2, 1, ANN, "Submitted"), (2, 2, ANN, "")]);
    drop(old);

    let db = tenant.open(&CURRENT).unwrap();
    assert_eq!(statuses(&db), ["Approved|Approved", "Closed|Closed", "Closed|Closed", "Submitted|Submitted"]);
    assert_eq!(db.lines(r#"SELECT "ID" FROM "Contributions" WHERE "IsSuperseded" = 0"#), ["4"]);
    assert_eq!(db.lines(r#"SELECT "ID", "SuccessorID" FROM "Reviews" WHERE "SuccessorID" IS NOT NULL"#), ["20|4"]);
    let revisions = db.lines(r#"SELECT "ContentID", "Revision" FROM "RoundReviewers" ORDER BY 1, 2"#);
    assert_eq!(revisions, ["1|1", "2|1", "3|1", "4|1", "4|2", "4|2"]);
}

fn a_candidate_leaves_an_open_round_which_is_withdrawn_if_it_rested_on_them(dialect: SqlDialect) {
    let by_result = r#"UPDATE "Results" SET "UserID" = 4"#;
    let by_submission = r#"UPDATE "Submissions" SET "QuestionID" = 1, "ResultID" = 1 WHERE "ID" = 1"#;
    let cases: [(&str, [Place; 2], &str, &[&str]); 5] = [
        (by_result, [(1, 1, ORGANISER, "Submitted"), (1, 1, ANN, "Submitted")], "Submitted", &["Submitted"]),
        (by_submission, [(1, 1, ORGANISER, "Submitted"), (1, 1, ANN, "Submitted")], "Submitted", &["Submitted"]),
        (by_result, [(1, 1, ORGANISER, "Submitted"), (1, 2, ANN, "")], "Draft", &["Withdrawn"]),
        (by_result, [(1, 1, ORGANISER, "Submitted"), (1, 1, ANN, "Approved")], "Draft", &["Withdrawn", "Approved"]),
        (by_result, [(1, 1, ORGANISER, "Approved"), (1, 1, ANN, "Submitted")], "Draft", &["Approved", "Withdrawn"]),
    ];
    for (make_ann_the_candidate, places, status, reviews) in cases {
        let tenant = format_1_tenant(dialect);
        let old = tenant.open(&FORMAT_1).unwrap();
        moderate(&old, 2, "Submitted", &places);
        old.try_sql(make_ann_the_candidate).unwrap();
        drop(old);

        let db = tenant.open(&CURRENT).unwrap();
        assert_eq!(statuses(&db)[1], format!("{status}|{status}"), "{places:?}");
        assert_eq!(db.lines(r#"SELECT "Status" FROM "Reviews" WHERE "ContributionID" = 2 ORDER BY "ID""#), reviews);
        assert_eq!(db.lines(r#"SELECT "UserID" FROM "RoundReviewers" WHERE "ContributionID" = 2"#), ["1"]);
    }
}

fn a_round_that_its_candidate_started_is_withdrawn(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let old = tenant.open(&FORMAT_1).unwrap();
    moderate(&old, 2, "Submitted", &[(1, 1, ORGANISER, "Submitted")]);
    old.try_sql(r#"UPDATE "Results" SET "UserID" = 3"#).unwrap();
    drop(old);

    let db = tenant.open(&CURRENT).unwrap();
    assert_eq!(statuses(&db), ["Approved|Approved", "Draft|Draft"]);
    assert_eq!(db.lines(r#"SELECT "Status" FROM "Reviews" WHERE "ContributionID" = 2"#), ["Withdrawn"]);
}

fn a_notification_stays_unless_its_contribution_is_gone_or_is_about_its_reader(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let old = tenant.open(&FORMAT_1).unwrap();
    moderate(&old, 12, "Submitted", &[(1, 1, ORGANISER, "Submitted")]);
    old.try_sql(r#"UPDATE "Results" SET "UserID" = 4"#).unwrap();
    for (id, user, page) in [
        (101, ORGANISER, "reviews/12"),
        (102, ORGANISER, "reviews/13"),
        (103, ANN, "reviews/12"),
        (104, ANN, "queues/12"),
    ] {
        let sql = format!(
            r#"INSERT INTO "Notifications" ("ID", "UserID", "CreatedOn", "Subject", "Body", "Link")
               VALUES ({id}, {user}, 0, 'News', 'News', 'http://127.0.0.1:8080/console/1/#/{page}');
               INSERT INTO "Outbox" VALUES ({id}, 'mail', '', {id}, 0, 0);"#
        );
        old.try_sql(&sql).unwrap();
    }
    drop(old);

    let db = tenant.open(&CURRENT).unwrap();
    let kept =
        db.lines(r#"SELECT "ID", coalesce("ContributionID", 0) FROM "Notifications" WHERE "ID" > 100 ORDER BY 1"#);
    assert_eq!(kept, ["101|12", "104|0"]);
    assert_eq!(db.lines(r#"SELECT "Subject" FROM "Outbox" WHERE "ID" > 100 ORDER BY 1"#), ["101", "104"]);
}
