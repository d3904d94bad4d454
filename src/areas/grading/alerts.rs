//! Telling staff that a grader is in trouble.

use super::tables::Graders;
use crate::areas::challenges::Evaluations;
use crate::areas::notify::{self, Message};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const HOUR: i64 = 3_600_000;

/// Every fault goes to the log. The queue's owner hears of at most one an hour.
pub(super) fn tell_staff(tx: &Transaction, grader: &Record<Graders>, fault: &str) -> Result<()> {
    let queue = tx.parent(grader, Graders::Evaluation)?;
    tracing::warn!(tenant = tx.context.site.tenant, exercise = queue.id(), fault, "a grader is in trouble");
    let body = format!(
        "The grader of '{}' is in trouble. {fault}\n\n\
         Gradings?$filter=Failure ne null lists the submissions concerned, and each can be regraded.\n",
        queue.get(Evaluations::Name)
    );
    let topic = format!("grader {} in hour {}", queue.id(), tx.context.now / HOUR);
    let message = Message { subject: "A grader is failing", body, link: None, topic: Some(topic) };
    notify::send(tx, queue.get(Evaluations::OwnerID), message)
}
