//! The tables of challenges as format 1 has them.

use sea_query::{ColumnDef, Expr, ExprTrait, Func, Order, OverStatement, Query, SelectStatement, WindowStatement};

use crate::store::schema::{
    Columns, clustered_table, index, integer, numbered_table, reference, required, required_text, text,
};
use crate::store::{Db, Result};

pub fn create_tables(db: &Db) -> Result<()> {
    create_challenges(db)?;
    create_queues(db)?;
    create_submissions(db)?;
    db.create_view("Leaderboard", &ranked(scored()))
}

fn create_challenges(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Challenges", "ID")
            .col(required("ProjectID").unique_key())
            .with(required, &["ParticipantTeamID", "Version"])
            .foreign_key(&mut reference("ProjectID", "Entities"))
            .foreign_key(&mut reference("ParticipantTeamID", "Teams")),
    )?;
    db.create_table(
        numbered_table("ChallengeTeams", "ID")
            .with(required, &["ChallengeID", "TeamID", "Version"])
            .col(text("Message"))
            .foreign_key(&mut reference("ChallengeID", "Challenges"))
            .foreign_key(&mut reference("TeamID", "Teams")),
    )?;
    db.create_index(index("ChallengeTeams", "once", &["ChallengeID", "TeamID"]).unique())?;
    db.create_index(&index("ChallengeTeams", "by_team", &["TeamID"]))
}

fn create_queues(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Evaluations", "ID")
            .with(required, &["ContentSource", "AccessListID", "HigherIsBetter", "LeaderboardVisible"])
            .with(required, &["OwnerID", "CreatedOn", "Version"])
            .with(integer, &["SubmissionLimit", "FirstRoundStart", "RoundDurationMillis", "NumberOfRounds"])
            .with(integer, &["QuestionID", "AssessmentID"])
            .col(required_text("Name").unique_key())
            .with(text, &["OptOutDisallowed", "Description"])
            .with(text, &["SubmissionInstructionsMessage", "SubmissionReceiptMessage"])
            .foreign_key(&mut reference("ContentSource", "Entities"))
            .foreign_key(&mut reference("QuestionID", "Questions"))
            .foreign_key(&mut reference("AssessmentID", "Assessments")),
    )?;
    db.create_index(&index("Evaluations", "by_project", &["ContentSource"]))?;
    db.create_table(
        numbered_table("EvaluationRounds", "ID")
            .with(required, &["EvaluationID", "RoundStart", "RoundEnd", "Version"])
            .with(integer, &["TotalLimit", "DailyLimit", "WeeklyLimit", "MonthlyLimit"])
            .foreign_key(&mut reference("EvaluationID", "Evaluations")),
    )?;
    db.create_index(&index("EvaluationRounds", "in_order", &["EvaluationID", "RoundStart"]))
}

/// A quota is counted, and a conflict found, in one range of one index.
fn create_submissions(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Submissions", "ID")
            .with(required, &["EvaluationID", "UserID", "CreatedOn", "ModifiedDateTime", "Counts"])
            .with(required, &["IsForm", "StatusVersion", "CanCancel", "CancelRequested"])
            .with(integer, &["TeamID", "EvaluationRoundID", "RoundStart", "QuestionID", "ResultID"])
            .with(integer, &["EntityID", "VersionNumber", "FileHandleID"])
            .col(ColumnDef::new("Score").double())
            .col(required_text("Status"))
            .with(
                text,
                &["Name", "SubmitterAlias", "EntityETag", "EligibilityHash", "AnnotationsJSON", "EntityBundleJSON"],
            )
            .foreign_key(&mut reference("EvaluationID", "Evaluations"))
            .foreign_key(&mut reference("EvaluationRoundID", "EvaluationRounds"))
            .foreign_key(&mut reference("TeamID", "Teams"))
            .foreign_key(&mut reference("UserID", "Users"))
            .foreign_key(&mut reference("FileHandleID", "FileHandles")),
    )?;
    db.create_index(&index("Submissions", "by_status", &["EvaluationID", "Status"]))?;
    db.create_index(&index("Submissions", "counted", &["TeamID", "EvaluationID", "Counts", "CreatedOn"]))?;
    for column in ["EvaluationID", "EvaluationRoundID", "UserID", "EntityID", "ResultID"] {
        db.create_index(&index("Submissions", &format!("by_{column}"), &[column]))?;
    }
    const CONTRIBUTORS: &str = "SubmissionContributors";
    db.create_table(
        clustered_table(CONTRIBUTORS, &["SubmissionID", "PrincipalID"])
            .with(required, &["CreatedOn", "OptOut", "EvaluationID", "SubmittedOn", "Counts"])
            .col(integer("TeamID"))
            .foreign_key(&mut reference("SubmissionID", "Submissions"))
            .foreign_key(&mut reference("PrincipalID", "Users")),
    )?;
    db.create_index(&index(
        CONTRIBUTORS,
        "counted",
        &["PrincipalID", "EvaluationID", "Counts", "OptOut", "SubmittedOn"],
    ))?;
    db.create_index(&index(
        CONTRIBUTORS,
        "by_side",
        &["PrincipalID", "EvaluationID", "Counts", "OptOut", "TeamID", "SubmittedOn"],
    ))
}

const SHOWN: [&str; 7] = ["EvaluationID", "EvaluationRoundID", "RoundStart", "Score", "TeamID", "UserID", "CreatedOn"];

/// Each scored submission, with its `Place` among its entrant's in that round. The earlier of two equal ones is first.
fn scored() -> SelectStatement {
    let of = |column| Expr::col(("Submissions", column));
    let merit = || Expr::case(Expr::col("HigherIsBetter").eq(1), of("Score")).finally(of("Score").mul(-1));
    let entrant = Func::coalesce([of("TeamID"), of("UserID")]);
    let mut own = WindowStatement::partition_by("EvaluationID");
    own.add_partition_by(of("RoundStart")).add_partition_by(entrant.clone().into());
    own.order_by_expr(merit().into(), Order::Desc).order_by_expr(of("ID"), Order::Asc);
    Query::select()
        .expr_as(of("ID"), "SubmissionID")
        .columns(SHOWN.map(|column| ("Submissions", column)))
        .expr_as(merit(), "Merit")
        .expr_window_as(Func::cust("row_number"), own, "Place")
        .from("Submissions")
        .inner_join("Evaluations", Expr::col(("Evaluations", "ID")).eq(of("EvaluationID")))
        .and_where(of("Status").eq("SCORED").and(of("Score").is_not_null()))
        .take()
}

/// The leaderboard is a view, so no change of a score, a status or a name can leave it behind.
fn ranked(scored: SelectStatement) -> SelectStatement {
    let mut round = WindowStatement::partition_by("EvaluationID");
    round.partition_by("RoundStart").order_by("Merit", Order::Desc);
    Query::select()
        .column("SubmissionID")
        .columns(SHOWN.map(|column| ("Best", column)))
        .expr_window_as(Func::cust("rank"), round, "Rank")
        .expr_as(Func::coalesce([Expr::col(("Teams", "Name")), Expr::col(("Users", "Name"))]), "Name")
        .from_subquery(scored, "Best")
        .left_join("Teams", Expr::col(("Teams", "ID")).equals("TeamID"))
        .left_join("Users", Expr::col(("Users", "ID")).equals("UserID"))
        .and_where(Expr::col("Place").eq(1))
        .take()
}
