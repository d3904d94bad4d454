//! The columns and navigations that moderation adds to the sets of scoring and review.

use crate::areas::review::{Contributions, Programs};
use crate::areas::scoring::{Assessments, Questions, ScoringTasks};
use crate::engine::model::{Boolean, Int32, Int64, extend_sets};

extend_sets! {
    pub fn link_scoring_to_review {
        Assessments {
            columns { ModerationProgramID: Option<Int64> }
            navigations {
                ModerationProgram: one(Programs, ModerationProgramID = ID) = referring().back(Programs::Assessments),
            }
        }
        Programs { navigations { Assessments: many(Assessments, ID = ModerationProgramID) } }
        Contributions {
            columns {
                QuestionID: Option<Int64>,
                ResultID: Option<Int32>,
                /// The id of the task's last audit event about a score when the latest round started.
                TrailMark: Option<Int64> = hidden(),
                /// Its task has a later contribution.
                IsSuperseded: Boolean = hidden().or(false),
            }
            navigations {
                ScoringTask: one(ScoringTasks, QuestionID = QuestionID, ResultID = ResultID)
                    = back(ScoringTasks::Contributions),
                Question: one(Questions, QuestionID = ID) = back(Questions::Contributions),
            }
        }
        Questions { navigations { Contributions: many(Contributions, ID = QuestionID) } }
        ScoringTasks {
            navigations { Contributions: many(Contributions, QuestionID = QuestionID, ResultID = ResultID) }
        }
    }
}
