ALTER TABLE "Gradings" ADD COLUMN "SignInTokenID" integer;
ALTER TABLE "Gradings" ADD COLUMN "SignInPasswordStamp" integer NOT NULL DEFAULT 0;

ALTER TABLE "Challenges" ADD COLUMN "HasTeamsConsent" integer NOT NULL DEFAULT 1;
CREATE INDEX "Challenges_by_participant_team" ON "Challenges" ("ParticipantTeamID");
