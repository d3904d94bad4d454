//! Throwaway tenants on either database, for unit tests.

mod description;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use description::TableDescription;

use super::{Db, Definitions, Error, Location, Result, SqlDialect, Statement, Storage, Value};

/// Makes two tests of each function that takes a [`SqlDialect`].
macro_rules! test_on_both_databases {
    ($($test:ident),+ $(,)?) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test($crate::store::SqlDialect::Sqlite);
            })+
        }

        mod postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $test() {
                super::$test($crate::store::SqlDialect::Postgres);
            })+
        }
    };
}
pub(crate) use test_on_both_databases;

/// It is deleted when dropped.
pub struct TestTenant {
    storage: Storage,
    id: String,
    folder: tempfile::TempDir,
}

impl TestTenant {
    fn vacant(dialect: SqlDialect) -> Self {
        let url = (dialect == SqlDialect::Postgres).then(|| {
            std::env::var("SCOREBOOK_TEST_DATABASE_URL").expect("this test needs PostgreSQL; use .ci/with-postgres")
        });
        let folder = tempfile::tempdir().unwrap();
        let storage = Storage::new(&folder.path().join("data"), url.as_deref()).unwrap();
        Self { storage, id: format!("test_{}", fastrand::u64(..)), folder }
    }

    pub fn create(dialect: SqlDialect, definitions: &Definitions) -> Self {
        let tenant = Self::vacant(dialect);
        tenant.storage.create::<_, Error>(&tenant.id, definitions, |_| Ok(())).unwrap();
        tenant
    }

    pub fn restore(dialect: SqlDialect, backup: &Path, definitions: &Definitions) -> Self {
        let tenant = Self::vacant(dialect);
        tenant.storage.restore(backup, Some(&tenant.id), definitions).unwrap();
        tenant
    }

    pub fn back_up(&self, definitions: &Definitions) -> PathBuf {
        let backup = self.folder.path().join(format!("{}.db", fastrand::u64(..)));
        self.storage.back_up(&self.id, definitions, &backup).unwrap();
        backup
    }

    pub fn location(&self) -> Location {
        self.storage.find(&self.id).unwrap().unwrap()
    }

    /// Migrates it, if it is behind `definitions`.
    pub fn open(&self, definitions: &Definitions) -> Result<Db> {
        self.location().open(definitions)
    }
}

impl Drop for TestTenant {
    fn drop(&mut self) {
        if let Storage::Postgres(database) = &self.storage {
            let dropped = database.drop_tenant(&self.id);
            assert!(dropped.is_ok() || std::thread::panicking(), "{dropped:?}");
        }
    }
}

impl Db {
    pub fn try_sql(&self, sql: &str) -> Result<()> {
        self.execute_batch(sql)
    }

    /// Each row as its values with `|` between. A null is `null`.
    #[track_caller]
    pub fn lines(&self, sql: &str) -> Vec<String> {
        let text = |value| match value {
            Value::Null => "null".to_owned(),
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Text(text) => text,
            Value::Bytes(bytes) => bytes.escape_ascii().to_string(),
        };
        let line = |row: super::Row| row.values().into_iter().map(text).collect::<Vec<_>>().join("|");
        self.all(&Statement::raw(sql, Vec::new()), line).unwrap()
    }

    pub fn format(&self) -> usize {
        self.check_format().unwrap()
    }

    /// The definition of everything in the tenant, as the database itself reports it.
    pub fn catalogue(&self) -> Vec<String> {
        self.lines(match self.dialect() {
            SqlDialect::Sqlite => include_str!("sqlite_catalogue.sql"),
            SqlDialect::Postgres => include_str!("postgres_catalogue.sql"),
        })
    }

    /// The tables and views that both databases have: not the full-text index, nor PostgreSQL's `Tenant`.
    pub fn relations(&self) -> Vec<String> {
        let mut names = self.lines(match self.dialect() {
            SqlDialect::Sqlite => "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view')",
            SqlDialect::Postgres => {
                "SELECT table_name::text FROM information_schema.tables WHERE table_schema = current_schema()"
            }
        });
        names.retain(|name| !(name.starts_with("sqlite_") || name.starts_with("BlobWords") || name == "Tenant"));
        names
    }

    /// The sorted rows of each of [`Self::relations`].
    pub fn contents(&self) -> BTreeMap<String, Vec<String>> {
        let with_rows = |name: String| {
            let mut rows = self.lines(&format!("SELECT * FROM \"{name}\""));
            rows.sort();
            (name, rows)
        };
        self.relations().into_iter().map(with_rows).collect()
    }
}
