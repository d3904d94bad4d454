//! Generated ids, for the tables whose key is `AUTOINCREMENT`. No id is generated twice.

use super::connection::{Driver, either};
use super::{Db, Result};

impl Db {
    /// No id that the table has ever held is higher.
    pub(super) fn last_id(&self, table: &str) -> Result<i64> {
        either!(self, last_id(table))
    }

    /// A number of rows that the table is sure not to exceed, found without counting. PostgreSQL has none, since
    /// other writes may add any number before this one commits, and only reading them guards against that.
    pub fn row_count_bound(&self, table: &str) -> Result<i64> {
        match &self.driver {
            Driver::Sqlite(connection) => connection.last_id(table),
            Driver::Postgres(_) => Ok(i64::MAX),
        }
    }

    /// An id for the table's next row, unless they are used up.
    pub fn next_id(&self, table: &str) -> Result<Option<i64>> {
        either!(self, next_id(table))
    }

    /// An id for a row that is about to be stored, unless the database picks one when it is given null.
    pub fn preallocate_id(&self, table: &str) -> Result<Option<i64>> {
        match &self.driver {
            Driver::Sqlite(_) => Ok(None),
            Driver::Postgres(connection) => connection.next_id(table),
        }
    }

    /// Keeps an id that did not come from [`Self::next_id`] from being generated later. SQLite does that itself.
    pub fn reserve_id(&self, table: &str, id: i64) {
        if let Driver::Postgres(connection) = &self.driver {
            connection.reserve_id(table, id);
        }
    }
}
