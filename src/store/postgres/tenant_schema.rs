//! One tenant's schema: making it, and opening it.

use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};

use super::connection::TENANT_TABLE;
use super::{Connection, Database};
use crate::store::connection::{Driver, LOCK_WAIT};
use crate::store::storage::tenant_exists;
use crate::store::{Db, Definitions, Error, Result, Statement};

pub(super) const PREFIX: &str = "scorebook_";
/// PostgreSQL would cut a longer name short.
const LONGEST_NAME: usize = 63;

/// How long a program that finds a tenant out of date waits for the one that is migrating it.
const MIGRATION_WAIT: Duration = Duration::from_secs(600);

const REQUIREMENTS: &str = "SELECT current_setting('server_version_num')::int >= 150000
    AND current_setting('server_encoding') = 'UTF8' AND EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu')";

#[derive(Clone)]
pub struct TenantSchema {
    database: Arc<Database>,
    pub(super) tenant: String,
}

/// A tenant's id has no character that needs escaping, and no full stop.
pub(super) fn schema_name(tenant: &str) -> String {
    let name = format!("{PREFIX}{tenant}");
    if name.len() <= LONGEST_NAME { name } else { format!("{PREFIX}{:.30}.{:.20}", tenant, digest(tenant)) }
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Db {
    pub(in crate::store) fn postgres(&self) -> Result<&Connection> {
        match &self.driver {
            Driver::Postgres(connection) => Ok(connection),
            Driver::Sqlite(_) => Err(Error::Failed("the tenant is not in PostgreSQL".into())),
        }
    }
}

impl TenantSchema {
    pub fn new(database: &Arc<Database>, tenant: &str) -> Self {
        Self { database: Arc::clone(database), tenant: tenant.to_owned() }
    }

    pub(super) fn connect(&self, definitions: &Definitions) -> Result<Db> {
        let watchdog = Arc::default();
        let name = schema_name(&self.tenant);
        let connection = Connection::open(&self.database, &name, definitions.latest_format(), Arc::clone(&watchdog))?;
        Ok(Db::new(Driver::Postgres(connection.into()), watchdog))
    }

    pub fn open(&self, definitions: &Definitions) -> Result<Db> {
        let db = self.connect(definitions)?;
        db.wait_for_lock(MIGRATION_WAIT)?;
        bring_up_to_date(&db, definitions)?;
        db.wait_for_lock(LOCK_WAIT).map(|()| db)
    }

    /// All of it is one transaction.
    pub fn create<T, E: From<Error>>(
        &self,
        definitions: &Definitions,
        fill: impl FnOnce(&Db) -> Result<T, E>,
    ) -> Result<T, E> {
        let db = self.connect(definitions)?;
        let tenant = &self.tenant;
        let name = schema_name(tenant);
        if db.integer(&Statement::raw(REQUIREMENTS, Vec::new()))? != Some(1) {
            return Err(
                Error::Refused("it takes PostgreSQL 15 or later, with ICU, and a database in UTF8".into()).into()
            );
        }
        let connection = db.postgres()?;
        connection.begin("READ COMMITTED")?;
        connection.command(&format!("SET LOCAL lock_timeout = 0; SELECT pg_advisory_xact_lock(hashtext('{name}'))"))?;
        let existing = Statement::raw("SELECT 1 FROM pg_namespace WHERE nspname = ?", vec![name.as_str().into()]);
        if db.integer(&existing)?.is_some() {
            return Err(tenant_exists(tenant).into());
        }
        connection.execute_batch(&format!(
            "CREATE SCHEMA \"{name}\"; COMMENT ON SCHEMA \"{name}\" IS '{tenant}';
             CREATE TABLE {TENANT_TABLE} (\"Format\" bigint NOT NULL, \"Routines\" text NOT NULL);
             INSERT INTO {TENANT_TABLE} VALUES (0, '')"
        ))?;
        bring_up_to_date(&db, definitions)?;
        let filled = fill(&db)?;
        connection.commit()?;
        Ok(filled)
    }
}

/// Routines are no part of the format. They are replaced whenever this program's differ.
fn bring_up_to_date(db: &Db, definitions: &Definitions) -> Result<()> {
    db.check_format()?;
    let routines = (definitions.postgres_routines)();
    let digest = digest(&routines);
    let current =
        Statement::raw(format!("SELECT 1 FROM {TENANT_TABLE} WHERE \"Routines\" = ?"), vec![digest.as_str().into()]);
    if db.integer(&current)?.is_none() {
        let replace = || {
            db.postgres()?.execute_batch(&format!("{routines}; UPDATE {TENANT_TABLE} SET \"Routines\" = '{digest}'"))
        };
        return db.transaction(|| {
            // Another program may have got here first.
            db.integer(&current)?.map_or_else(replace, |_| Ok(()))?;
            db.migrate(definitions)
        });
    }
    db.migrate(definitions)
}
