//! The real formats, and trial migrations on top of format 1's rows. Each test runs on both databases.

mod backups;
mod concurrency;
mod formats;
mod marks;
mod rebuilding;
mod reviews;
mod statements;
mod storage;

use std::path::{Path, PathBuf};

use super::{ALL, VIEWS, format_1};
use crate::store::testing::TestTenant;
use crate::store::{Db, Definitions, Migration, SqlDialect, View};

static CURRENT: Definitions =
    Definitions { migrations: ALL, views: VIEWS, routines: &[], postgres_routines: String::new };

static FORMAT_1: Definitions = Definitions { migrations: &[format_1::migrate], ..CURRENT };

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/formats").join(name)
}

/// A tenant in format 1, with a few rows in every area.
fn format_1_tenant(dialect: SqlDialect) -> TestTenant {
    TestTenant::restore(dialect, &fixture("1.db"), &FORMAT_1)
}

/// Format 1's views, as if they lasted until the format `last`.
fn format_1_views(last: usize) -> Vec<View> {
    VIEWS.iter().filter(|view| view.formats.contains(&1)).map(|view| View { formats: 1..=last, ..*view }).collect()
}

/// A program whose format 2 is `migration`.
fn with_trial(migration: Migration) -> Definitions {
    Definitions { migrations: vec![format_1::migrate, migration].leak(), views: format_1_views(2).leak(), ..FORMAT_1 }
}

/// Asserts that opening the tenant fails, and changes nothing. Returns the error's text.
#[track_caller]
fn assert_rolled_back(tenant: &TestTenant, definitions: &Definitions) -> String {
    let state = |db: Db| (db.format(), db.catalogue(), db.contents());
    let before = state(tenant.open(&FORMAT_1).unwrap());
    let message = tenant.open(definitions).err().expect("the migration should fail").to_string();
    assert!(message.starts_with("the migration to format 2 failed"), "{message}");
    assert_eq!(state(tenant.open(&FORMAT_1).unwrap()), before);
    message
}
