-- Format 1's tables and indexes. This format is released: never change what this file creates.

-- ==== Media =========================================================================================

-- Most blobs fit in their first chunk, which is therefore in the blob's own row.
CREATE TABLE "Blobs" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Length" integer NOT NULL,
    "Bytes" blob NOT NULL
);

CREATE TABLE "BlobChunks" (
    "BlobID" integer NOT NULL,
    "Number" integer NOT NULL,
    "Bytes" blob NOT NULL,
    PRIMARY KEY ("BlobID", "Number")
);

-- A row for each reference to a blob after the first.
CREATE TABLE "BlobShares" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "BlobID" integer NOT NULL
);
CREATE INDEX "BlobShares_by_blob" ON "BlobShares" ("BlobID");

-- ==== Background work ===============================================================================

CREATE TABLE "Outbox" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Kind" text NOT NULL,
    "Lane" text NOT NULL,
    "Subject" integer NOT NULL,
    "Due" integer NOT NULL,
    "Attempts" integer NOT NULL
);
CREATE INDEX "Outbox_by_time" ON "Outbox" ("Kind", "Due", "Lane");
CREATE INDEX "Outbox_by_subject" ON "Outbox" ("Subject", "Kind");

-- ==== Users and tokens ==============================================================================

-- Users and teams take their ids from here, since an access list can name either.
CREATE TABLE "Principals" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT
);

CREATE TABLE "Users" (
    "ID" integer NOT NULL PRIMARY KEY,
    "Name" text NOT NULL UNIQUE,
    "Role" text NOT NULL,
    "PasswordHash" text NOT NULL,
    "Disabled" integer NOT NULL,
    "Email" text,
    FOREIGN KEY ("ID") REFERENCES "Principals" ("ID")
);

CREATE TABLE "Tokens" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "UserID" integer NOT NULL,
    "Digest" blob NOT NULL UNIQUE,
    "Created" integer NOT NULL,
    "Expires" integer,
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
);
CREATE INDEX "Tokens_by_expiry" ON "Tokens" ("Expires");

-- ==== The audit trail ===============================================================================

-- No foreign keys, since an event outlives the row that it describes.
CREATE TABLE "AuditEvents" (
    "ID" integer NOT NULL PRIMARY KEY,
    "TimeStampUtc" integer NOT NULL,
    "UserID" integer,
    "UserName" text NOT NULL,
    "EntitySet" text NOT NULL,
    "Entity" text NOT NULL,
    "Property" text NOT NULL,
    "OldValue" text,
    "NewValue" text,
    "QuestionID" integer,
    "ResultID" integer
);
CREATE INDEX "AuditEvents_by_task" ON "AuditEvents" ("ResultID", "QuestionID");

-- ==== Scoring =======================================================================================

CREATE TABLE "Groups" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Name" text UNIQUE,
    "Description" text,
    "RootGroupID" integer NOT NULL,
    "ParentGroupID" integer,
    FOREIGN KEY ("ParentGroupID") REFERENCES "Groups" ("ID")
);
CREATE INDEX "Groups_by_parent" ON "Groups" ("ParentGroupID");

CREATE TABLE "Assessments" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Revision" integer NOT NULL,
    "CreatedDateTime" integer NOT NULL,
    "ModifiedDateTime" integer NOT NULL,
    "ModerationProgramID" integer,
    "Name" text,
    "Language" text,
    "Description" text,
    "Author" text,
    "Editor" text
);

CREATE TABLE "Rubrics" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "MaxScore" integer NOT NULL,
    "CreatedDateTime" integer NOT NULL,
    "ModifiedDateTime" integer NOT NULL,
    "ShowParticipant" text NOT NULL,
    "Name" text,
    "Instructions" text
);

CREATE TABLE "Dimensions" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "RubricID" integer NOT NULL,
    "Order" integer NOT NULL,
    "MaxScore" integer NOT NULL,
    "Name" text,
    "Instructions" text,
    FOREIGN KEY ("RubricID") REFERENCES "Rubrics" ("ID")
);
CREATE UNIQUE INDEX "Dimensions_in_order" ON "Dimensions" ("RubricID", "Order");

