-- ==== Storage quotas, and deleting file handles =====================================================

CREATE TABLE "StorageUsages" (
    "UserID" integer NOT NULL PRIMARY KEY,
    "Bytes" integer NOT NULL
);

-- Files and unfinished uploads count from the start. A text counts once somebody makes it longer.
INSERT INTO "StorageUsages" ("UserID", "Bytes")
SELECT "CreatedBy", sum("Bytes") FROM (
    SELECT "CreatedBy", coalesce("ContentSize", 0) AS "Bytes" FROM "FileHandles" WHERE "BlobID" IS NOT NULL
    UNION ALL
    SELECT "CreatedBy", "Size" FROM "Uploads" WHERE "FileHandleID" IS NULL
) AS "Stored" GROUP BY "CreatedBy";

CREATE TABLE "TextCharges" (
    "Address" text NOT NULL PRIMARY KEY,
    "UserID" integer NOT NULL,
    "Bytes" integer NOT NULL
) WITHOUT ROWID;

ALTER TABLE "FileHandles" ADD COLUMN "ExpiresOn" integer;
CREATE INDEX "FileHandles_by_expiry" ON "FileHandles" ("ExpiresOn");
CREATE INDEX "FileHandles_by_creator" ON "FileHandles" ("CreatedBy", "ID");

-- Deleting a handle looks for the rows that refer to it.
CREATE INDEX "Uploads_by_file" ON "Uploads" ("FileHandleID");
CREATE INDEX "Submissions_by_file" ON "Submissions" ("FileHandleID");
CREATE INDEX "Graders_by_file" ON "Graders" ("AttachmentFileHandleID");
CREATE INDEX "FormFields_by_file" ON "FormFields" ("FileHandleID");
