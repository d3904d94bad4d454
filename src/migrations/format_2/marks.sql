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