CREATE TABLE "Questions" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Revision" integer NOT NULL,
    "Status" integer NOT NULL,
    "CreatedDateTime" integer NOT NULL,
    "ModifiedDateTime" integer NOT NULL,
    "RubricID" integer,
    "MaxScore" integer,
    "BlobID" integer,
    "MediaType" text,
    "QuestionType" text,
    "Language" text,
    "Author" text,
    "Editor" text,
    "Description" text,
    FOREIGN KEY ("RubricID") REFERENCES "Rubrics" ("ID")
);
CREATE INDEX "Questions_by_rubric" ON "Questions" ("RubricID");

CREATE TABLE "Results" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "AssessmentID" integer NOT NULL,
    "MaxScore" integer,
    "TotalScore" integer,
    "WhenFinished" integer,
    "ParticipantName" text,
    "GroupName" text,
    "Status" integer,
    "PercentageScore" integer,
    "WhenStarted" integer,
    "TimeTaken" integer,
    "UserID" integer,
    "FirstName" text,
    "LastName" text,
    "ScoreBandTitle" text,
    "ParticipantDetails" text,
    FOREIGN KEY ("AssessmentID") REFERENCES "Assessments" ("ID")
);
CREATE INDEX "Results_by_AssessmentID" ON "Results" ("AssessmentID");
CREATE INDEX "Results_by_WhenFinished" ON "Results" ("WhenFinished");
CREATE INDEX "Results_by_ParticipantName" ON "Results" ("ParticipantName");
CREATE INDEX "Results_by_GroupName" ON "Results" ("GroupName");
CREATE INDEX "Results_by_UserID" ON "Results" ("UserID");

-- The key starts with ResultID, since a result's answers are written and read together.
CREATE TABLE "Answers" (
    "ResultID" integer NOT NULL,
    "QuestionID" integer NOT NULL,
    "BlockNumber" integer NOT NULL,
    "Occurrence" integer NOT NULL,
    "QuestionNumber" integer NOT NULL,
    "TimesAnswered" integer NOT NULL,
    "MaxScore" integer NOT NULL,
    "ActualScore" integer NOT NULL,
    "BlobID" integer,
    "MediaType" text,
    "AnswerTruncated" text,
    PRIMARY KEY ("ResultID", "QuestionID", "BlockNumber", "Occurrence"),
    FOREIGN KEY ("QuestionID") REFERENCES "Questions" ("ID"),
    FOREIGN KEY ("ResultID") REFERENCES "Results" ("ID")
) WITHOUT ROWID;
CREATE INDEX "Answers_by_key" ON "Answers" ("QuestionID", "ResultID", "BlockNumber", "Occurrence");
CREATE INDEX "Answers_by_blob" ON "Answers" ("BlobID");

CREATE TABLE "AnswerAuditLogs" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "QuestionID" integer NOT NULL,
    "ResultID" integer NOT NULL,
    "BlockNumber" integer NOT NULL,
    "Occurrence" integer NOT NULL,
    "RevisionNumber" integer NOT NULL,
    "ActualScoreOld" integer NOT NULL,
    "ActualScoreNew" integer NOT NULL,
    "TimeStampUtc" integer NOT NULL,
    "AdministratorName" text,
    "Comment" text,
    FOREIGN KEY ("QuestionID", "ResultID", "BlockNumber", "Occurrence")
        REFERENCES "Answers" ("QuestionID", "ResultID", "BlockNumber", "Occurrence")
);
CREATE INDEX "AnswerAuditLogs_by_answer" ON "AnswerAuditLogs" ("ResultID", "QuestionID", "BlockNumber", "Occurrence");

-- Every index ends with the key, and two cover all that a reply shows, so the table goes unread.
CREATE TABLE "ScoringTasks" (
    "QuestionID" integer NOT NULL,
    "ResultID" integer NOT NULL,
    "Status" integer NOT NULL,
    "Version" integer NOT NULL,
    "BlockNumber" integer NOT NULL,
    "Occurrence" integer NOT NULL,
    "AssessmentID" integer NOT NULL,
    "WhenFinished" integer,
    "LeaseEnds" integer,
    "GroupName" text,
    PRIMARY KEY ("QuestionID", "ResultID"),
    FOREIGN KEY ("QuestionID", "ResultID", "BlockNumber", "Occurrence")
        REFERENCES "Answers" ("QuestionID", "ResultID", "BlockNumber", "Occurrence")
) WITHOUT ROWID;
CREATE INDEX "ScoringTasks_queue"
    ON "ScoringTasks" ("Status", "WhenFinished" DESC, "QuestionID", "ResultID", "Version");
