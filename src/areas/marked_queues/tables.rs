//! The navigations between queues and scoring.

use crate::areas::challenges::{Evaluations, Submissions};
use crate::areas::scoring::{Assessments, Questions, ScoringTasks};
use crate::engine::model::extend_sets;

extend_sets! {
    pub fn link_queues_and_scoring {
        Evaluations {
            navigations {
                Question: one(Questions, QuestionID = ID) = referring().back(Questions::Evaluations),
                Assessment: one(Assessments, AssessmentID = ID) = referring().back(Assessments::Evaluations),
            }
        }
        Questions { navigations { Evaluations: many(Evaluations, ID = QuestionID) } }
        Assessments { navigations { Evaluations: many(Evaluations, ID = AssessmentID) } }
        Submissions {
            navigations {
                ScoringTask: one(ScoringTasks, QuestionID = QuestionID, ResultID = ResultID)
                    = back(ScoringTasks::Submission),
            }
        }
        ScoringTasks { navigations { Submission: one(Submissions, QuestionID = QuestionID, ResultID = ResultID) } }
    }
}
