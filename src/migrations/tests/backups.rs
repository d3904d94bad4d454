//! Backups of format 1, in the hands of a program that knows a later format.

use std::path::Path;

use super::rebuilding::rebuild_groups_and_users;
use super::{FORMAT_1, format_1_tenant, format_1_views, with_trial};
use crate::store::testing::{TestTenant, test_on_both_databases};
use crate::store::{Db, Definitions, SqlDialect, Statement, View, words};

test_on_both_databases!(
    a_newer_program_backs_format_1_up_as_the_older_one_can_restore_it,
    a_backup_of_format_1_is_restored_into_the_newer_format,
    a_migrated_tenant_is_backed_up_and_restored,
);

/// Afterwards, tables refer to newer ones and to each other, and the views have changed.
fn newer_program() -> Definitions {
    let mut views = format_1_views(1);
    views.push(View { name: "Depths", formats: 2..=2, query: r#"SELECT "Name", "Depth" FROM "Groups""# });
    let trial = with_trial(|migrator| {
        rebuild_groups_and_users(migrator)?;
        migrator.run(
            r#"CREATE TABLE "Holds" (
                   "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT, "ResultID" integer REFERENCES "Results" ("ID")
               );
               INSERT INTO "Holds" ("ResultID") SELECT "ID" FROM "Results";
               ALTER TABLE "Results" ADD COLUMN "HoldID" integer REFERENCES "Holds" ("ID");
               UPDATE "Results" SET "HoldID" = 1"#,
        )
    });
    Definitions { views: views.leak(), ..trial }
}

/// SQLite needs no server, so the tests of PostgreSQL are those that move between the two.
fn destinations(source: SqlDialect) -> &'static [SqlDialect] {
    match source {
        SqlDialect::Sqlite => &[SqlDialect::Sqlite],
        SqlDialect::Postgres => &[SqlDialect::Sqlite, SqlDialect::Postgres],
    }
}

#[track_caller]
fn assert_same(found: &Db, expected: &Db) {
    assert_eq!(found.format(), expected.format());
    assert_eq!(found.catalogue(), expected.catalogue());
    assert_eq!(found.contents(), expected.contents());
    assert_eq!(found.next_id("Groups").unwrap(), Some(2));
    let search = words::blobs_with(&words::fold("voila"), found.dialect());
    assert!(found.integer(&Statement::new(&search)).unwrap().is_some());
}

/// Restores `backup` with `program`, and compares it with a tenant that `program` has opened in place.
#[track_caller]
fn assert_restores(source: SqlDialect, backup: &Path, program: &Definitions) {
    for &destination in destinations(source) {
        let restored = TestTenant::restore(destination, backup, program);
        let in_place = format_1_tenant(destination);
        assert_same(&restored.open(program).unwrap(), &in_place.open(program).unwrap());
    }
}

fn a_newer_program_backs_format_1_up_as_the_older_one_can_restore_it(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    assert_restores(dialect, &tenant.back_up(&newer_program()), &FORMAT_1);
    assert_eq!(tenant.open(&FORMAT_1).unwrap().format(), 1);
}

fn a_backup_of_format_1_is_restored_into_the_newer_format(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    assert_restores(dialect, &tenant.back_up(&FORMAT_1), &newer_program());
}

fn a_migrated_tenant_is_backed_up_and_restored(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    assert_eq!(tenant.open(&newer_program()).unwrap().contents()["Holds"], ["1|1"]);
    assert_restores(dialect, &tenant.back_up(&newer_program()), &newer_program());
}
