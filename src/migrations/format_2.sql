-- What format 2 changes.

-- ==== Scoring and the audit trail ===================================================================

-- A task holds a copy of its question's rubric, so that a claim reads the first entry of one index.
ALTER TABLE "ScoringTasks" ADD COLUMN "RubricID" integer;
UPDATE "ScoringTasks"
    SET "RubricID" = (SELECT "RubricID" FROM "Questions" WHERE "Questions"."ID" = "ScoringTasks"."QuestionID");
CREATE INDEX "ScoringTasks_claimable" ON "ScoringTasks" ("Status", "WhenFinished", "ResultID", "QuestionID")
    WHERE "RubricID" IS NOT NULL;

-- The events of a deleted result say so, and say whose it was. Format 1 did not keep that.
ALTER TABLE "AuditEvents" ADD COLUMN "DeletedResultID" integer;
ALTER TABLE "AuditEvents" ADD COLUMN "ParticipantID" integer;
ALTER TABLE "AuditEvents" ADD COLUMN "ParticipantName" text;
UPDATE "AuditEvents" SET "DeletedResultID" = "ResultID"
    WHERE "ResultID" IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM "Results" WHERE "Results"."ID" = "AuditEvents"."ResultID");
CREATE INDEX "AuditEvents_of_deleted_results" ON "AuditEvents" ("DeletedResultID") WHERE "DeletedResultID" IS NOT NULL;

-- Format 1 kept a correction from the ScoringResult, so finalising the task again undid it. The ScoringResult takes it
-- now, unless its own score is later in the trail or is before moderators. It is left with no score if its rubric
-- could not have given the correction.
CREATE TABLE "Corrections" (
    "QuestionID" integer NOT NULL,
    "ResultID" integer NOT NULL,
    "Score" integer,
    "TimeStampUtc" integer NOT NULL,
    PRIMARY KEY ("QuestionID", "ResultID")
);
INSERT INTO "Corrections" ("QuestionID", "ResultID", "Score", "TimeStampUtc")
SELECT "Mark"."QuestionID", "Mark"."ResultID",
    CASE WHEN "Answer"."MaxScore" = "Rubrics"."MaxScore" AND "Answer"."ActualScore" BETWEEN 0 AND "Rubrics"."MaxScore"
        THEN "Answer"."ActualScore" END,
    "Last"."TimeStampUtc"
FROM "ScoringResults" AS "Mark"
INNER JOIN "Rubrics" ON "Rubrics"."ID" = "Mark"."RubricID"
INNER JOIN "ScoringTasks" AS "Task" ON "Task"."QuestionID" = "Mark"."QuestionID" AND "Task"."ResultID" = "Mark"."ResultID"
INNER JOIN "Answers" AS "Answer" ON "Answer"."QuestionID" = "Task"."QuestionID" AND "Answer"."ResultID" = "Task"."ResultID"
    AND "Answer"."BlockNumber" = "Task"."BlockNumber" AND "Answer"."Occurrence" = "Task"."Occurrence"
INNER JOIN "AuditEvents" AS "Last" ON "Last"."ID" = (
    SELECT max("Event"."ID") FROM "AuditEvents" AS "Event"
    WHERE "Event"."ResultID" = "Task"."ResultID" AND "Event"."QuestionID" = "Task"."QuestionID" AND (
        "Event"."EntitySet" = 'ScoringResults'
        OR "Event"."Entity" = 'Answers(QuestionID=' || CAST("Task"."QuestionID" AS text)
            || ',ResultID=' || CAST("Task"."ResultID" AS text) || ',BlockNumber=' || CAST("Task"."BlockNumber" AS text)
            || ',Occurrence=' || CAST("Task"."Occurrence" AS text) || ')'
    )
)
WHERE "Mark"."Score" <> "Answer"."ActualScore"
    AND "Last"."Property" = 'ActualScore' AND "Last"."NewValue" = CAST("Answer"."ActualScore" AS text)
    AND NOT EXISTS (
        SELECT 1 FROM "Contributions" AS "Open"
        WHERE "Open"."QuestionID" = "Task"."QuestionID" AND "Open"."ResultID" = "Task"."ResultID"
            AND "Open"."Status" = 'Submitted'
    );