CREATE INDEX "ScoringTasks_by_status" ON "ScoringTasks" ("Status");
CREATE INDEX "ScoringTasks_by_group" ON "ScoringTasks" ("GroupName", "QuestionID", "ResultID", "Status", "Version");
CREATE INDEX "ScoringTasks_by_group_and_status" ON "ScoringTasks" ("GroupName", "Status");
CREATE INDEX "ScoringTasks_by_result" ON "ScoringTasks" ("ResultID", "Status");
CREATE INDEX "ScoringTasks_leased" ON "ScoringTasks" ("LeaseEnds") WHERE "LeaseEnds" IS NOT NULL;

CREATE TABLE "ScoringResults" (
    "QuestionID" integer NOT NULL,
    "RubricID" integer NOT NULL,
    "ResultID" integer NOT NULL,
    "CreatedDateTime" integer NOT NULL,
    "ModifiedDateTime" integer NOT NULL,
    "Score" integer,
    "Comments" text,
    "Annotated" text,
    PRIMARY KEY ("QuestionID", "RubricID", "ResultID"),
    FOREIGN KEY ("QuestionID", "ResultID") REFERENCES "ScoringTasks" ("QuestionID", "ResultID"),
    FOREIGN KEY ("RubricID") REFERENCES "Rubrics" ("ID")
) WITHOUT ROWID;
CREATE UNIQUE INDEX "ScoringResults_by_task" ON "ScoringResults" ("QuestionID", "ResultID");
CREATE INDEX "ScoringResults_by_rubric" ON "ScoringResults" ("RubricID");

CREATE TABLE "DimensionScores" (
    "QuestionID" integer NOT NULL,
    "RubricID" integer NOT NULL,
    "ResultID" integer NOT NULL,
    "Order" integer NOT NULL,
    "Version" integer NOT NULL,
    "Score" integer,
    "Comment" text,
    PRIMARY KEY ("QuestionID", "RubricID", "ResultID", "Order"),
    FOREIGN KEY ("QuestionID", "RubricID", "ResultID")
        REFERENCES "ScoringResults" ("QuestionID", "RubricID", "ResultID"),
    FOREIGN KEY ("RubricID", "Order") REFERENCES "Dimensions" ("RubricID", "Order")
) WITHOUT ROWID;
CREATE INDEX "DimensionScores_by_dimension" ON "DimensionScores" ("RubricID", "Order");

-- ==== Teams and access lists ========================================================================

CREATE TABLE "Teams" (
    "ID" integer NOT NULL PRIMARY KEY,
    "Name" text NOT NULL UNIQUE,
    "CanPublicJoin" integer NOT NULL,
    "CanRequestMembership" integer NOT NULL,
    "Version" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "ModifiedOn" integer NOT NULL,
    "ModifiedBy" integer NOT NULL,
    "Description" text,
    "Icon" text,
    FOREIGN KEY ("ID") REFERENCES "Principals" ("ID")
);

CREATE TABLE "TeamMembers" (
    "TeamID" integer NOT NULL,
    "UserID" integer NOT NULL,
    "IsAdmin" integer NOT NULL,
    PRIMARY KEY ("TeamID", "UserID"),
    FOREIGN KEY ("TeamID") REFERENCES "Teams" ("ID"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
) WITHOUT ROWID;
CREATE INDEX "TeamMembers_by_user" ON "TeamMembers" ("UserID");

CREATE TABLE "MembershipRequests" (
    "TeamID" integer NOT NULL,
    "UserID" integer NOT NULL,
    "IsInvitation" integer NOT NULL,
    PRIMARY KEY ("TeamID", "UserID"),
    FOREIGN KEY ("TeamID") REFERENCES "Teams" ("ID"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
) WITHOUT ROWID;
CREATE INDEX "MembershipRequests_by_user" ON "MembershipRequests" ("UserID");

CREATE TABLE "AccessLists" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Version" integer NOT NULL
);

CREATE TABLE "Grants" (
    "AccessListID" integer NOT NULL,
    "PrincipalID" integer NOT NULL,
    "AccessType" text NOT NULL,
    PRIMARY KEY ("AccessListID", "AccessType", "PrincipalID"),
    FOREIGN KEY ("AccessListID") REFERENCES "AccessLists" ("ID")
) WITHOUT ROWID;

-- ==== Notifications =================================================================================

CREATE TABLE "Notifications" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "UserID" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "MailedOn" integer,
    "Subject" text NOT NULL,
    "Body" text NOT NULL,
    "Link" text,
    "Topic" text,
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
);
CREATE INDEX "Notifications_by_user" ON "Notifications" ("UserID", "Topic");

