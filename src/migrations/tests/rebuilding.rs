//! What survives when a table is rebuilt.

use super::{FORMAT_1, assert_rolled_back, format_1_tenant, with_trial};
use crate::store::testing::test_on_both_databases;
use crate::store::{Db, Error, Migration, Migrator, Result, SqlDialect};

test_on_both_databases!(
    rebuilding_every_table_as_it_is_changes_nothing,
    a_rebuilt_table_has_its_new_definition_and_its_old_rows_ids_and_references,
    a_rebuild_that_does_not_suit_the_rows_indexes_or_references_changes_nothing,
);

/// It refers to itself, has an index and a unique column, and generates ids.
const GROUPS: &str = r#"
    CREATE TABLE "Groups" (
        "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
        "Name" text NOT NULL UNIQUE,
        "Depth" integer NOT NULL,
        "IsOpen" integer NOT NULL DEFAULT 1,
        "RootGroupID" text,
        "ParentGroupID" integer,
        FOREIGN KEY ("ParentGroupID") REFERENCES "Groups" ("ID")
    )"#;

/// Many tables and a view refer to it.
const USERS: &str = r#"
    CREATE TABLE "Users" ("ID" integer NOT NULL PRIMARY KEY REFERENCES "Principals" ("ID"), "Name" text NOT NULL)"#;

pub(super) fn rebuild_groups_and_users(migrator: &Migrator) -> Result<()> {
    let depth = r#"CASE WHEN "ParentGroupID" IS NULL THEN 0 ELSE 1 END"#;
    migrator.rebuild_table(GROUPS, &[("Depth", depth), ("RootGroupID", r#"'g' || CAST("RootGroupID" AS text)"#)])?;
    migrator.rebuild_table(USERS, &[])
}

fn rebuilding_every_table_as_it_is_changes_nothing(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| {
        let script = include_str!("../format_1.sql");
        script.match_indices("CREATE TABLE").try_for_each(|(start, _)| {
            let (definition, _) = script[start..].split_once(';').unwrap();
            migrator.rebuild_table(definition, &[])
        })
    });
    let state = |db: Db| {
        let contents = db.contents();
        let next_ids: Vec<_> = db.dry_run(|| contents.keys().map(|table| db.next_id(table)).collect()).unwrap();
        (db.catalogue(), contents, next_ids)
    };
    let untouched = format_1_tenant(dialect);
    assert_eq!(state(tenant.open(&trial).unwrap()), state(untouched.open(&FORMAT_1).unwrap()));
}

fn a_rebuilt_table_has_its_new_definition_and_its_old_rows_ids_and_references(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let old = tenant.open(&FORMAT_1).unwrap();
    old.try_sql(
        r#"INSERT INTO "Groups" ("Name", "RootGroupID", "ParentGroupID") VALUES ('Bay', 1, 1), ('Gone', 1, 1);
           DELETE FROM "Groups" WHERE "Name" = 'Gone'"#,
    )
    .unwrap();

    let db = tenant.open(&with_trial(rebuild_groups_and_users)).unwrap();
    db.try_sql(r#"INSERT INTO "Groups" ("Name", "Depth") VALUES ('New', 0)"#).unwrap();
    assert_eq!(db.contents()["Groups"], ["1|Coast|0|1|g1|null", "2|Bay|1|1|g1|1", "4|New|0|1|null|null"]);
    assert_eq!(db.contents()["Users"], ["1|organiser", "3|admin", "4|ann", "5|bob"]);
    assert_eq!(db.lines(r#"SELECT "Name", "Score" FROM "Leaderboard""#), ["ann|7"]);
    assert!(db.catalogue().iter().any(|line| line.contains("Groups_by_parent")));

    assert!(db.try_sql(r#"UPDATE "Groups" SET "Name" = NULL"#).is_err());
    for breaks_a_reference in [
        r#"DELETE FROM "Groups" WHERE "ID" = 1"#,
        r#"DELETE FROM "Users" WHERE "ID" = 4"#,
        r#"UPDATE "Notifications" SET "UserID" = 99"#,
    ] {
        assert!(matches!(db.try_sql(breaks_a_reference), Err(Error::Dangling)), "{breaks_a_reference}");
    }
}

fn a_rebuild_that_does_not_suit_the_rows_indexes_or_references_changes_nothing(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let failures: [(Migration, &str); 5] = [
        (|migrator| migrator.rebuild_table(GROUPS, &[]), "Depth"),
        (|migrator| migrator.rebuild_table(USERS, &[("Nmae", "'x'")]), "Nmae"),
        (|migrator| migrator.rebuild_table(r#"CREATE TABLE "Groups" ("ID" integer)"#, &[]), "ParentGroupID"),
        (|migrator| migrator.rebuild_table(r#"DROP TABLE "Jobs""#, &[]), "one CREATE TABLE"),
        (
            |migrator| {
                let users = r#"CREATE TABLE "Users" ("ID" integer NOT NULL PRIMARY KEY, "Name" text)"#;
                migrator.rebuild_table(users, &[("ID", r#""ID" + 100"#)])
            },
            "refers to one that does not exist",
        ),
    ];
    for (migration, cause) in failures {
        let message = assert_rolled_back(&tenant, &with_trial(migration));
        assert!(message.contains(cause), "{message}");
    }
}
