//! Puts the areas together: one model, one schema, one router, and the background jobs.

use std::sync::{Arc, LazyLock};

use crate::api::rest::Router;
use crate::api::{native, sunbird, synapse};
use crate::areas::grading::{self, GradingService};
use crate::areas::scoring::{self, claims};
use crate::areas::{
    challenges, downloads, files, graded_queues, marked_queues, moderation, notify, people, quota, requirements,
    review, schemas,
};
use crate::engine::model::{Declarations, Model};
use crate::engine::{Session, repeats, routines};
use crate::jobs::smtp::Mailer;
use crate::jobs::{Job, OutboxJob, TimedJob};
use crate::migrations;
use crate::store::{Definitions, blobs};

pub static MODEL: LazyLock<&'static Model> = LazyLock::new(|| Model::new("Scorebook", declare));

/// The order is that of `$metadata`, and the order in which the rules of one set run.
fn declare(sets: &mut Declarations) {
    scoring::declare(sets);
    people::declare(sets);
    notify::declare(sets);
    files::declare::<downloads::Restrictions>(sets);
    schemas::declare(sets);
    requirements::declare(sets);
    downloads::declare(sets);
    challenges::declare(sets);
    grading::declare(sets);
    graded_queues::declare(sets);
    review::declare(sets);
    marked_queues::declare(sets);
    moderation::declare(sets);
    quota::declare(sets);
}

pub static ROUTER: LazyLock<Router> = LazyLock::new(|| {
    Router::new([synapse::routes(), sunbird::routes()].into_iter().flatten().chain(native::routes()).collect())
});

pub static DEFINITIONS: Definitions = Definitions {
    migrations: migrations::ALL,
    views: migrations::VIEWS,
    routines: routines::ALL,
    postgres_routines: routines::postgres::definitions,
};

/// What a tenant's worker runs. Without a mailer, mail stays in the outbox.
pub fn jobs(session: &Session, grading: &GradingService, mailer: Option<Mailer>) -> Vec<Arc<dyn Job>> {
    let mut jobs: Vec<Arc<dyn Job>> = vec![
        Arc::new(TimedJob {
            session: session.clone(),
            purpose: "release the leases that have ended",
            next_due: claims::next_lease_end,
            step: claims::release_ended_leases,
        }),
        Arc::new(TimedJob {
            session: session.clone(),
            purpose: "refresh derived annotations",
            next_due: requirements::cache::next_due,
            step: |tx| requirements::cache::work(tx).map(drop),
        }),
        Arc::new(TimedJob {
            session: session.clone(),
            purpose: "delete lapsed uploads and expired packages",
            next_due: files::expiry::next_due,
            step: files::expiry::step,
        }),
        Arc::new(TimedJob {
            session: session.clone(),
            purpose: "remove media that no row holds",
            next_due: |tx| Ok(blobs::next_sweep(tx.db)?),
            step: |tx| Ok(blobs::sweep(tx.db, tx.context.now).map(drop)?),
        }),
        Arc::new(TimedJob {
            session: session.clone(),
            purpose: "remove the old records of repeatable requests",
            next_due: repeats::next_removal,
            step: repeats::remove_old,
        }),
        grading.job.clone(),
    ];
    if let Some(mailer) = mailer {
        jobs.push(Arc::new(OutboxJob::new(session.clone(), notify::MailDelivery::new(mailer))));
    }
    jobs
}

#[cfg(test)]
mod claim_plan;
#[cfg(test)]
mod tests;