-- ==== Files =========================================================================================

CREATE TABLE "FileHandles" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "BlobID" integer,
    "ContentSize" integer,
    "FileName" text NOT NULL,
    "ContentType" text NOT NULL,
    "ContentMD5" text,
    "ExternalURL" text
);

CREATE TABLE "Uploads" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "Size" integer NOT NULL,
    "PartSize" integer NOT NULL,
    "FileHandleID" integer,
    "FileName" text NOT NULL,
    "ContentType" text NOT NULL,
    "ContentMD5" text NOT NULL,
    "Secret" text NOT NULL
);
CREATE INDEX "Uploads_by_content" ON "Uploads" ("CreatedBy", "ContentMD5");
CREATE INDEX "Uploads_by_age" ON "Uploads" ("CreatedOn");

CREATE TABLE "UploadParts" (
    "UploadID" integer NOT NULL,
    "Number" integer NOT NULL,
    "BlobID" integer NOT NULL,
    "IsAdded" integer NOT NULL,
    "ContentMD5" text NOT NULL,
    PRIMARY KEY ("UploadID", "Number"),
    FOREIGN KEY ("UploadID") REFERENCES "Uploads" ("ID")
) WITHOUT ROWID;

CREATE TABLE "Entities" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "ProjectID" integer NOT NULL,
    "AccessListID" integer NOT NULL,
    "Version" integer NOT NULL,
    "IsLocked" integer NOT NULL,
    "ParentID" integer,
    "VersionNumber" integer,
    "FileHandleID" integer,
    "IsValid" integer,
    "CreatedOn" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "ModifiedOn" integer NOT NULL,
    "ModifiedBy" integer NOT NULL,
    "Name" text NOT NULL,
    "EntityType" text NOT NULL,
    "CacheDigest" text,
    "VersionLabel" text,
    "Description" text,
    "AnnotationsJSON" text,
    FOREIGN KEY ("ParentID") REFERENCES "Entities" ("ID"),
    FOREIGN KEY ("FileHandleID") REFERENCES "FileHandles" ("ID")
);
CREATE UNIQUE INDEX "Entities_by_name" ON "Entities" ("ParentID", "Name");
CREATE INDEX "Entities_by_project" ON "Entities" ("ProjectID");
CREATE INDEX "Entities_by_file" ON "Entities" ("FileHandleID");

CREATE TABLE "EntityVersions" (
    "EntityID" integer NOT NULL,
    "VersionNumber" integer NOT NULL,
    "FileHandleID" integer NOT NULL,
    "ModifiedOn" integer NOT NULL,
    "ModifiedBy" integer NOT NULL,
    "VersionLabel" text,
    "AnnotationsJSON" text,
    PRIMARY KEY ("EntityID", "VersionNumber"),
    FOREIGN KEY ("EntityID") REFERENCES "Entities" ("ID"),
    FOREIGN KEY ("FileHandleID") REFERENCES "FileHandles" ("ID")
) WITHOUT ROWID;
CREATE INDEX "EntityVersions_by_file" ON "EntityVersions" ("FileHandleID");

-- ==== JSON schemas ==================================================================================

CREATE TABLE "Jobs" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "Kind" text NOT NULL,
    "ResultJSON" text NOT NULL
);

CREATE TABLE "SchemaOrganizations" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "Name" text NOT NULL UNIQUE
);

CREATE TABLE "SchemaVersions" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "OrganizationID" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "SemanticVersion" text,
    "Name" text NOT NULL,
    "SHA256" text NOT NULL,
    "References" text NOT NULL,
    "Json" text NOT NULL,
    FOREIGN KEY ("OrganizationID") REFERENCES "SchemaOrganizations" ("ID")
);
CREATE UNIQUE INDEX "SchemaVersions_by_id" ON "SchemaVersions" ("Name", "SemanticVersion");

CREATE TABLE "SchemaBindings" (
    "EntityID" integer NOT NULL,
    "EnableDerivedAnnotations" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "SchemaID" text NOT NULL,
    PRIMARY KEY ("EntityID"),
    FOREIGN KEY ("EntityID") REFERENCES "Entities" ("ID")
) WITHOUT ROWID;

