//! Nobody has a hand in the marking of their own work, and only an admin sees it before it counts.

use super::roles::{ADMINS, MARKERS, SCORERS_AND_REPORTERS};
use super::tables::{Answers, DimensionScores, Results, ScoringResults, ScoringTasks};
use crate::areas::audit::AuditEvents;
use crate::engine::model::{Condition, Declaration, Operation, Table};

const UPDATE: &[Operation] = &[Operation::Update];

/// One way in which work can be the caller's own. Its methods add the policies that follow to each set.
pub struct OwnWork {
    pub result: Condition<Results>,
    pub task: Condition<ScoringTasks>,
    /// Why a write is refused.
    pub reason: &'static str,
}

/// The result's `UserID` is the caller's. A write policy holds before and after a change, so nobody can give their
/// result away while they mark it, or take one that they have marked.
pub(super) fn candidate() -> OwnWork {
    let result = Results::UserID.is_caller();
    OwnWork {
        task: ScoringTasks::Result.has(result.clone()),
        result,
        reason: "nobody marks or changes their own result",
    }
}

pub(super) fn is_about_marks() -> Condition<AuditEvents> {
    AuditEvents::EntitySet.is_in([ScoringResults::NAME, DimensionScores::NAME])
}

impl OwnWork {
    pub fn on_results(&self, set: Declaration<Results>) -> Declaration<Results> {
        set.written_only_where(ADMINS, Operation::ALL, !self.result.clone(), self.reason)
    }

    pub fn on_answers(&self, set: Declaration<Answers>) -> Declaration<Answers> {
        set.written_only_where(ADMINS, Operation::ALL, !Answers::Result.has(self.result.clone()), self.reason)
    }

    pub fn on_tasks(&self, set: Declaration<ScoringTasks>) -> Declaration<ScoringTasks> {
        set.written_only_where(MARKERS, UPDATE, !self.task.clone(), self.reason)
    }

    pub fn on_scoring_results(&self, set: Declaration<ScoringResults>) -> Declaration<ScoringResults> {
        let is_anothers = || !ScoringResults::ScoringTask.has(self.task.clone());
        set.written_only_where(MARKERS, UPDATE, is_anothers(), self.reason)
            .masked_unless(SCORERS_AND_REPORTERS, ScoringResults::Score, is_anothers())
            .masked_unless(SCORERS_AND_REPORTERS, ScoringResults::Comments, is_anothers())
            .masked_unless(SCORERS_AND_REPORTERS, ScoringResults::Annotated, is_anothers())
    }

    pub fn on_dimension_scores(&self, set: Declaration<DimensionScores>) -> Declaration<DimensionScores> {
        let is_anothers = || !DimensionScores::ScoringResult.has(ScoringResults::ScoringTask.has(self.task.clone()));
        set.written_only_where(MARKERS, UPDATE, is_anothers(), self.reason)
            .masked_unless(SCORERS_AND_REPORTERS, DimensionScores::Score, is_anothers())
            .masked_unless(SCORERS_AND_REPORTERS, DimensionScores::Comment, is_anothers())
    }

    /// The trail must not show what the masks hide.
    pub fn on_events(&self, set: Declaration<AuditEvents>) -> Declaration<AuditEvents> {
        let is_masked = is_about_marks().and(AuditEvents::ScoringTask.has(self.task.clone()));
        set.read_only_where(SCORERS_AND_REPORTERS, !is_masked)
    }
}
