//! Puts the areas together: one model, one schema, and the work that time sets off.

mod chores;
mod marking;
mod moderation;
pub mod purge;
mod tenant;

use std::sync::LazyLock;

use crate::access::role;
use crate::base::{self, clock};
use crate::engine::model::{Caller, Declarations, Model};
use crate::engine::write::{Mode, Stage, Transaction};
use crate::engine::{Context, Limits, Site, Version, routines};
use crate::rest::Router;
use crate::store::{Db, Schema};
use crate::{audit, challenges, directory, governance, grading, migrations, notify, review, scoring};

pub use tenant::{Outside, Tenant, Tenants};

pub static MODEL: LazyLock<&'static Model> = LazyLock::new(|| {
    let mut sets = Declarations(scoring::sets());
    sets.add([audit::set()]);
    for declare in [
        directory::declare,
        notify::declare,
        governance::declare,
        challenges::declare,
        grading::declare,
        review::declare,
        marking::declare,
        moderation::declare,
    ] {
        declare(&mut sets);
    }
    Model::link("Scorebook", sets.0, vec![scoring::claim_action(marking::claim)])
});

pub static ROUTER: LazyLock<Router> = LazyLock::new(|| {
    Router::new(
        [directory::routes(), governance::routes(), challenges::routes(), grading::routes(), review::routes()]
            .into_iter()
            .flatten()
            .chain(scoring::intake::routes())
            .chain(purge::routes())
            .collect(),
    )
});

pub static SCHEMA: Schema =
    Schema { migrations: migrations::ALL, routines: routines::ALL, postgres_routines: routines::postgres::definitions };

/// The program itself, as the audit trail names it.
pub fn own_caller(name: &str) -> Caller {
    Caller { id: None, name: format!("({name})"), role: role::ADMIN }
}

/// Does work of the program's own inside a transaction that is already open.
pub fn act<T>(db: &Db, name: &str, mode: Mode, work: impl FnOnce(&Transaction) -> base::Result<T>) -> base::Result<T> {
    let caller = own_caller(name);
    let context = Context {
        model: *MODEL,
        caller: &caller,
        version: Version::V401,
        limits: &Limits::DEFAULT,
        site: Site::NOWHERE,
        now: clock::now(),
    };
    let tx = Transaction::new(db, context, mode);
    let outcome = work(&tx)?;
    tx.reach(Stage::Commit)?;
    Ok(outcome)
}
