//! Setting a queue's grader.

use serde_json::Value as Json;

use crate::api::rest::{Call, Reply, Route};
use crate::areas::grading::graders;
use crate::areas::shapes::Field::{Id, Plain};
use crate::areas::shapes::Shape;
use crate::base::Result;
use crate::engine::write::Record;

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
        Route::get(PATH, |call| Reply::ok(show(&graders::of(call.tx, &queue_for_admin(call)?)?))),
        Route::delete(PATH, |call| call.tx.delete(&graders::of(call.tx, &queue_for_admin(call)?)?).and(Reply::DONE)),
    ]
}

fn queue_for_admin(call: &Call) -> Result<Record> {
    let queue = call.record("Evaluations", "id")?;
    graders::require_admin(call.tx).map(|()| queue)
}

fn show(grader: &Record) -> Json {
    let mut json = GRADER.show(grader);
    if graders::has_attachment(grader) {
        json["fileNames"] = graders::file_names(grader).into();
    }
    json
}

fn replace(call: &Call) -> Result<Reply> {
    let queue = queue_for_admin(call)?;
    call.check_same("evaluationId", queue.id())?;
    let file_names = graders::join_file_names(&call.body.list("fileNames")?)?;
    let grader = GRADER.fill(call.tx.draft(graders::SET).with("EvaluationID", queue.id()), call.body)?;
    Reply::ok(show(&graders::replace(call.tx, &queue, grader.with("FileNames", file_names))?))
}