-- ==== Access requirements ===========================================================================

CREATE TABLE "AccessRequirements" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "SubjectsDefinedByAnnotations" integer NOT NULL,
    "VersionNumber" integer NOT NULL,
    "Version" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "ModifiedOn" integer NOT NULL,
    "ModifiedBy" integer NOT NULL,
    "ConcreteType" text NOT NULL,
    "AccessType" text NOT NULL,
    "Name" text UNIQUE,
    "Description" text,
    "TermsOfUse" text
);
-- The built-in requirement that locks a file whose annotations are invalid.
INSERT INTO "AccessRequirements" (
    "ID", "SubjectsDefinedByAnnotations", "VersionNumber", "Version",
    "CreatedOn", "CreatedBy", "ModifiedOn", "ModifiedBy",
    "ConcreteType", "AccessType", "Name"
) VALUES (
    0, 0, 1, 1,
    0, 0, 0, 0,
    'org.sagebionetworks.repo.model.LockAccessRequirement', 'DOWNLOAD', 'Invalid Annotations Lock'
);

CREATE TABLE "RequirementSubjects" (
    "RequirementID" integer NOT NULL,
    "EntityID" integer NOT NULL,
    PRIMARY KEY ("RequirementID", "EntityID"),
    FOREIGN KEY ("RequirementID") REFERENCES "AccessRequirements" ("ID"),
    FOREIGN KEY ("EntityID") REFERENCES "Entities" ("ID")
) WITHOUT ROWID;
CREATE INDEX "RequirementSubjects_by_entity" ON "RequirementSubjects" ("EntityID");

CREATE TABLE "KeptRequirements" (
    "EntityID" integer NOT NULL,
    "RequirementID" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    PRIMARY KEY ("EntityID", "RequirementID")
) WITHOUT ROWID;

CREATE TABLE "AccessApprovals" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "RequirementID" integer NOT NULL,
    "AccessorID" integer NOT NULL,
    "CreatedBy" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    FOREIGN KEY ("RequirementID") REFERENCES "AccessRequirements" ("ID"),
    FOREIGN KEY ("AccessorID") REFERENCES "Users" ("ID")
);
CREATE UNIQUE INDEX "AccessApprovals_once" ON "AccessApprovals" ("RequirementID", "AccessorID");

-- ==== Downloads =====================================================================================

-- Neither of these tables refers to Entities, since their rows outlive a file.
CREATE TABLE "DownloadListItems" (
    "UserID" integer NOT NULL,
    "EntityID" integer NOT NULL,
    "VersionNumber" integer NOT NULL,
    PRIMARY KEY ("UserID", "EntityID", "VersionNumber")
) WITHOUT ROWID;

CREATE TABLE "PackagedFiles" (
    "FileHandleID" integer NOT NULL,
    "EntityID" integer NOT NULL,
    PRIMARY KEY ("FileHandleID", "EntityID")
) WITHOUT ROWID;

-- ==== The cache of annotations and of the requirements that they imply ==============================

CREATE TABLE "StaleContainers" (
    "EntityID" integer NOT NULL,
    "After" text NOT NULL,
    "IsForced" integer NOT NULL,
    PRIMARY KEY ("EntityID")
) WITHOUT ROWID;

CREATE TABLE "Annotations" (
    "EntityID" integer NOT NULL,
    "Position" integer NOT NULL,
    "IsDerived" integer NOT NULL,
    "Key" text NOT NULL,
    "Type" text NOT NULL,
    "Value" text NOT NULL,
    PRIMARY KEY ("EntityID", "Key", "Position")
) WITHOUT ROWID;

CREATE TABLE "AppliedRequirements" (
    "EntityID" integer NOT NULL,
    "RequirementID" integer NOT NULL,
    PRIMARY KEY ("EntityID", "RequirementID")
) WITHOUT ROWID;
CREATE INDEX "AppliedRequirements_by_requirement" ON "AppliedRequirements" ("RequirementID");

-- ==== Challenges ====================================================================================

CREATE TABLE "Challenges" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "ProjectID" integer NOT NULL UNIQUE,
    "ParticipantTeamID" integer NOT NULL,
    "Version" integer NOT NULL,
    FOREIGN KEY ("ProjectID") REFERENCES "Entities" ("ID"),
    FOREIGN KEY ("ParticipantTeamID") REFERENCES "Teams" ("ID")
);