INSERT INTO "AuditEvents"
    ("ID", "TimeStampUtc", "UserName", "EntitySet", "Entity", "Property", "OldValue", "NewValue", "QuestionID", "ResultID")
SELECT (SELECT max("ID") FROM "AuditEvents") + row_number() OVER (ORDER BY "Mark"."ResultID", "Mark"."QuestionID"),
    "Corrections"."TimeStampUtc", '(upgrade)', 'ScoringResults',
    'ScoringResults(QuestionID=' || CAST("Mark"."QuestionID" AS text) || ',RubricID=' || CAST("Mark"."RubricID" AS text)
        || ',ResultID=' || CAST("Mark"."ResultID" AS text) || ')',
    'Score', CAST("Mark"."Score" AS text), CAST("Corrections"."Score" AS text), "Mark"."QuestionID", "Mark"."ResultID"
FROM "Corrections" INNER JOIN "ScoringResults" AS "Mark"
    ON "Mark"."QuestionID" = "Corrections"."QuestionID" AND "Mark"."ResultID" = "Corrections"."ResultID";
UPDATE "ScoringResults" SET "ModifiedDateTime" = "ModifiedDateTime" + 1, "Score" = (
    SELECT "Corrections"."Score" FROM "Corrections"
    WHERE "Corrections"."QuestionID" = "ScoringResults"."QuestionID"
        AND "Corrections"."ResultID" = "ScoringResults"."ResultID"
)
WHERE ("QuestionID", "ResultID") IN (SELECT "QuestionID", "ResultID" FROM "Corrections");
DROP TABLE "Corrections";

-- ==== Reviews and moderation ========================================================================

-- Each round names its revision, so that a reviewer reads only what was submitted to them.

CREATE INDEX "Contents_by_creator" ON "Contents" ("CreatedBy");
DROP INDEX "Contributions_by_user";
CREATE INDEX "Contributions_by_user" ON "Contributions" ("UserID", "ContentID");

ALTER TABLE "RoundReviewers" ADD COLUMN "ContentID" integer NOT NULL DEFAULT 0;
ALTER TABLE "RoundReviewers" ADD COLUMN "Revision" integer NOT NULL DEFAULT 0;
UPDATE "RoundReviewers" SET
    "ContentID" = (SELECT "ContentID" FROM "Contributions" WHERE "ID" = "RoundReviewers"."ContributionID"),
    "Revision" = (
        SELECT min("Reviews"."Revision") FROM "Reviews"
        WHERE "Reviews"."ContributionID" = "RoundReviewers"."ContributionID"
            AND "Reviews"."Round" = "RoundReviewers"."Round"
    );
CREATE INDEX "RoundReviewers_by_revision" ON "RoundReviewers" ("ContentID", "Revision");
-- It holds all that a policy reads. Otherwise a few busy reviewers would make a scan look cheaper.
DROP INDEX "RoundReviewers_by_user";
CREATE INDEX "RoundReviewers_by_user"
    ON "RoundReviewers" ("UserID", "ContributionID", "Round", "ContentID", "Revision");

-- Authored content has no task. Its nulls would make this index look useless to the planner.
DROP INDEX "Contributions_by_task";
CREATE INDEX "Contributions_by_task" ON "Contributions" ("QuestionID", "ResultID") WHERE "QuestionID" IS NOT NULL;

-- Moderation: a contribution is closed if its task has gone on without it.

