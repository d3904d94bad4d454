//! The sets of challenges, queues and submissions, with the names that Synapse gives them.

use crate::areas::files::Entities;
use crate::areas::people::{Grants, Teams, Users};
use crate::engine::model::{Boolean, Double, Int32, Int64, Text, Time, entity_set, enumeration, extend_sets, pair};

enumeration! {
    pub enum SubmissionStatus: Text {
        Received = "RECEIVED",
        Open = "OPEN",
        Closed = "CLOSED",
        Validated = "VALIDATED",
        InProgress = "EVALUATION_IN_PROGRESS",
        Scored = "SCORED",
        Accepted = "ACCEPTED",
        Invalid = "INVALID",
        Rejected = "REJECTED",
    }
}

entity_set! {
    pub Challenges of Challenge: "A project's challenge, which governs the project's queues." {
        key { ID: Int64 = numbered() }
        columns {
            ProjectID: Int64 = fixed(),
            ParticipantTeamID: Int64,
            /// Whoever named the participant team was its admin, or an `admin`.
            HasTeamsConsent: Boolean = hidden().or(true),
        }
        navigations {
            Project: parent(Entities, ProjectID = ID) = back(Entities::Challenge),
            ParticipantTeam: parent(Teams, ParticipantTeamID = ID),
            Teams: many(ChallengeTeams, ID = ChallengeID) = owning(),
            Evaluations: many(Evaluations, ProjectID = ContentSource),
        }
    }

    pub ChallengeTeams of ChallengeTeam: "A team's registration for a challenge." {
        key { ID: Int64 = numbered() }
        columns { ChallengeID: Int64 = fixed(), TeamID: Int64 = fixed(), Message: Option<Text> }
        navigations {
            Challenge: parent(Challenges, ChallengeID = ID) = back(Challenges::Teams),
            Team: parent(Teams, TeamID = ID) = back(Teams::Registrations),
        }
    }

    pub Evaluations of Evaluation: "Queues that take submissions." {
        key { ID: Int64 = numbered() }
        columns {
            Name: Text = unique(),
            /// The id of its project.
            ContentSource: Int64 = fixed(),
            OwnerID: Int64 = computed(),
            CreatedOn: Time = or_now(),
            Description: Option<Text>,
            SubmissionInstructionsMessage: Option<Text>,
            SubmissionReceiptMessage: Option<Text>,
            // These four are its quota, which describes rounds of equal length in place of stored ones.
            SubmissionLimit: Option<Int32>,
            FirstRoundStart: Option<Time>,
            RoundDurationMillis: Option<Int64>,
            NumberOfRounds: Option<Int32>,
            /// Statuses, separated by commas.
            OptOutDisallowed: Option<Text>,
            HigherIsBetter: Boolean = or(true),
            LeaderboardVisible: Boolean = or(true),
            // These two are set if people mark its submissions.
            QuestionID: Option<Int64>,
            AssessmentID: Option<Int64>,
            AccessListID: Int64 = hidden(),
        }
        navigations {
            Project: parent(Entities, ContentSource = ID) = back(Entities::Evaluations),
            Challenge: one(Challenges, ContentSource = ProjectID) = back(Challenges::Evaluations),
            Owner: parent(Users, OwnerID = ID),
            // A delete follows these in reverse. So the submissions go first, and no longer refer to the two above.
            Leaderboard: many(Leaderboard, ID = EvaluationID),
            Rounds: many(EvaluationRounds, ID = EvaluationID) = owning(),
            Submissions: many(Submissions, ID = EvaluationID) = owning(),
            Grants: many(Grants, AccessListID = AccessListID),
        }
    }

    pub EvaluationRounds of EvaluationRound: "A queue is open from a round's start until just before its end." {
        key { ID: Int64 = numbered() }
        columns {
            EvaluationID: Int64 = fixed(),
            RoundStart: Time,
            RoundEnd: Time,
            TotalLimit: Option<Int32>,
            DailyLimit: Option<Int32>,
            WeeklyLimit: Option<Int32>,
            MonthlyLimit: Option<Int32>,
        }
        navigations {
            Evaluation: parent(Evaluations, EvaluationID = ID) = back(Evaluations::Rounds),
            Submissions: many(Submissions, ID = EvaluationRoundID),
        }
    }

    pub Submissions of Submission: "Work handed in to a queue, by a team or by one person." {
        key { ID: Int64 = numbered() }
        columns {
            EvaluationID: Int64 = fixed(),
            EvaluationRoundID: Option<Int64> = computed(),
            EntityID: Option<Int64> = fixed(),
            VersionNumber: Option<Int32> = fixed(),
            Name: Option<Text> = fixed(),
            SubmitterAlias: Option<Text> = fixed(),
            TeamID: Option<Int64> = fixed(),
            UserID: Int64 = computed(),
            CreatedOn: Time = or_now(),
            Status: SubmissionStatus,
            Score: Option<Double>,
            StatusVersion: Int32 = computed().or(0),
            ModifiedDateTime: Time = or_now(),
            CanCancel: Boolean = computed().or(false),
            CancelRequested: Boolean = computed().or(false),
            EntityBundleJSON: Option<Text> = computed(),
            // These two are the key of its scoring task, if people mark its queue.
            QuestionID: Option<Int64> = hidden(),
            ResultID: Option<Int64> = hidden(),
            FileHandleID: Option<Int64> = hidden(),
            /// The start of its round, whether that is stored or comes from a quota.
            RoundStart: Option<Time> = hidden(),
            /// Whether it counts against limits, which it does unless it is invalid or rejected.
            Counts: Boolean = hidden().or(true),
            /// It is an exercise's form, and so has no entity.
            IsForm: Boolean = hidden().or(false),
            // These two are what the submitter last saw. The submission is refused if either is stale.
            EntityETag: Option<Text> = hidden(),
            EligibilityHash: Option<Text> = hidden(),
            AnnotationsJSON: Option<Text> = hidden(),
        }
        navigations {
            Evaluation: parent(Evaluations, EvaluationID = ID) = back(Evaluations::Submissions),
            Round: one(EvaluationRounds, EvaluationRoundID = ID) = referring().back(EvaluationRounds::Submissions),
            Team: one(Teams, TeamID = ID) = referring().back(Teams::Submissions),
            User: parent(Users, UserID = ID) = back(Users::Submissions),
            Entity: one(Entities, EntityID = ID) = back(Entities::Submissions),
            Contributors: many(SubmissionContributors, ID = SubmissionID) = owning(),
        }
    }

    pub SubmissionContributors of SubmissionContributor: "The people named on a submission, its submitter among them." {
        key { SubmissionID: Int64, PrincipalID: Int64 }
        columns {
            CreatedOn: Time = or_now(),
            OptOut: Boolean = computed().or(false),
            // Copies of the submission's columns, so that one index can count a person's submissions.
            EvaluationID: Int64 = hidden(),
            TeamID: Option<Int64> = hidden(),
            SubmittedOn: Time = hidden(),
            Counts: Boolean = hidden().or(true),
        }
        navigations {
            Submission: parent(Submissions, SubmissionID = ID) = back(Submissions::Contributors).copying(&[
                pair(SubmissionContributors::EvaluationID, Submissions::EvaluationID),
                pair(SubmissionContributors::TeamID, Submissions::TeamID),
                pair(SubmissionContributors::SubmittedOn, Submissions::CreatedOn),
                pair(SubmissionContributors::Counts, Submissions::Counts),
            ]),
            User: parent(Users, PrincipalID = ID),
        }
    }

    /// It is a view over the submissions.
    pub Leaderboard of LeaderboardEntry:
        "Each team's or individual's best scored submission in each round of a queue. Ties share a rank."
    {
        key { SubmissionID: Int64 }
        columns {
            EvaluationID: Int64,
            EvaluationRoundID: Option<Int64>,
            RoundStart: Option<Time>,
            Rank: Int32,
            Name: Text,
            Score: Double,
            TeamID: Option<Int64>,
            UserID: Int64,
            CreatedOn: Time,
        }
        navigations {
            Evaluation: parent(Evaluations, EvaluationID = ID) = back(Evaluations::Leaderboard),
            Submission: parent(Submissions, SubmissionID = ID),
            Team: one(Teams, TeamID = ID) = referring(),
            User: parent(Users, UserID = ID),
        }
    }
}

extend_sets! {
    pub fn link_lower_sets {
        Entities {
            navigations {
                Challenge: one(Challenges, ID = ProjectID) = owning(),
                Evaluations: many(Evaluations, ID = ContentSource),
                Submissions: many(Submissions, ID = EntityID),
            }
        }
        Teams {
            navigations {
                Registrations: many(ChallengeTeams, ID = TeamID),
                Submissions: many(Submissions, ID = TeamID),
            }
        }
        Users { navigations { Submissions: many(Submissions, ID = UserID) } }
    }
}
