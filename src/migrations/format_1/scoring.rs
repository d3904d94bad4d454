//! The scoring tables as format 1 has them.

use sea_query::{ConditionalStatement, Expr, ExprTrait, IndexOrder};

use crate::store::schema::{Columns, clustered_table, index, integer, numbered_table, references, required, text};
use crate::store::{Db, Result};

const SAME_TASK: &[(&str, &str)] = &[("QuestionID", "QuestionID"), ("ResultID", "ResultID")];
const SAME_ANSWER: &[(&str, &str)] = &[
    ("QuestionID", "QuestionID"),
    ("ResultID", "ResultID"),
    ("BlockNumber", "BlockNumber"),
    ("Occurrence", "Occurrence"),
];
const SAME_MARK: &[(&str, &str)] = &[("QuestionID", "QuestionID"), ("RubricID", "RubricID"), ("ResultID", "ResultID")];

pub fn create_tables(db: &Db) -> Result<()> {
    create_catalogue(db)?;
    create_attempts(db)?;
    create_tasks(db)?;
    create_marks(db)
}

fn create_catalogue(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Groups", "ID")
            .col(text("Name").unique_key())
            .col(text("Description"))
            .col(required("RootGroupID"))
            .col(integer("ParentGroupID"))
            .foreign_key(&mut references("Groups", &[("ParentGroupID", "ID")])),
    )?;
    db.create_index(&index("Groups", "by_parent", &["ParentGroupID"]))?;
    db.create_table(
        numbered_table("Assessments", "ID")
            .with(required, &["Revision", "CreatedDateTime", "ModifiedDateTime"])
            .col(integer("ModerationProgramID"))
            .with(text, &["Name", "Language", "Description", "Author", "Editor"]),
    )?;
    db.create_table(
        numbered_table("Rubrics", "ID")
            .with(required, &["MaxScore", "CreatedDateTime", "ModifiedDateTime"])
            .col(text("ShowParticipant").not_null())
            .with(text, &["Name", "Instructions"]),
    )?;
    db.create_table(
        numbered_table("Dimensions", "ID")
            .with(required, &["RubricID", "Order", "MaxScore"])
            .with(text, &["Name", "Instructions"])
            .foreign_key(&mut references("Rubrics", &[("RubricID", "ID")])),
    )?;
    db.create_index(index("Dimensions", "in_order", &["RubricID", "Order"]).unique())?;
    db.create_table(
        numbered_table("Questions", "ID")
            .with(required, &["Revision", "Status", "CreatedDateTime", "ModifiedDateTime"])
            .with(integer, &["RubricID", "MaxScore", "BlobID"])
            .with(text, &["MediaType", "QuestionType", "Language", "Author", "Editor", "Description"])
            .foreign_key(&mut references("Rubrics", &[("RubricID", "ID")])),
    )?;
    db.create_index(&index("Questions", "by_rubric", &["RubricID"]))
}

fn create_attempts(db: &Db) -> Result<()> {
    db.create_table(
        numbered_table("Results", "ID")
            .col(required("AssessmentID"))
            .with(integer, &["MaxScore", "TotalScore", "WhenFinished"])
            .with(text, &["ParticipantName", "GroupName"])
            .with(integer, &["Status", "PercentageScore", "WhenStarted", "TimeTaken", "UserID"])
            .with(text, &["FirstName", "LastName", "ScoreBandTitle", "ParticipantDetails"])
            .foreign_key(&mut references("Assessments", &[("AssessmentID", "ID")])),
    )?;
    for column in ["AssessmentID", "WhenFinished", "ParticipantName", "GroupName", "UserID"] {
        db.create_index(&index("Results", &format!("by_{column}"), &[column]))?;
    }
    // A result's answers lie side by side, since they are written and read together.
    db.create_table(
        clustered_table("Answers", &["ResultID", "QuestionID", "BlockNumber", "Occurrence"])
            .with(required, &["QuestionNumber", "TimesAnswered", "MaxScore", "ActualScore"])
            .col(integer("BlobID"))
            .with(text, &["MediaType", "AnswerTruncated"])
            .foreign_key(&mut references("Questions", &[("QuestionID", "ID")]))
            .foreign_key(&mut references("Results", &[("ResultID", "ID")])),
    )?;
    db.create_index(&index("Answers", "by_key", &["QuestionID", "ResultID", "BlockNumber", "Occurrence"]))?;
    db.create_index(&index("Answers", "by_blob", &["BlobID"]))?;
    db.create_table(
        numbered_table("AnswerAuditLogs", "ID")
            .with(required, &["QuestionID", "ResultID", "BlockNumber", "Occurrence", "RevisionNumber"])
            .with(required, &["ActualScoreOld", "ActualScoreNew", "TimeStampUtc"])
            .with(text, &["AdministratorName", "Comment"])
            .foreign_key(&mut references("Answers", SAME_ANSWER)),
    )?;
    db.create_index(&index("AnswerAuditLogs", "by_answer", &["ResultID", "QuestionID", "BlockNumber", "Occurrence"]))
}

/// Every index ends with the key, and two hold all that a reply shows, so the table goes unread.
fn create_tasks(db: &Db) -> Result<()> {
    const TASKS: &str = "ScoringTasks";
    db.create_table(
        clustered_table(TASKS, &["QuestionID", "ResultID"])
            .with(required, &["Status", "Version", "BlockNumber", "Occurrence", "AssessmentID"])
            .with(integer, &["WhenFinished", "LeaseEnds"])
            .col(text("GroupName"))
            .foreign_key(&mut references("Answers", SAME_ANSWER)),
    )?;
    db.create_index(
        index(TASKS, "queue", &["Status"])
            .col(("WhenFinished", IndexOrder::Desc))
            .col("QuestionID")
            .col("ResultID")
            .col("Version"),
    )?;
    db.create_index(&index(TASKS, "by_status", &["Status"]))?;
    db.create_index(&index(TASKS, "by_group", &["GroupName", "QuestionID", "ResultID", "Status", "Version"]))?;
    db.create_index(&index(TASKS, "by_group_and_status", &["GroupName", "Status"]))?;
    db.create_index(&index(TASKS, "by_result", &["ResultID", "Status"]))?;
    db.create_index(index(TASKS, "leased", &["LeaseEnds"]).and_where(Expr::col("LeaseEnds").is_not_null()))
}

fn create_marks(db: &Db) -> Result<()> {
    db.create_table(
        clustered_table("ScoringResults", &["QuestionID", "RubricID", "ResultID"])
            .with(required, &["CreatedDateTime", "ModifiedDateTime"])
            .col(integer("Score"))
            .with(text, &["Comments", "Annotated"])
            .foreign_key(&mut references("ScoringTasks", SAME_TASK))
            .foreign_key(&mut references("Rubrics", &[("RubricID", "ID")])),
    )?;
    db.create_index(index("ScoringResults", "by_task", &["QuestionID", "ResultID"]).unique())?;
    db.create_index(&index("ScoringResults", "by_rubric", &["RubricID"]))?;
    db.create_table(
        clustered_table("DimensionScores", &["QuestionID", "RubricID", "ResultID", "Order"])
            .col(required("Version"))
            .col(integer("Score"))
            .col(text("Comment"))
            .foreign_key(&mut references("ScoringResults", SAME_MARK))
            .foreign_key(&mut references("Dimensions", &[("RubricID", "RubricID"), ("Order", "Order")])),
    )?;
    db.create_index(&index("DimensionScores", "by_dimension", &["RubricID", "Order"]))
}
