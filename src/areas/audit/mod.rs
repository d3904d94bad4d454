//! The audit trail: who changed which value, and when.

mod appending;
mod recording;
mod tables;

pub use recording::{
    Audited, RecordChanges, RecordLifetime, record_change, record_creation, record_first_values, record_purge,
};
pub use tables::AuditEvents;

use crate::areas::people::role::{ADMIN, REPORTER, SCORER};
use crate::engine::model::{Declaration, Table};

/// Whoever audits a row or a property that some of these readers may not see narrows what they read of the trail.
pub fn set() -> Declaration<AuditEvents> {
    AuditEvents::declaration()
        .importable()
        .ruled_by(appending::AppendOnly)
        .read_by(&[ADMIN, REPORTER, SCORER])
        // A submission's score is for those whom its queue lets in.
        .read_only_where(&[SCORER], AuditEvents::EntitySet.ne("Submissions"))
}
