//! The leaderboard. Its rows come from a view over the submissions.

use crate::areas::people::grants::{READ, READ_PRIVATE_SUBMISSION, held};
use crate::areas::people::role::{MEMBERS, OVERSEERS};
use crate::engine::model::{Column, EntitySet, Exposure, Navigation, Type};

pub(super) fn set() -> EntitySet {
    let (reads, sees_all) = (held("Evaluation/", READ), held("Evaluation/", READ_PRIVATE_SUBMISSION));
    let description = "Each team's or individual's best scored submission in each round of a queue. Ties share a rank.";
    EntitySet::new("Leaderboard", "LeaderboardEntry", description)
        .key([Column::int64("SubmissionID")])
        .columns([
            Column::int64("EvaluationID").required(),
            Column::int64("EvaluationRoundID"),
            Column::time("RoundStart"),
        ])
        .columns([Column::int32("Rank").required(), Column::text("Name").required()])
        .columns([Column::new("Score", Type::Double).required()])
        .columns([Column::int64("TeamID"), Column::int64("UserID").required(), Column::time("CreatedOn").required()])
        .navigations([
            Navigation::parent("Evaluation", "Evaluations", &[("EvaluationID", "ID")]).back("Leaderboard"),
            Navigation::parent("Submission", "Submissions", &[("SubmissionID", "ID")]),
            Navigation::one("Team", "Teams", &[("TeamID", "ID")]).referring(),
            Navigation::parent("User", "Users", &[("UserID", "ID")]),
        ])
        .exposed(Exposure::Served)
        .read_by(OVERSEERS)
        .read_where(MEMBERS, &format!("{reads} and (Evaluation/LeaderboardVisible or {sees_all})"))
}
