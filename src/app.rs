//! Puts the areas together: one model, one schema, and the work that time sets off.

use std::sync::LazyLock;

use crate::api::rest::Router;
use crate::api::{native, sunbird, synapse};
use crate::areas::people::{self, role};
use crate::areas::{
    audit, challenges, downloads, files, grading, marked_queues, moderation, notify, requirements, review, schemas,
    scoring,
};
use crate::base::{self, clock};
use crate::engine::model::{Caller, Declarations, Model};
use crate::engine::write::{Mode, Stage, Transaction};
use crate::engine::{Context, Limits, Site, Version, routines};
use crate::migrations;
use crate::store::{Db, Definitions};

pub static MODEL: LazyLock<&'static Model> = LazyLock::new(|| {
    let mut sets = Declarations(scoring::sets());
    sets.add([audit::set()]);
    for declare in [
        people::declare,
        notify::declare,
        files::declare,
        schemas::declare,
        requirements::declare,
        downloads::declare,
        challenges::declare,
        grading::declare,
        review::declare,
        marked_queues::declare,
        moderation::declare,
    ] {
        declare(&mut sets);
    }
    Model::link("Scorebook", sets.0, vec![scoring::claim_action(marked_queues::claim)])
});

pub static ROUTER: LazyLock<Router> = LazyLock::new(|| {
    Router::new(
        [synapse::routes(), grading::routes(), sunbird::routes()]
            .into_iter()
            .flatten()
            .chain(native::routes())
            .collect(),
    )
});

pub static DEFINITIONS: Definitions = Definitions {
    migrations: migrations::ALL,
    routines: routines::ALL,
    postgres_routines: routines::postgres::definitions,
};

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