ALTER TABLE "Contributions" ADD COLUMN "IsSuperseded" integer NOT NULL DEFAULT 0;
UPDATE "Contributions" SET "IsSuperseded" = 1
WHERE EXISTS (
    SELECT 1 FROM "Contributions" AS "Later"
    WHERE "Later"."QuestionID" = "Contributions"."QuestionID" AND "Later"."ResultID" = "Contributions"."ResultID"
        AND "Later"."ID" > "Contributions"."ID"
);
UPDATE "Contributions" SET "Status" = 'Closed' WHERE "IsSuperseded" = 1 AND "Status" IN ('Draft', 'RequestChanges');
UPDATE "Contributions" SET "Status" = 'Closed'
WHERE "Status" = 'RequestChanges' AND EXISTS (
    SELECT 1 FROM "ScoringTasks" AS "Task"
    WHERE "Task"."QuestionID" = "Contributions"."QuestionID" AND "Task"."ResultID" = "Contributions"."ResultID"
        AND "Task"."Status" = 3
);

-- Its requests for changes pass to the next contribution that has not been handed over in its turn.
ALTER TABLE "Reviews" ADD COLUMN "SuccessorID" integer;
UPDATE "Reviews" SET "SuccessorID" = (
    SELECT min("Later"."ID") FROM "Contributions" AS "Own"
    INNER JOIN "Contributions" AS "Later"
        ON "Later"."QuestionID" = "Own"."QuestionID" AND "Later"."ResultID" = "Own"."ResultID"
    WHERE "Own"."ID" = "Reviews"."ContributionID" AND "Own"."Status" = 'Closed' AND "Later"."ID" > "Own"."ID"
        AND NOT ("Later"."Status" = 'Closed' AND "Later"."IsSuperseded" = 1)
)
WHERE "Status" = 'RequestChanges';
CREATE INDEX "Reviews_by_successor" ON "Reviews" ("SuccessorID") WHERE "SuccessorID" IS NOT NULL;

-- A notification names its contribution, whose id ends its link, and does not outlive it.

ALTER TABLE "Notifications" ADD COLUMN "ContributionID" integer;
UPDATE "Notifications" SET "ContributionID" = CAST(substr("Link", length(rtrim("Link", '0123456789')) + 1) AS bigint)
WHERE rtrim("Link", '0123456789') LIKE '%/#/reviews/';
CREATE INDEX "Notifications_by_contribution" ON "Notifications" ("ContributionID") WHERE "ContributionID" IS NOT NULL;
DELETE FROM "Notifications"
WHERE "ContributionID" IS NOT NULL
    AND NOT EXISTS (SELECT 1 FROM "Contributions" WHERE "Contributions"."ID" = "Notifications"."ContributionID");

-- Moderation: a candidate has no part in the rounds about their own answer, unless its mark has been approved.

CREATE TABLE "Candidates" (
    "ContributionID" integer NOT NULL,
    "UserID" integer NOT NULL,
    PRIMARY KEY ("ContributionID", "UserID")
);
INSERT INTO "Candidates" ("ContributionID", "UserID")
SELECT "Own"."ID", "Results"."UserID"
FROM "Contributions" AS "Own" INNER JOIN "Results" ON "Results"."ID" = "Own"."ResultID"
WHERE "Results"."UserID" IS NOT NULL
UNION
SELECT "Own"."ID", "Named"."PrincipalID"
FROM "Contributions" AS "Own"
INNER JOIN "Submissions"
    ON "Submissions"."QuestionID" = "Own"."QuestionID" AND "Submissions"."ResultID" = "Own"."ResultID"
INNER JOIN "SubmissionContributors" AS "Named" ON "Named"."SubmissionID" = "Submissions"."ID";

DELETE FROM "Notifications" WHERE ("ContributionID", "UserID") IN (SELECT "ContributionID", "UserID" FROM "Candidates");
DELETE FROM "Outbox"
WHERE "Kind" = 'mail' AND NOT EXISTS (SELECT 1 FROM "Notifications" WHERE "Notifications"."ID" = "Outbox"."Subject");

