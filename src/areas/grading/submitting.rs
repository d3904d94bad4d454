//! Submitting a form, and regrading. Each stores its work first, and then waits for the first try at the grader.

use serde_json::Value as Json;
use tokio::task::block_in_place;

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
use crate::base::{Code, Result, clock, excerpt};
use crate::engine::Session;
use crate::engine::repeats::{self, Repeat};
use crate::engine::write::{Record, Transaction};
use crate::jobs::Delivery;
use crate::store::outbox::Item;

/// The form's field for us, which the grader never sees.
const METADATA: &str = "__aplus__";
/// The client of every repeat of a shown form, by which they are found before the form's content is known.
const BROWSER: &str = "browser";

pub struct FirstTry {
    pub submission: i64,
    /// As the grader has just given it, with the parts that are shown only once.
    pub fresh_feedback: Option<String>,
}

/// A form's submission, which its grader has yet to be asked about.
pub struct Stored {
    submission: i64,
    item: Option<Item>,
}

impl Stored {
    /// Whether an earlier try stored it.
    pub fn is_repeat(&self) -> bool {
        self.item.is_none()
    }

    pub async fn try_grader(self, service: &GradingService) -> FirstTry {
        FirstTry { submission: self.submission, fresh_feedback: try_now(service, self.item).await }
    }
}

/// Whether a form that is still unread may turn out to have been stored already.
pub fn may_be_retry(tx: &Transaction, token: &FormToken, asked_repeat: Option<&Repeat>) -> Result<bool> {
    match (asked_repeat, token.shown) {
        (Some(repeat), _) => repeat.is_known(tx),
        (None, Some(shown)) => repeats::knows_client(tx, &owner_of(&token.seat, shown), BROWSER),
        (None, None) => Ok(false),
    }
}

/// The form's own language goes before `wanted_language`.
pub async fn store(
    learner: &Session,
    token: FormToken,
    mut form: Form,
    wanted_language: Option<String>,
    asked_repeat: Option<Repeat>,
) -> Result<Stored> {
    let language = exercises::language(form_language(&form)?.or(wanted_language).as_deref())?;
    let repeat = repeat_of(asked_repeat, &token, &form);
    // A retry writes nothing, so it is answered even if the disk is full by now.
    if let Some(repeat) = repeat.clone() {
        let recall =
            move |tx: &Transaction| repeat.recall(tx)?.map(|earlier| repeated(tx, earlier.summary)).transpose();
        if let Some(stored) = learner.read(recall).await? {
            return Ok(stored);
        }
    }
    learner.backend.stage_files(learner.requester, form.files()).await?;
    let FormToken { seat, shown } = token;
    let write = move |tx: &Transaction| {
        let mut item = None;
        let submission = repeats::once(tx, repeat.as_ref(), || {
            shown.map_or(Ok(()), |shown| shown.refuse_if_stale(tx, &seat))?;
            let grading = create(tx, &seat, &language)?;
            store_fields(tx, &grading, &form)?;
            item = Some(gradings::schedule(tx, &grading, SubmissionDelivery::HOLD)?);
            Ok(grading.id())
        })?;
        if item.is_some() { Ok(Stored { submission, item }) } else { repeated(tx, submission) }
    };
    learner.write(write).await
}

fn repeated(tx: &Transaction, submission: i64) -> Result<Stored> {
    if tx.find(Submissions, submission)?.is_none() {
        return Err(Code::Conflict.because(
            "This form has been submitted before, and that submission has since been deleted. \
             Open the exercise again to make a new one.",
        ));
    }
    Ok(Stored { submission, item: None })
}

/// A browser cannot ask for a repeatable request. So a shown form that comes again with the same content counts as one.
fn repeat_of(asked: Option<Repeat>, token: &FormToken, form: &Form) -> Option<Repeat> {
    let digest = || block_in_place(|| form.digest());
    match (asked, token.shown) {
        (Some(repeat), _) => Some(repeat.covering(digest())),
        (None, Some(shown)) => Some(Repeat::new(&owner_of(&token.seat, shown), &digest(), Some(BROWSER), clock::now())),
        (None, None) => None,
    }
}

fn owner_of(seat: &Seat, shown: ShownForm) -> String {
    format!("form {} of user {}", shown.serial, seat.user)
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
            Entry::File { name, content, .. } => {
                let name = request::safe_name(name);
                let handle = handles::create(tx, &name, ANY_BYTES, content.as_ref().map_err(Clone::clone)?)?;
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
