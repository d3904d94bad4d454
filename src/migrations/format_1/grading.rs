//! The tables of grading as format 1 has them.

use sea_query::{Query, Table};

use crate::base::secret::random_secret;
use crate::store::schema::{Columns, clustered_table, integer, reference, references, required, required_text, text};
use crate::store::{Db, Result, Statement};

pub fn create_tables(db: &Db) -> Result<()> {
    db.create_table(
        Table::create()
            .table("Graders")
            .col(required("EvaluationID").primary_key())
            .with(required, &["MaxPoints", "RestrictCallbackAddress"])
            .with(integer, &["CourseID", "AttachmentFileHandleID"])
            .with(required_text, &["ServiceUrl", "FileField"])
            .with(text, &["FileNames", "Instructions"])
            .foreign_key(&mut reference("EvaluationID", "Evaluations"))
            .foreign_key(&mut reference("AttachmentFileHandleID", "FileHandles")),
    )?;
    db.create_table(
        Table::create()
            .table("Gradings")
            .col(required("SubmissionID").primary_key())
            .with(required, &["OrdinalNumber", "Tries", "Resends", "IsResting", "IsRegrade", "AsksToWait"])
            .with(integer, &["Points", "MaxPoints"])
            .with(required_text, &["Uid", "Language"])
            .with(text, &["Failure", "Feedback", "FeedbackHead", "CallbackJSON"])
            .foreign_key(&mut reference("SubmissionID", "Submissions")),
    )?;
    db.create_table(
        clustered_table("FormFields", &["SubmissionID", "Position"])
            .col(integer("FileHandleID"))
            .col(required_text("Name"))
            .col(text("Value"))
            .foreign_key(&mut references("Gradings", &[("SubmissionID", "SubmissionID")]))
            .foreign_key(&mut reference("FileHandleID", "FileHandles")),
    )?;
    db.create_table(Table::create().table("SigningKeys").col(required_text("Secret")))?;
    let secret = [random_secret::<32>()?.into()];
    db.execute(&Statement::new(Query::insert().into_table("SigningKeys").columns(["Secret"]).values_panic(secret)))
        .map(drop)
}