CREATE TABLE "ChallengeTeams" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "ChallengeID" integer NOT NULL,
    "TeamID" integer NOT NULL,
    "Version" integer NOT NULL,
    "Message" text,
    FOREIGN KEY ("ChallengeID") REFERENCES "Challenges" ("ID"),
    FOREIGN KEY ("TeamID") REFERENCES "Teams" ("ID")
);
CREATE UNIQUE INDEX "ChallengeTeams_once" ON "ChallengeTeams" ("ChallengeID", "TeamID");
CREATE INDEX "ChallengeTeams_by_team" ON "ChallengeTeams" ("TeamID");

CREATE TABLE "Evaluations" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "ContentSource" integer NOT NULL,
    "AccessListID" integer NOT NULL,
    "HigherIsBetter" integer NOT NULL,
    "LeaderboardVisible" integer NOT NULL,
    "OwnerID" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "Version" integer NOT NULL,
    "SubmissionLimit" integer,
    "FirstRoundStart" integer,
    "RoundDurationMillis" integer,
    "NumberOfRounds" integer,
    "QuestionID" integer,
    "AssessmentID" integer,
    "Name" text NOT NULL UNIQUE,
    "OptOutDisallowed" text,
    "Description" text,
    "SubmissionInstructionsMessage" text,
    "SubmissionReceiptMessage" text,
    FOREIGN KEY ("ContentSource") REFERENCES "Entities" ("ID"),
    FOREIGN KEY ("QuestionID") REFERENCES "Questions" ("ID"),
    FOREIGN KEY ("AssessmentID") REFERENCES "Assessments" ("ID")
);
CREATE INDEX "Evaluations_by_project" ON "Evaluations" ("ContentSource");

CREATE TABLE "EvaluationRounds" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "EvaluationID" integer NOT NULL,
    "RoundStart" integer NOT NULL,
    "RoundEnd" integer NOT NULL,
    "Version" integer NOT NULL,
    "TotalLimit" integer,
    "DailyLimit" integer,
    "WeeklyLimit" integer,
    "MonthlyLimit" integer,
    FOREIGN KEY ("EvaluationID") REFERENCES "Evaluations" ("ID")
);
CREATE INDEX "EvaluationRounds_in_order" ON "EvaluationRounds" ("EvaluationID", "RoundStart");

-- A quota is counted, and a conflict found, in one range of one index.
CREATE TABLE "Submissions" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "EvaluationID" integer NOT NULL,
    "UserID" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "ModifiedDateTime" integer NOT NULL,
    "Counts" integer NOT NULL,
    "IsForm" integer NOT NULL,
    "StatusVersion" integer NOT NULL,
    "CanCancel" integer NOT NULL,
    "CancelRequested" integer NOT NULL,
    "TeamID" integer,
    "EvaluationRoundID" integer,
    "RoundStart" integer,
    "QuestionID" integer,
    "ResultID" integer,
    "EntityID" integer,
    "VersionNumber" integer,
    "FileHandleID" integer,
    "Score" double,
    "Status" text NOT NULL,
    "Name" text,
    "SubmitterAlias" text,
    "EntityETag" text,
    "EligibilityHash" text,
    "AnnotationsJSON" text,
    "EntityBundleJSON" text,
    FOREIGN KEY ("EvaluationID") REFERENCES "Evaluations" ("ID"),
    FOREIGN KEY ("EvaluationRoundID") REFERENCES "EvaluationRounds" ("ID"),
    FOREIGN KEY ("TeamID") REFERENCES "Teams" ("ID"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID"),
    FOREIGN KEY ("FileHandleID") REFERENCES "FileHandles" ("ID")
);
CREATE INDEX "Submissions_by_status" ON "Submissions" ("EvaluationID", "Status");
CREATE INDEX "Submissions_counted" ON "Submissions" ("TeamID", "EvaluationID", "Counts", "CreatedOn");
CREATE INDEX "Submissions_by_EvaluationID" ON "Submissions" ("EvaluationID");
CREATE INDEX "Submissions_by_EvaluationRoundID" ON "Submissions" ("EvaluationRoundID");
CREATE INDEX "Submissions_by_UserID" ON "Submissions" ("UserID");
CREATE INDEX "Submissions_by_EntityID" ON "Submissions" ("EntityID");
CREATE INDEX "Submissions_by_ResultID" ON "Submissions" ("ResultID");

