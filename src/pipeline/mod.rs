//! Puts the areas together: one model, one schema, and the work that time sets off.

mod tenant;

use std::sync::LazyLock;

pub use tenant::{Tenant, Tenants};

use crate::access::{self, role};
use crate::odata::model::{Caller, Model};
use crate::odata::write::{Mode, Stage, Transaction};
use crate::odata::{self, Context, Limits, Version, calendar, routines};
use crate::store::{self, Db, Schema, blobs};
use crate::{audit, scoring};

pub static MODEL: LazyLock<&'static Model> = LazyLock::new(|| {
    Model::link("Scorebook", scoring::sets().into_iter().chain([audit::set()]).collect(), scoring::actions())
});

pub static SCHEMA: Schema = Schema { migrations: &[format_1], routines: routines::ALL };

fn format_1(db: &Db) -> store::Result<()> {
    blobs::create_tables(db)?;
    access::create_tables(db)?;
    audit::create_table(db)?;
    scoring::create_tables(db)
}

/// The program itself, as the audit trail names it.
pub fn own_caller(name: &str) -> Caller {
    Caller { id: None, name: format!("({name})"), role: role::ADMIN }
}

/// Does work of the program's own inside a transaction that is already open.
pub fn act<T>(
    db: &Db,
    name: &str,
    mode: Mode,
    work: impl FnOnce(&Transaction) -> odata::Result<T>,
) -> odata::Result<T> {
    let caller = own_caller(name);
    let context = Context {
        model: *MODEL,
        caller: &caller,
        version: Version::V401,
        limits: &Limits::DEFAULT,
        now: calendar::now(),
    };
    let tx = Transaction::new(db, context, mode);
    let outcome = work(&tx)?;
    tx.reach(Stage::Commit)?;
    Ok(outcome)
}