-- A round that the candidate started is withdrawn.
UPDATE "Contributions" SET "Status" = 'Draft'
WHERE "Status" = 'Submitted' AND ("ID", "UserID") IN (SELECT "ContributionID", "UserID" FROM "Candidates");
UPDATE "Reviews" SET "Status" = 'Withdrawn'
WHERE "Status" = 'Submitted' AND "ContributionID" IN (
    SELECT "ID" FROM "Contributions" WHERE ("ID", "UserID") IN (SELECT "ContributionID", "UserID" FROM "Candidates")
);

CREATE TABLE "Recused" (
    "ContributionID" integer NOT NULL,
    "UserID" integer NOT NULL,
    PRIMARY KEY ("ContributionID", "UserID")
);
INSERT INTO "Recused" ("ContributionID", "UserID")
SELECT DISTINCT "Place"."ContributionID", "Place"."UserID"
FROM "RoundReviewers" AS "Place" INNER JOIN "Contributions" AS "Own" ON "Own"."ID" = "Place"."ContributionID"
WHERE "Own"."Status" <> 'Approved'
    AND ("Place"."ContributionID", "Place"."UserID") IN (SELECT "ContributionID", "UserID" FROM "Candidates");
DROP TABLE "Candidates";

-- An open round is withdrawn if a level has nobody else, if they have approved, or if nobody else is awaited.
UPDATE "Contributions" SET "Status" = 'Draft'
WHERE "Status" = 'Submitted' AND "ID" IN (SELECT "ContributionID" FROM "Recused") AND (
    EXISTS (
        SELECT 1 FROM "RoundReviewers" AS "Place"
        LEFT JOIN "Recused"
            ON "Recused"."ContributionID" = "Place"."ContributionID" AND "Recused"."UserID" = "Place"."UserID"
        WHERE "Place"."ContributionID" = "Contributions"."ID" AND "Place"."Round" = "Contributions"."Round"
        GROUP BY "Place"."Index" HAVING count("Recused"."UserID") = count(*)
    )
    OR EXISTS (
        SELECT 1 FROM "Reviews"
        LEFT JOIN "Recused"
            ON "Recused"."ContributionID" = "Reviews"."ContributionID" AND "Recused"."UserID" = "Reviews"."ReviewerID"
        WHERE "Reviews"."ContributionID" = "Contributions"."ID" AND "Reviews"."Round" = "Contributions"."Round"
        GROUP BY "Reviews"."Status"
        HAVING count("Recused"."UserID") = count(*) OR ("Reviews"."Status" = 'Approved' AND count("Recused"."UserID") > 0)
    )
);
UPDATE "Reviews" SET "Status" = 'Withdrawn'
WHERE "Status" = 'Submitted'
    AND "ContributionID" IN (
        SELECT "ID" FROM "Contributions" WHERE "Status" IN ('Draft', 'Closed') AND "ResultID" IS NOT NULL
    );
DELETE FROM "Reviews"
WHERE "Status" = 'Submitted' AND ("ContributionID", "ReviewerID") IN (SELECT "ContributionID", "UserID" FROM "Recused");
DELETE FROM "RoundReviewers" WHERE ("ContributionID", "UserID") IN (SELECT "ContributionID", "UserID" FROM "Recused");
DROP TABLE "Recused";

-- A generated content has one contribution, and the same status.
UPDATE "Contents" SET "Status" = (SELECT "Status" FROM "Contributions" WHERE "ContentID" = "Contents"."ID")
WHERE "IsGenerated" = 1 AND "ID" IN (SELECT "ContentID" FROM "Contributions" WHERE "Status" IN ('Draft', 'Closed'));

-- ==== Storage quotas, and deleting file handles =====================================================

CREATE TABLE "StorageUsages" (
    "UserID" integer NOT NULL PRIMARY KEY,
    "Bytes" integer NOT NULL
);