CREATE TABLE "SubmissionContributors" (
    "SubmissionID" integer NOT NULL,
    "PrincipalID" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "OptOut" integer NOT NULL,
    "EvaluationID" integer NOT NULL,
    "SubmittedOn" integer NOT NULL,
    "Counts" integer NOT NULL,
    "TeamID" integer,
    PRIMARY KEY ("SubmissionID", "PrincipalID"),
    FOREIGN KEY ("SubmissionID") REFERENCES "Submissions" ("ID"),
    FOREIGN KEY ("PrincipalID") REFERENCES "Users" ("ID")
) WITHOUT ROWID;
CREATE INDEX "SubmissionContributors_counted"
    ON "SubmissionContributors" ("PrincipalID", "EvaluationID", "Counts", "OptOut", "SubmittedOn");
CREATE INDEX "SubmissionContributors_by_side"
    ON "SubmissionContributors" ("PrincipalID", "EvaluationID", "Counts", "OptOut", "TeamID", "SubmittedOn");

-- ==== Grading =======================================================================================

CREATE TABLE "Graders" (
    "EvaluationID" integer NOT NULL PRIMARY KEY,
    "MaxPoints" integer NOT NULL,
    "RestrictCallbackAddress" integer NOT NULL,
    "CourseID" integer,
    "AttachmentFileHandleID" integer,
    "ServiceUrl" text NOT NULL,
    "FileField" text NOT NULL,
    "FileNames" text,
    "Instructions" text,
    FOREIGN KEY ("EvaluationID") REFERENCES "Evaluations" ("ID"),
    FOREIGN KEY ("AttachmentFileHandleID") REFERENCES "FileHandles" ("ID")
);

CREATE TABLE "Gradings" (
    "SubmissionID" integer NOT NULL PRIMARY KEY,
    "OrdinalNumber" integer NOT NULL,
    "Tries" integer NOT NULL,
    "Resends" integer NOT NULL,
    "IsResting" integer NOT NULL,
    "IsRegrade" integer NOT NULL,
    "AsksToWait" integer NOT NULL,
    "Points" integer,
    "MaxPoints" integer,
    "Uid" text NOT NULL,
    "Language" text NOT NULL,
    "Failure" text,
    "Feedback" text,
    "FeedbackHead" text,
    "CallbackJSON" text,
    FOREIGN KEY ("SubmissionID") REFERENCES "Submissions" ("ID")
);

CREATE TABLE "FormFields" (
    "SubmissionID" integer NOT NULL,
    "Position" integer NOT NULL,
    "FileHandleID" integer,
    "Name" text NOT NULL,
    "Value" text,
    PRIMARY KEY ("SubmissionID", "Position"),
    FOREIGN KEY ("SubmissionID") REFERENCES "Gradings" ("SubmissionID"),
    FOREIGN KEY ("FileHandleID") REFERENCES "FileHandles" ("ID")
) WITHOUT ROWID;

CREATE TABLE "SigningKeys" (
    "Secret" text NOT NULL
);

-- ==== Review ========================================================================================

CREATE TABLE "Programs" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "CreatedOn" integer NOT NULL,
    "LastUpdatedOn" integer NOT NULL,
    "Name" text NOT NULL,
    "Status" text NOT NULL
);

CREATE TABLE "ReviewLevels" (
    "ProgramID" integer NOT NULL,
    "Index" integer NOT NULL,
    "Name" text NOT NULL,
    "Mode" text NOT NULL,
    PRIMARY KEY ("ProgramID", "Index"),
    FOREIGN KEY ("ProgramID") REFERENCES "Programs" ("ID")
) WITHOUT ROWID;

