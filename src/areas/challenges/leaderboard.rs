//! Who may read a queue's leaderboard.

use super::tables::{Evaluations, Leaderboard};
use crate::areas::people::Access;
use crate::areas::people::access_lists::held;
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::engine::model::{Declaration, Table};

pub(super) fn set() -> Declaration<Leaderboard> {
    let is_shown = Evaluations::LeaderboardVisible.is_true().or(held(Access::ReadPrivateSubmission));
    Leaderboard::declaration()
        .unindexed()
        .read_by(OVERSEERS)
        .read_where(MEMBERS, Leaderboard::Evaluation.has(held(Access::Read).and(is_shown)))
}
