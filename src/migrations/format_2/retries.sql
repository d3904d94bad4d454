ALTER TABLE "Gradings" ADD COLUMN "SignInTokenID" integer;
ALTER TABLE "Gradings" ADD COLUMN "SignInPasswordStamp" integer NOT NULL DEFAULT 0;