-- Files and unfinished uploads count from the start, and a file also against each other user who has submitted it.
-- A text counts once somebody makes it longer.
INSERT INTO "StorageUsages" ("UserID", "Bytes")
SELECT "CreatedBy", sum("Bytes") FROM (
    SELECT "CreatedBy", coalesce("ContentSize", 0) AS "Bytes" FROM "FileHandles" WHERE "BlobID" IS NOT NULL
    UNION ALL
    SELECT "CreatedBy", "Size" FROM "Uploads" WHERE "FileHandleID" IS NULL
    UNION ALL
    SELECT "Submitted"."UserID", coalesce("ContentSize", 0)
    FROM (SELECT DISTINCT "UserID", "FileHandleID" FROM "Submissions") AS "Submitted"
    INNER JOIN "FileHandles" ON "FileHandles"."ID" = "Submitted"."FileHandleID"
    WHERE "BlobID" IS NOT NULL AND "CreatedBy" <> "Submitted"."UserID"
) AS "Stored" GROUP BY "CreatedBy";

CREATE TABLE "TextCharges" (
    "Address" text NOT NULL PRIMARY KEY,
    "UserID" integer NOT NULL,
    "Bytes" integer NOT NULL
) WITHOUT ROWID;

ALTER TABLE "FileHandles" ADD COLUMN "ExpiresOn" integer;
ALTER TABLE "FileHandles" ADD COLUMN "ReleasedOn" integer;
CREATE INDEX "FileHandles_by_expiry" ON "FileHandles" ("ExpiresOn");
CREATE INDEX "FileHandles_by_creator" ON "FileHandles" ("CreatedBy", "ID");

-- Deleting a handle looks for the rows that refer to it.
CREATE INDEX "Uploads_by_file" ON "Uploads" ("FileHandleID");
CREATE INDEX "Submissions_by_file" ON "Submissions" ("FileHandleID");
CREATE INDEX "Graders_by_file" ON "Graders" ("AttachmentFileHandleID");
CREATE INDEX "FormFields_by_file" ON "FormFields" ("FileHandleID");

-- ==== Challenges and exercises ======================================================================

-- An exercise's address ends with the credential that it was made under.
ALTER TABLE "Gradings" ADD COLUMN "SignInTokenID" integer;
ALTER TABLE "Gradings" ADD COLUMN "SignInPasswordStamp" integer NOT NULL DEFAULT 0;

ALTER TABLE "Challenges" ADD COLUMN "HasTeamsConsent" integer NOT NULL DEFAULT 1;
CREATE INDEX "Challenges_by_participant_team" ON "Challenges" ("ParticipantTeamID");

-- ==== Repeatable requests ===========================================================================

CREATE TABLE "RepeatRecords" (
    "Key" blob NOT NULL PRIMARY KEY,
    "Client" blob,
    "FirstSent" integer NOT NULL,
    "Fingerprint" blob NOT NULL,
    "Summary" blob NOT NULL,
    "Content" blob,
    "ChargedTo" blob,
    "Charge" integer
);
CREATE INDEX "RepeatRecords_by_owner" ON "RepeatRecords" ("ChargedTo", "Charge") WHERE "ChargedTo" IS NOT NULL;
CREATE INDEX "RepeatRecords_by_age" ON "RepeatRecords" ("FirstSent");
CREATE INDEX "RepeatRecords_by_client" ON "RepeatRecords" ("Client");

CREATE TABLE "RepeatHorizon" (
    "ID" integer NOT NULL PRIMARY KEY,
    "FirstSent" integer NOT NULL
);
INSERT INTO "RepeatHorizon" ("ID", "FirstSent") VALUES (1, 0);

-- ==== From a user to the rows that they may read ====================================================

CREATE INDEX "Grants_by_principal" ON "Grants" ("PrincipalID", "AccessType");
CREATE INDEX "Entities_by_access_list" ON "Entities" ("AccessListID");
CREATE INDEX "Evaluations_by_access_list" ON "Evaluations" ("AccessListID");
CREATE INDEX "AccessApprovals_by_accessor" ON "AccessApprovals" ("AccessorID");

-- Most submissions have no result. Their nulls would make this index look useless to the planner.
DROP INDEX "Submissions_by_ResultID";
CREATE INDEX "Submissions_by_result" ON "Submissions" ("ResultID") WHERE "ResultID" IS NOT NULL;
