//! A submission's status and score.

use crate::areas::people::grants::{self, READ_PRIVATE_SUBMISSION, UPDATE_SUBMISSION};
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Draft, Record, Transaction};

pub const RECEIVED: &str = "RECEIVED";
pub const IN_PROGRESS: &str = "EVALUATION_IN_PROGRESS";
pub const SCORED: &str = "SCORED";
pub const INVALID: &str = "INVALID";
pub const REJECTED: &str = "REJECTED";
const ALL: [&str; 9] = [RECEIVED, "OPEN", "CLOSED", "VALIDATED", IN_PROGRESS, SCORED, "ACCEPTED", INVALID, REJECTED];

pub fn check(status: &str) -> Result<()> {
    if ALL.contains(&status) {
        return Ok(());
    }
    Err(Code::InvalidValue
        .because(format!("A status is one of {}, not '{}'.", ALL.join(", "), excerpt(status)))
        .about("Status"))
}

pub fn permit_update(tx: &Transaction, submission: &Record) -> Result<()> {
    let queue = tx.parent(submission, "Evaluation")?;
    [UPDATE_SUBMISSION, READ_PRIVATE_SUBMISSION].iter().try_for_each(|access| grants::require(tx, &queue, access))
}

/// The rule for every change of a stored submission.
pub fn revise(tx: &Transaction, old: &Record, new: &mut Draft) -> Result<()> {
    permit_update(tx, old)?;
    check(new.string("Status"))?;
    if new.get("Score").cell().real().is_some_and(|score| !score.is_finite()) {
        return Err(Code::InvalidValue.because("Score must be a finite number.").about("Score"));
    }
    new.put("Counts", ![INVALID, REJECTED].contains(&new.string("Status")));
    new.put("StatusVersion", old.number("StatusVersion") + 1);
    Ok(())
}

/// Whether the caller may see the annotations on the statuses of a queue's submissions.
pub fn may_see_annotations(tx: &Transaction, queue: &Record) -> Result<bool> {
    grants::holds(tx, queue, READ_PRIVATE_SUBMISSION)
}
