//! The views. All are dropped before a tenant is migrated, and created from this list afterwards.
//!
//! To change one, add a format, end the old definition's range at the format before, and add the new definition.
//! The old one stays because a backup of a PostgreSQL tenant is built in the tenant's own format.

use crate::store::View;

const LATEST: usize = usize::MAX;

pub const VIEWS: &[View] = &[
    View { name: "EntityAccessRequirements", formats: 1..=LATEST, query: ENTITY_ACCESS_REQUIREMENTS },
    View { name: "Leaderboard", formats: 1..=LATEST, query: LEADERBOARD },
];

const ENTITY_ACCESS_REQUIREMENTS: &str = r#"
    SELECT "EntityID", "ID", "Name", "ConcreteType"
    FROM "AppliedRequirements" INNER JOIN "AccessRequirements" ON "ID" = "RequirementID"
"#;

/// Each entrant's best scored submission in each round, ranked. Of an entrant's two equal scores, the earlier counts.
const LEADERBOARD: &str = r#"
    SELECT "SubmissionID", "Best"."EvaluationID", "Best"."EvaluationRoundID", "Best"."RoundStart", "Best"."Score",
        "Best"."TeamID", "Best"."UserID", "Best"."CreatedOn",
        rank() OVER ( PARTITION BY "EvaluationID", "RoundStart" ORDER BY "Merit" DESC ) AS "Rank",
        COALESCE("Teams"."Name", "Users"."Name") AS "Name"
    FROM
        (SELECT "Submissions"."ID" AS "SubmissionID", "Submissions"."EvaluationID", "Submissions"."EvaluationRoundID",
            "Submissions"."RoundStart", "Submissions"."Score", "Submissions"."TeamID", "Submissions"."UserID",
            "Submissions"."CreatedOn",
            (CASE WHEN ("HigherIsBetter" = 1) THEN "Submissions"."Score" ELSE "Submissions"."Score" * -1 END)
                AS "Merit",
            row_number() OVER (
                PARTITION BY "EvaluationID", "Submissions"."RoundStart",
                    COALESCE("Submissions"."TeamID", "Submissions"."UserID")
                ORDER BY
                    (CASE WHEN ("HigherIsBetter" = 1) THEN "Submissions"."Score" ELSE "Submissions"."Score" * -1 END)
                        DESC,
                    "Submissions"."ID" ASC
            ) AS "Place"
        FROM "Submissions" INNER JOIN "Evaluations" ON "Evaluations"."ID" = "Submissions"."EvaluationID"
        WHERE "Submissions"."Status" = 'SCORED' AND "Submissions"."Score" IS NOT NULL) AS "Best"
    LEFT JOIN "Teams" ON "Teams"."ID" = "TeamID"
    LEFT JOIN "Users" ON "Users"."ID" = "UserID"
    WHERE "Place" = 1
"#;
