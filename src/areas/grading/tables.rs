//! The sets of graders, gradings and submitted forms.

use crate::areas::challenges::{Evaluations, Submissions};
use crate::engine::model::{Boolean, Int32, Int64, Text, entity_set, extend_sets};

entity_set! {
    pub Graders of Grader: "The program that grades a queue's submissions, which makes the queue an exercise." {
        key { EvaluationID: Int64 }
        columns {
            ServiceUrl: Text,
            MaxPoints: Int32,
            CourseID: Option<Int64>,
            FileField: Text = or("file1"),
            RestrictCallbackAddress: Boolean = or(true),
            Instructions: Option<Text>,
            /// The files that an attachment exercise expects, one to a line.
            FileNames: Option<Text>,
            AttachmentFileHandleID: Option<Int64>,
        }
        navigations { Evaluation: parent(Evaluations, EvaluationID = ID) = back(Evaluations::Grader) }
    }

    pub Gradings of Grading: "A submission's dealings with its grader. Feedback is HTML that may hold scripts." {
        key { SubmissionID: Int64 }
        columns {
            OrdinalNumber: Int32,
            Uid: Text,
            Language: Text,
            Points: Option<Int64>,
            /// The grader's maximum, which may differ from the exercise's.
            MaxPoints: Option<Int64>,
            Feedback: Option<Text>,
            Failure: Option<Text>,
            Resends: Int32 = or(0),
            /// The failed tries since it was last sent or resent.
            Tries: Int32 = hidden().or(0),
            /// Its tries are over, and it waits to be resent.
            IsResting: Boolean = hidden().or(false),
            IsRegrade: Boolean = hidden().or(false),
            /// The grader has said that a result is coming soon.
            AsksToWait: Boolean = hidden().or(false),
            FeedbackHead: Option<Text> = hidden(),
            CallbackJSON: Option<Text> = hidden(),
            /// The credential that the submitter came with, to which the grader's `post_url` is tied.
            SignInTokenID: Option<Int64> = hidden(),
            SignInPasswordStamp: Int64 = hidden().or(0),
        }
        navigations {
            Submission: parent(Submissions, SubmissionID = ID) = back(Submissions::Grading),
            Fields: many(FormFields, SubmissionID = SubmissionID) = owning(),
        }
    }

    pub FormFields of FormField: "The fields that go to the grader, in their order. Each is a text or a file." {
        key { SubmissionID: Int64, Position: Int32 }
        columns { Name: Text, Value: Option<Text>, FileHandleID: Option<Int64> }
        navigations { Grading: parent(Gradings, SubmissionID = SubmissionID) = back(Gradings::Fields) }
    }
}

extend_sets! {
    pub fn link_queues_and_submissions {
        Evaluations { navigations { Grader: one(Graders, ID = EvaluationID) = owning() } }
        Submissions { navigations { Grading: one(Gradings, ID = SubmissionID) = owning() } }
    }
}
