//! Submitting a form, and regrading. Each stores its work first, and then waits for the first try at the grader.

use serde_json::Value as Json;

use super::delivery::SubmissionDelivery;
use super::form::{Entry, Form};
use super::links::without_post_urls;
use super::seat::{Seat, ShownForm};
use super::service::GradingService;
use super::tables::{FormFields, Gradings};
use super::tokens::FormToken;
use super::{exercises, graders, gradings, request};
use crate::areas::challenges::{Submissions, submissions};
use crate::areas::files::{ANY_BYTES, handles};
use crate::areas::people::{Access, access_lists};
use crate::base::json::Object;
use crate::base::{Code, Result, excerpt};
use crate::engine::Session;
use crate::engine::repeats::{self, Repeat};
use crate::engine::write::{Record, Transaction};
use crate::jobs::Delivery;
use crate::store::outbox::Item;

/// The form's field for us, which the grader never sees.
const METADATA: &str = "__aplus__";

pub struct FirstTry {
    pub submission: i64,
    /// As the grader has just given it, with the parts that are shown only once.
    pub fresh_feedback: Option<String>,
}

/// The form's own language goes before `wanted_language`.
pub async fn submit(
    service: &GradingService,
    learner: &Session,
    FormToken { seat, shown }: FormToken,
    form: Form,
    wanted_language: Option<String>,
    asked_repeat: Option<Repeat>,
) -> Result<FirstTry> {
    let language = exercises::language(form_language(&form)?.or(wanted_language).as_deref())?;
    let store = move |tx: &Transaction| {
        let mut item = None;
        let submission = repeats::once(tx, repeat_of(tx, asked_repeat.clone(), shown, &form)?.as_ref(), || {
            shown.map_or(Ok(()), |shown| shown.refuse_if_stale(tx, &seat))?;
            let grading = create(tx, &seat, &language)?;
            store_fields(tx, &grading, &form)?;
            item = Some(gradings::schedule(tx, &grading, SubmissionDelivery::HOLD)?);
            Ok(grading.id())
        })?;
        Ok((submission, item))
    };
    let (submission, item) = learner.write(store).await?;
    Ok(FirstTry { submission, fresh_feedback: try_now(service, item).await })
}

/// A browser cannot ask for a repeatable request. So a shown form that comes again with the same content counts as one.
fn repeat_of(tx: &Transaction, asked: Option<Repeat>, shown: Option<ShownForm>, form: &Form) -> Result<Option<Repeat>> {
    Ok(match (asked, shown) {
        (Some(repeat), _) => Some(repeat.covering(form.digest(tx.db)?)),
        (None, Some(shown)) => {
            let owner = format!("form {} of user {}", shown.serial, tx.context.caller.user()?);
            Some(Repeat::new(&owner, &form.digest(tx.db)?, None, tx.context.now))
        }
        (None, None) => None,
    })
}

/// A repeated request has no `item`, since the first has sent it or is doing so.
async fn try_now(service: &GradingService, item: Option<Item>) -> Option<String> {
    service.job.send_now(item?).await
}

/// Makes a submission that needs no entity, under the acceptance rule. Returns its grading.
pub(super) fn create(tx: &Transaction, seat: &Seat, language: &str) -> Result<Record<Gradings>> {
    let (exercise, contributors) = exercises::admit(tx, seat)?;
    gradings::begin(tx, &submissions::submit_form(tx, &exercise.queue, seat.team, &contributors)?, language)
}

fn form_language(form: &Form) -> Result<Option<String>> {
    let Some(metadata) = form.text(METADATA) else { return Ok(None) };
    match serde_json::from_str(&metadata) {
        Ok(Json::Object(metadata)) => Ok(Object(&metadata).optional::<&str>("lang")?.map(str::to_owned)),
        _ => Err(Code::InvalidValue.because(format!("{METADATA} must be a JSON object."))),
    }
}

fn store_fields(tx: &Transaction, grading: &Record<Gradings>, form: &Form) -> Result<()> {
    for (position, (name, entry)) in (0_i64..).zip(form.0.iter().filter(|(name, _)| name != METADATA)) {
        let field = tx
            .draft(FormFields)
            .with(FormFields::SubmissionID, grading.id())
            .with(FormFields::Position, position)
            .with(FormFields::Name, name.as_str());
        tx.insert(match entry {
            Entry::Text(text) => {
                let not_text = |_| Code::InvalidBody.because(format!("The field '{}' is not UTF-8.", excerpt(name)));
                field.with(FormFields::Value, str::from_utf8(text).map_err(not_text)?)
            }
            Entry::File { name, content } => {
                let name = request::safe_name(name);
                let handle = handles::create(tx, &name, ANY_BYTES, content)?;
                field.with(FormFields::FileHandleID, handle.id())
            }
        })?;
    }
    Ok(())
}

/// Sends the same request again. Returns `None` if the caller may regrade the submission and may not read it.
pub async fn regrade(
    service: &GradingService,
    staff: &Session,
    id: i64,
    repeat: Option<Repeat>,
) -> Result<Option<FirstTry>> {
    let restart = move |tx: &Transaction| {
        let (submission, mut item) = (tx.get(Submissions, id)?, None);
        repeats::once(tx, repeat.as_ref(), || schedule_afresh(tx, &submission).map(|new| item = Some(new)))?;
        Ok((item, submissions::permit_reading(tx, &submission).is_ok()))
    };
    let (item, may_read) = staff.write(restart).await?;
    // Its `post_url` would submit as the learner.
    let fresh_feedback = try_now(service, item).await.map(|html| without_post_urls(&html));
    Ok(may_read.then_some(FirstTry { submission: id, fresh_feedback }))
}

fn schedule_afresh(tx: &Transaction, submission: &Record<Submissions>) -> Result<Item> {
    let queue = tx.parent(submission, Submissions::Evaluation)?;
    access_lists::require(tx, &queue, Access::UpdateSubmission)?;
    graders::of(tx, &queue)?;
    let grading = gradings::for_regrade(tx, submission)?;
    let afresh = grading
        .edit()
        .with(Gradings::Tries, 0)
        .with(Gradings::Resends, 0)
        .with(Gradings::IsResting, false)
        .with(Gradings::IsRegrade, true);
    gradings::schedule(tx, &tx.update(&grading, afresh)?, SubmissionDelivery::HOLD)
}
