//! Setting a queue's grader.

use serde_json::Value as Json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::queues;
use crate::areas::grading::graders::{SET, file_names, has_attachment, of};
use crate::areas::people::is_admin;
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::{Code, Result};
use crate::engine::write::Record;

const MOST_FILE_NAMES: usize = 100;

const GRADER: Shape = Shape(&[
    Id("evaluationId", "EvaluationID"),
    Plain("serviceUrl", "ServiceUrl"),
    Plain("maxPoints", "MaxPoints"),
    Plain("courseId", "CourseID"),
    Plain("fileField", "FileField"),
    Plain("restrictCallbackAddress", "RestrictCallbackAddress"),
    Plain("instructions", "Instructions"),
    Id("attachmentFileHandleId", "AttachmentFileHandleID"),
]);

pub(super) fn routes() -> Vec<Route> {
    const PATH: &str = "/repo/v1/evaluation/{id}/grader";
    vec![
        Route::put(PATH, replace),
        Route::get(PATH, |call| Reply::ok(show(&of(call.tx, &queue_for_admin(call)?)?))),
        Route::delete(PATH, |call| call.tx.delete(&of(call.tx, &queue_for_admin(call)?)?).and(Reply::DONE)),
    ]
}

fn queue_for_admin(call: &Call) -> Result<Record> {
    let queue = call.record(queues::SET, "id")?;
    if is_admin(call.tx) {
        Ok(queue)
    } else {
        Err(Code::Forbidden.because("Only an admin may see or set a queue's grader."))
    }
}

fn show(grader: &Record) -> Json {
    let mut json = GRADER.show(grader);
    if has_attachment(grader) {
        json["fileNames"] = file_names(grader).into();
    }
    json
}

fn replace(call: &Call) -> Result<Reply> {
    let (tx, queue) = (call.tx, queue_for_admin(call)?);
    call.check_same("evaluationId", queue.id())?;
    let names: Vec<&str> = call.body.list("fileNames")?;
    if names.len() > MOST_FILE_NAMES
        || names.iter().any(|name| name.trim().is_empty() || name.contains(char::is_control))
    {
        return Err(Code::InvalidValue
            .because(format!("fileNames lists at most {MOST_FILE_NAMES} names, each one line of text.")));
    }
    let draft = GRADER.fill(tx.draft(SET).with("EvaluationID", queue.id()), call.body)?;
    tx.related(&queue, "Grader")?.iter().try_for_each(|earlier| tx.delete(earlier))?;
    Reply::ok(show(&tx.insert(draft.with("FileNames", (!names.is_empty()).then(|| names.join("\n"))))?))
}
