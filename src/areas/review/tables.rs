//! The sets of programs, contents, contributions and reviews.

use crate::areas::people::Users;
use crate::engine::model::{Boolean, Int32, Int64, Text, Time, entity_set, enumeration};

enumeration! {
    /// Of a review, a contribution or a content. Where several are combined, the last in this order wins.
    pub enum Status: Text {
        Draft = "Draft",
        Approved = "Approved",
        Submitted = "Submitted",
        /// Of a review that was still undecided when its round was withdrawn.
        Withdrawn = "Withdrawn",
        RequestChanges = "RequestChanges",
        Rejected = "Rejected",
        /// Of a contribution that will not be submitted again, because its work has been finished another way.
        Closed = "Closed",
        Live = "Live",
    }
}

enumeration! {
    pub enum ProgramStatus: Text { Live = "Live", Closed = "Closed" }
}

enumeration! {
    /// Whether a level needs the approval of all its reviewers, or of any one.
    pub enum LevelMode: Text { All = "all", Any = "any" }
}

entity_set! {
    pub Programs of Program: "What contributions are offered to. Status is Live or Closed." {
        key { ID: Int64 = numbered() }
        columns {
            Name: Text,
            Status: ProgramStatus = or(ProgramStatus::Live),
            CreatedOn: Time = or_now(),
            LastUpdatedOn: Time = or_now(),
        }
        navigations {
            Levels: many(ReviewLevels, ID = ProgramID),
            Reviewers: many(LevelReviewers, ID = ProgramID),
            Contributions: many(Contributions, ID = ProgramID),
        }
    }

    pub ReviewLevels of ReviewLevel: "A program's levels, from 1. Mode is all or any." {
        key { ProgramID: Int64, Index: Int32 }
        columns { Name: Text, Mode: LevelMode }
        navigations {
            Program: parent(Programs, ProgramID = ID) = back(Programs::Levels),
            Reviewers: many(LevelReviewers, ProgramID = ProgramID, Index = Index) = owning(),
        }
    }

    pub LevelReviewers of LevelReviewer: "Who reviews at each level of a program." {
        key { ProgramID: Int64, Index: Int32, UserID: Int64 }
        navigations {
            Program: parent(Programs, ProgramID = ID) = back(Programs::Reviewers),
            Level: parent(ReviewLevels, ProgramID = ProgramID, Index = Index) = back(ReviewLevels::Reviewers),
            User: parent(Users, UserID = ID),
        }
    }

    pub Contents of Content: "What is contributed, as its latest revision has it." {
        key { ID: Int64 = numbered() }
        columns {
            Identifier: Text,
            Status: Status,
            CreatedBy: Int64,
            Revision: Int32 = or(1),
            /// An edit must send it back. It rises with each edit, submission and publication.
            VersionKey: Int64,
            /// The server writes such a content, so nobody may edit, reuse or submit it.
            IsGenerated: Boolean = or(false),
            Name: Text,
            MimeType: Text,
            PrimaryCategory: Text,
            ContentType: Option<Text>,
            Creator: Option<Text>,
            ArtifactUrl: Option<Text>,
            PreviewUrl: Option<Text>,
            DownloadUrl: Option<Text>,
            Body: Option<Text>,
            /// The fields that have no column of their own, as a JSON object.
            Metadata: Option<Text>,
            CreatedOn: Time = or_now(),
            LastUpdatedOn: Time = or_now(),
        }
        navigations {
            CreatedByUser: parent(Users, CreatedBy = ID),
            Revisions: many(ContentRevisions, ID = ContentID) = owning(),
            Contributions: many(Contributions, ID = ContentID) = owning(),
            Reviewers: many(RoundReviewers, ID = ContentID, Revision = Revision) = v4_only(),
        }
    }

    pub ContentRevisions of ContentRevision: "Each state that a content has had." {
        key { ContentID: Int64, Revision: Int32 }
        columns {
            Name: Text,
            MimeType: Text,
            PrimaryCategory: Text,
            ContentType: Option<Text>,
            Creator: Option<Text>,
            ArtifactUrl: Option<Text>,
            PreviewUrl: Option<Text>,
            DownloadUrl: Option<Text>,
            Body: Option<Text>,
            Metadata: Option<Text>,
            CreatedOn: Time = or_now(),
        }
        navigations {
            Content: parent(Contents, ContentID = ID) = back(Contents::Revisions),
            Reviewers: many(RoundReviewers, ContentID = ContentID, Revision = Revision) = v4_only(),
        }
    }

    pub Contributions of Contribution:
        "A content in a program. Round is the latest, Index its highest open level, and both start at 0."
    {
        key { ID: Int64 = numbered() }
        columns {
            Identifier: Text,
            Name: Text,
            Status: Status,
            UserName: Text,
            ContentID: Int64,
            ProgramID: Int64,
            UserID: Int64,
            CollectionID: Option<Text>,
            UnitID: Option<Text>,
            Round: Int32 = or(0),
            Index: Int32 = or(0),
            /// The revision that the latest round is about.
            Revision: Option<Int32>,
            PublishedRevision: Option<Int32>,
            LastPublishedBy: Option<Int64>,
            LastPublishedOn: Option<Time>,
            CreatedOn: Time = or_now(),
            LastUpdatedOn: Time = or_now(),
        }
        navigations {
            Content: parent(Contents, ContentID = ID) = back(Contents::Contributions),
            Program: parent(Programs, ProgramID = ID) = back(Programs::Contributions),
            User: parent(Users, UserID = ID),
            SubmittedContent: one(ContentRevisions, ContentID = ContentID, Revision = Revision),
            PublishedContent: one(ContentRevisions, ContentID = ContentID, PublishedRevision = Revision),
            Reviewers: many(RoundReviewers, ID = ContributionID) = owning(),
            Reviews: many(Reviews, ID = ContributionID) = owning(),
            LatestReviewers: many(RoundReviewers, ID = ContributionID, Round = Round) = v4_only(),
            EarlierReviews: many(Reviews, ID = SuccessorID) = v4_only(),
        }
    }

    pub RoundReviewers of RoundReviewer: "Who reviews at each level of a round, as fixed at its start." {
        key { ContributionID: Int64, Round: Int32, Index: Int32, UserID: Int64 }
        columns {
            LevelName: Text,
            Mode: LevelMode,
            // These two are the key of the revision that the round is about.
            ContentID: Int64 = hidden(),
            Revision: Int32 = hidden(),
        }
        navigations {
            Contribution: parent(Contributions, ContributionID = ID) = back(Contributions::Reviewers),
            User: parent(Users, UserID = ID),
            LevelReviews: many(Reviews, ContributionID = ContributionID, Round = Round, Index = Index)
                = back(Reviews::LevelReviewers),
            RoundReviewers: many(RoundReviewers, ContributionID = ContributionID, Round = Round) = v4_only(),
        }
    }

    pub Reviews of Review:
        "One reviewer's position in one round. ReviewerID is null while any of the level may claim it."
    {
        key { ID: Int64 = numbered() }
        columns {
            Identifier: Text,
            ContributionID: Int64,
            Round: Int32,
            Index: Int32,
            Revision: Int32,
            Status: Status,
            ReviewerID: Option<Int64>,
            ReviewerName: Option<Text>,
            PublishComments: Option<Text>,
            RejectComments: Option<Text>,
            RequestChanges: Option<Text>,
            /// The contribution that has taken over from its own, and so has to answer this request for changes.
            SuccessorID: Option<Int64> = hidden(),
            CreatedOn: Time = or_now(),
            LastUpdatedOn: Time = or_now(),
        }
        navigations {
            Contribution: parent(Contributions, ContributionID = ID) = back(Contributions::Reviews),
            Reviewer: one(Users, ReviewerID = ID) = referring(),
            LevelReviewers: many(RoundReviewers, ContributionID = ContributionID, Round = Round, Index = Index),
            RoundReviewers: many(RoundReviewers, ContributionID = ContributionID, Round = Round) = v4_only(),
            Successor: one(Contributions, SuccessorID = ID) = v4_only().back(Contributions::EarlierReviews),
        }
    }
}
