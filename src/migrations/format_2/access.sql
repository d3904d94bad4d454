-- ==== From a user to the rows that they may read ====================================================

CREATE INDEX "Grants_by_principal" ON "Grants" ("PrincipalID", "AccessType");
CREATE INDEX "Entities_by_access_list" ON "Entities" ("AccessListID");
CREATE INDEX "Evaluations_by_access_list" ON "Evaluations" ("AccessListID");
CREATE INDEX "AccessApprovals_by_accessor" ON "AccessApprovals" ("AccessorID");
