//! Brings a tenant up to the program's latest format, in one transaction.

mod migrator;
pub(super) mod script;

pub use migrator::Migrator;

use super::connection::{Driver, either};
use super::{Db, Definitions, Error, Result, Statement, View};

impl Db {
    /// Returns the tenant's format, if this program can read it.
    pub(super) fn check_format(&self) -> Result<usize> {
        either!(self, check_format())
    }

    pub(super) fn migrate(&self, definitions: &Definitions) -> Result<()> {
        let latest = definitions.latest_format();
        if self.check_format()? == latest {
            return Ok(());
        }
        self.schema_transaction(|| {
            // Another program may have got here first.
            let applied = self.check_format()?;
            if applied == latest {
                return Ok(());
            }
            // Neither database can alter or rebuild a table while a view depends on it.
            either!(self, drop_views())?;
            definitions.migrations[applied..].iter().try_for_each(|migration| migration(&Migrator::new(self)))?;
            let mut views = definitions.views.iter().filter(|view| view.formats.contains(&latest));
            views.try_for_each(|view| self.create_view(view))?;
            either!(self, set_format(latest))
        })
        .map_err(|error| blame_migration(error, latest))
    }

    /// A transaction in which tables can be rebuilt. All foreign keys hold when it commits.
    fn schema_transaction(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        match &self.driver {
            Driver::Sqlite(_) => self.transaction_without_foreign_keys(work),
            Driver::Postgres(connection) => self.transaction(|| connection.lock_out_readers().and_then(|()| work())),
        }
    }

    fn create_view(&self, View { name, query, .. }: &View) -> Result<()> {
        self.execute_batch(&script::statements(&format!("CREATE VIEW \"{name}\" AS {query}")).concat())?;
        // SQLite does not look at a view's columns until it is used.
        self.first(&Statement::raw(format!("SELECT 1 FROM \"{name}\" LIMIT 0"), Vec::new()), |_| ()).map(drop)
    }
}

/// A full disk or a lost connection is no fault of the migration, and keeps its own message.
fn blame_migration(error: Error, format: usize) -> Error {
    match error {
        Error::Failed(cause) | Error::Refused(cause) | Error::Evaluation(cause) => Error::Migration { format, cause },
        Error::Duplicate | Error::Dangling => Error::Migration { format, cause: error.to_string() },
        other => other,
    }
}
