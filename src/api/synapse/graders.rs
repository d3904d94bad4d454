//! Setting a queue's grader.

use crate::api::rest::{Call, Reply, Route};
use crate::areas::challenges::Evaluations;
use crate::areas::grading::{Graders, graders};
use crate::areas::shapes::{Mapping, field};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

const GRADER: Mapping<Graders> = Mapping(&[
    field::id("evaluationId", Graders::EvaluationID),
    field::plain("serviceUrl", Graders::ServiceUrl),
    field::plain("maxPoints", Graders::MaxPoints),
    field::plain("courseId", Graders::CourseID),
    field::plain("fileField", Graders::FileField),
    field::plain("restrictCallbackAddress", Graders::RestrictCallbackAddress),
    field::plain("instructions", Graders::Instructions),
    field::id("attachmentFileHandleId", Graders::AttachmentFileHandleID),
]);

pub(super) fn routes() -> Vec<Route> {
    const PATH: &str = "/repo/v1/evaluation/{id}/grader";
    vec![
        Route::put(PATH, replace),
        Route::get(PATH, |call| show(call.tx, &graders::of(call.tx, &queue_for_admin(call)?)?)),
        Route::delete(PATH, |call| call.tx.delete(&graders::of(call.tx, &queue_for_admin(call)?)?).and(Reply::DONE)),
    ]
}

fn queue_for_admin(call: &Call) -> Result<Record<Evaluations>> {
    let queue = call.in_path(Evaluations, "id")?;
    graders::require_admin(call.tx).map(|()| queue)
}

fn show(tx: &Transaction, grader: &Record<Graders>) -> Result<Reply> {
    let mut json = GRADER.show(tx, grader)?;
    if graders::has_attachment(grader) {
        json["fileNames"] = graders::file_names(grader).into();
    }
    Reply::ok(json)
}

fn replace(call: &Call) -> Result<Reply> {
    let queue = queue_for_admin(call)?;
    call.check_same("evaluationId", queue.id())?;
    let file_names = graders::join_file_names(&call.body.list("fileNames")?)?;
    let grader = GRADER.fill(call.tx.draft(Graders).with(Graders::EvaluationID, queue.id()), call.body)?;
    show(call.tx, &graders::replace(call.tx, &queue, grader.with(Graders::FileNames, file_names))?)
}
