//! Tables, columns, indexes, backfills and views.

use super::{FORMAT_1, assert_rolled_back, format_1_tenant, with_trial};
use crate::store::testing::test_on_both_databases;
use crate::store::{Definitions, Error, Migration, SqlDialect, View};

test_on_both_databases!(
    columns_are_added_with_defaults_and_constraints,
    columns_indexes_and_tables_are_dropped,
    a_new_table_is_filled_and_its_ids_go_on_from_there,
    rows_are_backfilled_by_sql_and_by_rust,
    views_are_made_afresh_for_the_new_format,
    a_failed_migration_changes_nothing,
    a_failure_also_undoes_the_migrations_before_it,
);

fn columns_are_added_with_defaults_and_constraints(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| {
        migrator.run(
            r#"ALTER TABLE "Users" ADD COLUMN "Quota" integer NOT NULL DEFAULT 5000000000;
               ALTER TABLE "Users" ADD COLUMN "Motto" text DEFAULT 'Why; not?';
               ALTER TABLE "Users" ADD COLUMN "Weight" double;
               ALTER TABLE "Users" ADD COLUMN "GroupID" integer NOT NULL DEFAULT 1 REFERENCES "Groups" ("ID");
               CREATE UNIQUE INDEX "Users_by_weight" ON "Users" ("Weight" DESC, "GroupID")"#,
        )
    });
    let db = tenant.open(&trial).unwrap();
    assert_eq!(db.format(), 2);
    assert_eq!(
        db.lines(r#"SELECT "Name", "Quota", "Motto", "Weight", "GroupID" FROM "Users" WHERE "ID" = 4"#),
        ["ann|5000000000|Why; not?|null|1"]
    );
    assert!(db.try_sql(r#"UPDATE "Users" SET "Quota" = NULL"#).is_err());
    assert!(matches!(db.try_sql(r#"UPDATE "Users" SET "GroupID" = 9"#), Err(Error::Dangling)));
    assert!(matches!(db.try_sql(r#"UPDATE "Users" SET "Weight" = 0.5"#), Err(Error::Duplicate)));

    db.try_sql(r#"UPDATE "Users" SET "Motto" = 'a' WHERE "ID" = 4"#).unwrap();
    assert_eq!(db.lines(r#"SELECT max("Motto") FROM "Users""#), ["a"], "text sorts by code point");
    let nulls_last = db.catalogue().iter().any(|line| line.ends_with(r#"("Weight" DESC NULLS LAST, "GroupID")"#));
    assert_eq!(nulls_last, dialect == SqlDialect::Postgres);
}

fn columns_indexes_and_tables_are_dropped(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| {
        migrator.run(
            r#"DROP INDEX "Notifications_by_user";
               ALTER TABLE "Notifications" DROP COLUMN "Topic";
               ALTER TABLE "Groups" RENAME COLUMN "Name" TO "Title";
               DROP TABLE "Jobs""#,
        )
    });
    let mentioned = |catalogue: Vec<String>| {
        ["Notifications_by_user", "Topic", "Jobs"].map(|name| catalogue.iter().any(|line| line.contains(name)))
    };
    assert_eq!(mentioned(tenant.open(&FORMAT_1).unwrap().catalogue()), [true; 3]);
    let db = tenant.open(&trial).unwrap();
    assert_eq!(mentioned(db.catalogue()), [false; 3]);
    assert_eq!(db.lines(r#"SELECT "UserID" FROM "Notifications" ORDER BY "ID""#), ["1", "3"]);
    assert_eq!(db.lines(r#"SELECT "Title" FROM "Groups""#), ["Coast"]);
}

fn a_new_table_is_filled_and_its_ids_go_on_from_there(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| {
        migrator.run(
            r#"CREATE TABLE "Markers" ("ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT, "Name" text, "Photo" blob);
               INSERT INTO "Markers" ("ID", "Name") SELECT "ID", "Name" FROM "Users" WHERE "ID" > 3;
               INSERT INTO "Markers" ("Name") VALUES ('cat')"#,
        )?;
        migrator.execute(r#"INSERT INTO "Markers" ("ID", "Name") VALUES (?, ?)"#, &[20.into(), "dan".into()])
    });
    let db = tenant.open(&trial).unwrap();
    assert_eq!(db.lines(r#"SELECT "ID", "Name" FROM "Markers" ORDER BY "ID""#), ["4|ann", "5|bob", "6|cat", "20|dan"]);
    assert_eq!(db.next_id("Markers").unwrap(), Some(21));
}

fn rows_are_backfilled_by_sql_and_by_rust(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| {
        migrator.run(
            r#"ALTER TABLE "Users" ADD COLUMN "Entries" integer;
               ALTER TABLE "Users" ADD COLUMN "Reversed" text;
               UPDATE "Users" SET "Entries" = (SELECT count(*) FROM "Submissions" WHERE "UserID" = "Users"."ID")"#,
        )?;
        for row in migrator.query(r#"SELECT "ID", "Name" FROM "Users" WHERE "Role" = ?"#, &["participant".into()])? {
            let reversed: String = row[1].cell().text().unwrap().chars().rev().collect();
            migrator
                .execute(r#"UPDATE "Users" SET "Reversed" = ? WHERE "ID" = ?"#, &[reversed.into(), row[0].clone()])?;
        }
        Ok(())
    });
    assert_eq!(
        tenant.open(&trial).unwrap().lines(r#"SELECT "Entries", "Reversed" FROM "Users" ORDER BY "ID""#),
        ["0|resinagro", "0|null", "2|nna", "0|bob"]
    );
}

/// Format 1's leaderboard depends on this column.
const DROP_SCORE: Migration = |migrator| migrator.run(r#"ALTER TABLE "Submissions" DROP COLUMN "Score""#);

fn views_are_made_afresh_for_the_new_format(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let views = &[
        View { name: "Leaderboard", formats: 1..=1, query: r#"SELECT "Score" FROM "Submissions""# },
        View { name: "Leaderboard", formats: 2..=2, query: r#"SELECT "ID" FROM "Submissions""# },
    ];
    let contents = tenant.open(&Definitions { views, ..with_trial(DROP_SCORE) }).unwrap().contents();
    assert_eq!(contents["Leaderboard"], ["1", "2"]);
    assert!(!contents.contains_key("EntityAccessRequirements"));
}

fn a_failed_migration_changes_nothing(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let failures: [(Migration, &str); 7] = [
        (DROP_SCORE, "Score"),
        (|migrator| migrator.run(r#"DELETE FROM "Jobs"; COMMIT"#), "cannot run this on both databases: COMMIT"),
        (|migrator| migrator.run(r#"ALTER TABLE "Users" ADD COLUMN "Age" integer NOT NULL"#), "null"),
        (|migrator| migrator.run(r#"CREATE INDEX "Users_by_age" ON "Users" ("Age")"#), "Age"),
        (|migrator| migrator.run(r#"DELETE FROM "Users""#), "refers to one that does not exist"),
        (|migrator| migrator.run(r#"UPDATE "Users" SET "Name" = 'same'"#), "exists already"),
        // The table that refers to it is empty.
        (|migrator| migrator.run(r#"DELETE FROM "UploadParts"; DROP TABLE "Uploads""#), "Uploads"),
    ];
    for (migration, cause) in failures {
        let message = assert_rolled_back(&tenant, &with_trial(migration));
        assert!(message.to_lowercase().contains(&cause.to_lowercase()), "{message}");
    }
}

fn a_failure_also_undoes_the_migrations_before_it(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let definitions = Definitions {
        migrations: &[
            crate::migrations::format_1::migrate,
            |migrator| migrator.run(r#"DROP TABLE "Jobs""#),
            |_| Err(Error::Failed("on purpose".into())),
        ],
        ..FORMAT_1
    };
    assert!(matches!(tenant.open(&definitions), Err(Error::Migration { format: 3, .. })));
    assert_eq!(tenant.open(&FORMAT_1).unwrap().lines(r#"SELECT "ID" FROM "Jobs""#), ["1"]);
}
