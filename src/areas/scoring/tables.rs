//! The scoring sets, with the names and types that Questionmark's Delivery API gives them.

use crate::areas::audit::AuditEvents;
use crate::engine::model::{Int16, Int32, Int64, Text, Time, Writable, entity_set, enumeration, extend_sets, pair};

/// Of a result.
const FINISHED: i64 = 2;

enumeration! {
    pub enum TaskStatus: Int32 { Unscored = 0, Locked = 1, Saved = 2, Scored = 3 }
}

entity_set! {
    pub Groups of Group: "Groups of participants. A result belongs to the one that its GroupName names." {
        key { ID: Int32 = generated() }
        columns {
            Name: Option<Text> = unique(),
            Description: Option<Text>,
            RootGroupID: Int32 = writable(Writable::OnImport),
            ParentGroupID: Option<Int32> = hidden().writable(Writable::Always),
        }
        navigations {
            ParentGroup: one(Groups, ParentGroupID = ID) = referring().back(Groups::SubGroups),
            SubGroups: many(Groups, ID = ParentGroupID),
            ScoringTasks: many(ScoringTasks, Name = GroupName),
        }
    }

    pub Assessments of Assessment: "The papers that participants sit." {
        key { ID: Int64 = generated() }
        columns {
            Revision: Int32 = or(1),
            Name: Option<Text>,
            Language: Option<Text>,
            Description: Option<Text>,
            Author: Option<Text>,
            Editor: Option<Text>,
            CreatedDateTime: Time = or_now(),
            ModifiedDateTime: Time = or_now(),
        }
        navigations { Results: many(Results, ID = AssessmentID) }
    }

    pub Rubrics of Rubric: "How the answers to a question are scored." {
        key { ID: Int32 = generated() }
        columns {
            Name: Option<Text>,
            Instructions: Option<Text>,
            MaxScore: Int16 = or(0),
            ShowParticipant: Text = or("1"),
            CreatedDateTime: Time = or_now(),
            ModifiedDateTime: Time = or_now(),
        }
        navigations {
            Dimensions: many(Dimensions, ID = RubricID) = owning(),
            Questions: many(Questions, ID = RubricID),
            ScoringResults: many(ScoringResults, ID = RubricID),
        }
    }

    pub Dimensions of Dimension: "The parts of a rubric, each scored on its own." {
        key { ID: Int32 = generated() }
        columns {
            RubricID: Int32,
            Order: Int32,
            Name: Option<Text>,
            Instructions: Option<Text>,
            MaxScore: Int16 = or(0),
        }
        navigations {
            Rubric: parent(Rubrics, RubricID = ID) = back(Rubrics::Dimensions),
            DimensionScores: many(DimensionScores, RubricID = RubricID, Order = Order),
        }
    }

    pub Questions of Question: "Questions. The media is a question's QML or prompt." {
        key { ID: Int64 = generated() }
        columns {
            Revision: Int32 = or(1),
            Language: Option<Text>,
            /// Kept for the client. It means nothing to the server.
            Status: Int16 = or(0),
            Description: Option<Text>,
            Author: Option<Text>,
            Editor: Option<Text>,
            QuestionType: Option<Text>,
            CreatedDateTime: Time = or_now(),
            ModifiedDateTime: Time = or_now(),
            RubricID: Option<Int32>,
            MaxScore: Option<Int32>,
        }
        navigations {
            /// A collection to clients, though it leads to at most one row.
            Rubric: many(Rubrics, RubricID = ID) = referring().back(Rubrics::Questions),
            Answers: many(Answers, ID = QuestionID),
        }
    }

    pub Results of Result: "One participant's attempt at an assessment." {
        key { ID: Int32 = generated() }
        columns {
            AssessmentID: Int64,
            ParticipantName: Option<Text>,
            ParticipantDetails: Option<Text>,
            FirstName: Option<Text>,
            LastName: Option<Text>,
            GroupName: Option<Text>,
            /// Kept for the client, which may give any number.
            Status: Option<Int16> = or(FINISHED),
            MaxScore: Option<Int32>,
            TotalScore: Option<Int32>,
            PercentageScore: Option<Int16>,
            ScoreBandTitle: Option<Text>,
            WhenStarted: Option<Time>,
            WhenFinished: Option<Time>,
            TimeTaken: Option<Int32>,
            /// Questionmark's Result lacks it, so its clients never send it.
            UserID: Option<Int64> = kept_by_put(),
        }
        navigations {
            Assessment: parent(Assessments, AssessmentID = ID) = back(Assessments::Results),
            Answers: many(Answers, ID = ResultID) = owning(),
            ScoringTasks: many(ScoringTasks, ID = ResultID) = owning(),
        }
    }

    pub Answers of Answer: "What a participant answered. The media is the full text or file." {
        key { QuestionID: Int64, ResultID: Int32, BlockNumber: Int16 = or(1), Occurrence: Int16 = or(1) }
        columns {
            QuestionNumber: Int16,
            TimesAnswered: Int16 = or(1),
            MaxScore: Int32 = exported_also_as("ExportedMaxScore"),
            ActualScore: Int32 = exported_also_as("ExportedActualScore"),
            AnswerTruncated: Option<Text> = fixed(),
        }
        navigations {
            Question: parent(Questions, QuestionID = ID) = back(Questions::Answers),
            Result: parent(Results, ResultID = ID) = back(Results::Answers),
            ScoringTask: one(
                ScoringTasks, QuestionID = QuestionID, ResultID = ResultID, BlockNumber = BlockNumber, Occurrence = Occurrence
            ),
            AnswerAuditLogs: many(
                AnswerAuditLogs,
                QuestionID = QuestionID, ResultID = ResultID, BlockNumber = BlockNumber, Occurrence = Occurrence
            ) = owning(),
        }
    }

    pub ScoringTasks of ScoringTask:
        "Answers that a person must score. Status is 0 Unscored, 1 Locked, 2 Saved or 3 Scored."
    {
        key { QuestionID: Int64, ResultID: Int32 }
        columns {
            Status: TaskStatus,
            BlockNumber: Int16 = hidden().writable(Writable::OnImport),
            Occurrence: Int16 = hidden().writable(Writable::OnImport),
            AssessmentID: Int64 = hidden(),
            GroupName: Option<Text> = hidden(),
            WhenFinished: Option<Time> = hidden(),
            LeaseEnds: Option<Time> = hidden(),
            RubricID: Option<Int32> = hidden(),
        }
        navigations {
            Question: parent(Questions, QuestionID = ID) = copying(&[pair(ScoringTasks::RubricID, Questions::RubricID)]),
            Result: parent(Results, ResultID = ID) = back(Results::ScoringTasks).copying(&[
                pair(ScoringTasks::AssessmentID, Results::AssessmentID),
                pair(ScoringTasks::GroupName, Results::GroupName),
                pair(ScoringTasks::WhenFinished, Results::WhenFinished),
            ]),
            Group: one(Groups, GroupName = Name) = back(Groups::ScoringTasks),
            Assessment: parent(Assessments, AssessmentID = ID),
            /// A collection to clients, though it leads to one row.
            Answer: many(
                Answers, QuestionID = QuestionID, ResultID = ResultID, BlockNumber = BlockNumber, Occurrence = Occurrence
            ) = referring().back(Answers::ScoringTask),
            /// A collection to clients, though it leads to at most one row.
            ScoringResult: many(ScoringResults, QuestionID = QuestionID, ResultID = ResultID) = owning(),
            AuditEvents: many(AuditEvents, QuestionID = QuestionID, ResultID = ResultID) = back(AuditEvents::ScoringTask),
        }
    }

    pub ScoringResults of ScoringResult: "A task's score. It is made when its task's ScoringResult is first read." {
        key { QuestionID: Int64, RubricID: Int32, ResultID: Int32 }
        columns {
            Score: Option<Int32>,
            Comments: Option<Text>,
            Annotated: Option<Text>,
            CreatedDateTime: Time = or_now(),
            ModifiedDateTime: Time = or_now(),
        }
        navigations {
            ScoringTask: parent(ScoringTasks, QuestionID = QuestionID, ResultID = ResultID)
                = back(ScoringTasks::ScoringResult),
            Rubric: parent(Rubrics, RubricID = ID) = back(Rubrics::ScoringResults),
            DimensionScores: many(DimensionScores, QuestionID = QuestionID, RubricID = RubricID, ResultID = ResultID)
                = owning(),
        }
    }

    pub DimensionScores of DimensionScore: "A task's score on one dimension of its rubric." {
        key { QuestionID: Int64, RubricID: Int32, ResultID: Int32, Order: Int32 }
        columns { Score: Option<Int16>, Comment: Option<Text> }
        navigations {
            ScoringResult: parent(ScoringResults, QuestionID = QuestionID, RubricID = RubricID, ResultID = ResultID)
                = back(ScoringResults::DimensionScores),
            Dimension: parent(Dimensions, RubricID = RubricID, Order = Order) = back(Dimensions::DimensionScores),
            Rubric: parent(Rubrics, RubricID = ID),
        }
    }

    pub AnswerAuditLogs of AnswerAuditLog: "Each score that an answer has been given." {
        key { ID: Int32 = generated() }
        columns {
            QuestionID: Int64,
            ResultID: Int32,
            BlockNumber: Int16 = or(1),
            Occurrence: Int16 = or(1),
            RevisionNumber: Int32 = or(1),
            AdministratorName: Option<Text>,
            ActualScoreOld: Int32,
            ActualScoreNew: Int32,
            Comment: Option<Text>,
            TimeStampUtc: Time = or_now(),
        }
        navigations {
            Answer: parent(
                Answers, QuestionID = QuestionID, ResultID = ResultID, BlockNumber = BlockNumber, Occurrence = Occurrence
            ) = back(Answers::AnswerAuditLogs),
        }
    }
}

extend_sets! {
    pub fn link_audit_events {
        AuditEvents { navigations { ScoringTask: one(ScoringTasks, QuestionID = QuestionID, ResultID = ResultID) } }
    }
}
