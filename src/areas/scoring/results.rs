//! Results: one participant's attempt at an assessment.

use super::common_rules::BoundedText;
use super::imports::FollowEdits;
use super::own_work;
use super::roles::{ADMINS, NOT_STAFF, STAFF};
use super::tables::Results;
use super::totals::Totals;
use super::trail::OwnTrail;
use crate::areas::audit::{RecordChanges, RecordLifetime};
use crate::engine::model::{Condition, Declaration, Operation, Table};

pub(super) fn set() -> Declaration<Results> {
    own_work::candidate()
        .on_results(Results::declaration())
        .importable()
        .ruled_by(BoundedText)
        .ruled_by(RecordLifetime)
        .ruled_by(RecordChanges)
        .ruled_by(OwnTrail)
        .ruled_by(FollowEdits)
        .ruled_by(Totals)
        .read_by(STAFF)
        .read_where(NOT_STAFF, is_callers())
        .written_by(ADMINS, Operation::ALL)
}

pub(super) fn is_callers() -> Condition<Results> {
    Results::UserID.is_caller()
}
