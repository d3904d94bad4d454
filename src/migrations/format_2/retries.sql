ALTER TABLE "Gradings" ADD COLUMN "SignInTokenID" integer;
ALTER TABLE "Gradings" ADD COLUMN "SignInPasswordStamp" integer NOT NULL DEFAULT 0;

ALTER TABLE "Challenges" ADD COLUMN "HasTeamsConsent" integer NOT NULL DEFAULT 1;
CREATE INDEX "Challenges_by_participant_team" ON "Challenges" ("ParticipantTeamID");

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