CREATE TABLE "LevelReviewers" (
    "ProgramID" integer NOT NULL,
    "Index" integer NOT NULL,
    "UserID" integer NOT NULL,
    PRIMARY KEY ("ProgramID", "Index", "UserID"),
    FOREIGN KEY ("ProgramID", "Index") REFERENCES "ReviewLevels" ("ProgramID", "Index"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
) WITHOUT ROWID;
CREATE INDEX "LevelReviewers_by_user" ON "LevelReviewers" ("UserID", "ProgramID");

CREATE TABLE "Contents" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Identifier" text NOT NULL UNIQUE,
    "CreatedBy" integer NOT NULL,
    "Revision" integer NOT NULL,
    "VersionKey" integer NOT NULL,
    "IsGenerated" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "LastUpdatedOn" integer NOT NULL,
    "Status" text NOT NULL,
    "Name" text NOT NULL,
    "MimeType" text NOT NULL,
    "PrimaryCategory" text NOT NULL,
    "ContentType" text,
    "Creator" text,
    "ArtifactUrl" text,
    "PreviewUrl" text,
    "DownloadUrl" text,
    "Metadata" text,
    "Body" text,
    FOREIGN KEY ("CreatedBy") REFERENCES "Users" ("ID")
);

CREATE TABLE "ContentRevisions" (
    "ContentID" integer NOT NULL,
    "Revision" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "Name" text NOT NULL,
    "MimeType" text NOT NULL,
    "PrimaryCategory" text NOT NULL,
    "ContentType" text,
    "Creator" text,
    "ArtifactUrl" text,
    "PreviewUrl" text,
    "DownloadUrl" text,
    "Metadata" text,
    "Body" text,
    PRIMARY KEY ("ContentID", "Revision"),
    FOREIGN KEY ("ContentID") REFERENCES "Contents" ("ID")
) WITHOUT ROWID;

CREATE TABLE "Contributions" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Identifier" text NOT NULL UNIQUE,
    "ContentID" integer NOT NULL,
    "ProgramID" integer NOT NULL,
    "UserID" integer NOT NULL,
    "Round" integer NOT NULL,
    "Index" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "LastUpdatedOn" integer NOT NULL,
    "Revision" integer,
    "PublishedRevision" integer,
    "LastPublishedBy" integer,
    "LastPublishedOn" integer,
    "QuestionID" integer,
    "ResultID" integer,
    "TrailMark" integer,
    "Status" text NOT NULL,
    "Name" text NOT NULL,
    "UserName" text NOT NULL,
    "CollectionID" text,
    "UnitID" text,
    FOREIGN KEY ("ContentID") REFERENCES "Contents" ("ID"),
    FOREIGN KEY ("ProgramID") REFERENCES "Programs" ("ID"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
);
CREATE INDEX "Contributions_by_content" ON "Contributions" ("ContentID", "ProgramID");
CREATE INDEX "Contributions_by_program" ON "Contributions" ("ProgramID", "LastUpdatedOn");
CREATE INDEX "Contributions_by_user" ON "Contributions" ("UserID");
CREATE INDEX "Contributions_by_time" ON "Contributions" ("LastUpdatedOn");
CREATE INDEX "Contributions_by_task" ON "Contributions" ("QuestionID", "ResultID");

CREATE TABLE "RoundReviewers" (
    "ContributionID" integer NOT NULL,
    "Round" integer NOT NULL,
    "Index" integer NOT NULL,
    "UserID" integer NOT NULL,
    "LevelName" text NOT NULL,
    "Mode" text NOT NULL,
    PRIMARY KEY ("ContributionID", "Round", "Index", "UserID"),
    FOREIGN KEY ("ContributionID") REFERENCES "Contributions" ("ID"),
    FOREIGN KEY ("UserID") REFERENCES "Users" ("ID")
) WITHOUT ROWID;
CREATE INDEX "RoundReviewers_by_user" ON "RoundReviewers" ("UserID");

CREATE TABLE "Reviews" (
    "ID" integer NOT NULL PRIMARY KEY AUTOINCREMENT,
    "Identifier" text NOT NULL UNIQUE,
    "ContributionID" integer NOT NULL,
    "Round" integer NOT NULL,
    "Index" integer NOT NULL,
    "Revision" integer NOT NULL,
    "CreatedOn" integer NOT NULL,
    "LastUpdatedOn" integer NOT NULL,
    "ReviewerID" integer,
    "Status" text NOT NULL,
    "ReviewerName" text,
    "PublishComments" text,
    "RejectComments" text,
    "RequestChanges" text,
    FOREIGN KEY ("ContributionID") REFERENCES "Contributions" ("ID"),
    FOREIGN KEY ("ReviewerID") REFERENCES "Users" ("ID")
);
CREATE INDEX "Reviews_by_round" ON "Reviews" ("ContributionID", "Round", "Index");
CREATE INDEX "Reviews_by_reviewer" ON "Reviews" ("ReviewerID", "Status");
