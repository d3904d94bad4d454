//! A migration beside other programs.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::rebuilding::rebuild_groups_and_users;
use super::{FORMAT_1, format_1_tenant, with_trial};
use crate::store::testing::test_on_both_databases;
use crate::store::{Error, SqlDialect};

test_on_both_databases!(
    programs_that_start_together_migrate_once,
    an_older_command_writes_nothing_after_the_migration,
    a_reader_never_sees_a_rebuilt_table_without_its_rows,
);

const ADD_NOTIFICATION: &str =
    r#"INSERT INTO "Notifications" ("UserID", "CreatedOn", "Subject", "Body") VALUES (1, 0, '', '')"#;
const COUNT_NOTIFICATIONS: &str = r#"SELECT count(*) FROM "Notifications""#;

fn programs_that_start_together_migrate_once(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let trial = with_trial(|migrator| migrator.run(ADD_NOTIFICATION));
    let start = Barrier::new(3);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                start.wait();
                assert_eq!(tenant.open(&trial).unwrap().lines(COUNT_NOTIFICATIONS), ["3"]);
            });
        }
    });
}

fn an_older_command_writes_nothing_after_the_migration(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let old = tenant.open(&FORMAT_1).unwrap();
    let write = || old.transaction(|| old.try_sql(ADD_NOTIFICATION));
    write().unwrap();
    let new = tenant.open(&with_trial(|_| Ok(()))).unwrap();
    assert!(matches!(write(), Err(Error::NewerFormat { found: 2, known: 1 })));
    assert_eq!([old.lines(COUNT_NOTIFICATIONS), new.lines(COUNT_NOTIFICATIONS)], [["3"], ["3"]]);
}

fn a_reader_never_sees_a_rebuilt_table_without_its_rows(dialect: SqlDialect) {
    let tenant = format_1_tenant(dialect);
    let reader = tenant.open(&FORMAT_1).unwrap();
    let has_migrated = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let users = reader.snapshot(|| {
            assert_eq!(reader.lines(r#"SELECT count(*) FROM "Jobs""#), ["1"]);
            scope.spawn(|| {
                tenant.open(&with_trial(rebuild_groups_and_users)).unwrap();
                has_migrated.store(true, Ordering::Relaxed);
            });
            // On PostgreSQL the migration waits for this snapshot, so the time runs out.
            for _ in (0..100).take_while(|_| !has_migrated.load(Ordering::Relaxed)) {
                std::thread::sleep(Duration::from_millis(10));
            }
            Ok::<_, Error>(reader.lines(r#"SELECT count(*) FROM "Users""#))
        });
        assert_eq!(users.unwrap(), ["4"]);
    });
}
