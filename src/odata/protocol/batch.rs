//! `$batch`: requests run in order under one time limit, and each change set is one transaction.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use http::header::{ACCEPT, CONTENT_TYPE, ETAG, IF_MATCH, IF_NONE_MATCH, LOCATION};
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use parking_lot::Mutex;

use super::negotiate::Subject;
use super::reply::{Payload, Reply, Returned, WithHeader, refusal};
use super::request::{Intent, Request};
use super::transfer::ReplyRoom;
use super::{Head, LONGEST_QUICK_QUERY, headers, read, receive, repeatability, replay};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::{EntitySet, Operation};
use crate::engine::repeats::Repeat;
use crate::engine::write::{Content, MOST_UNSTAGED_BYTES, Stage};
use crate::engine::{Backend, BodyMemory};
use crate::odata::Bounds;
use crate::odata::envelope::{self, Answer, Framing, Outcome, Part, Unit};
use crate::store::Db;

/// The whole reply is held in memory.
const LARGEST_REPLY: usize = 64 << 20;
const VERSION_HEADERS: [&str; 2] = ["odata-maxversion", "maxdataserviceversion"];

/// What earlier requests have left for `$id` to stand for. It is copied for each request, so its texts are shared.
#[derive(Clone, Default)]
pub(super) struct References {
    /// The entity that each created or addressed.
    entities: HashMap<Arc<str>, Arc<str>>,
    etags: HashMap<Arc<str>, HeaderValue>,
}

impl References {
    /// Replaces a leading `$id`.
    pub fn substitute<'a>(&self, url: &'a str) -> Result<Cow<'a, str>> {
        let Some(reference) = url.strip_prefix('$') else { return Ok(url.into()) };
        let (id, rest) = reference.split_at(reference.find(['/', '?']).unwrap_or(reference.len()));
        match self.entities.get(id) {
            _ if matches!(id, "metadata" | "entity" | "batch" | "all") || id.starts_with("crossjoin(") => {
                Ok(url.into())
            }
            Some(entity) => Ok(format!("{entity}{rest}").into()),
            None => {
                Err(Code::InvalidValue.because(format!("'${}' names no entity of an earlier request.", excerpt(id))))
            }
        }
    }

    /// Replaces a precondition of `$id` by the ETag that that request was answered with.
    fn substitute_etags(&self, headers: &mut HeaderMap) -> Result<()> {
        for name in [IF_MATCH, IF_NONE_MATCH] {
            let Some(id) = headers::text(headers, &name).and_then(|sent| sent.strip_prefix('$')) else { continue };
            let unknown =
                || Code::InvalidValue.because(format!("'${}' names no ETag of an earlier request.", excerpt(id)));
            let etag = self.etags.get(id).ok_or_else(unknown)?;
            headers.insert(name, etag.clone());
        }
        Ok(())
    }

    fn learn(&mut self, id: Option<&String>, request: &Request, reply: &Reply) {
        let entity = match reply.extensions().get() {
            Some(Returned(entity)) => entity.as_deref(),
            None => headers::text(reply.headers(), LOCATION).or(Some(&request.path)),
        };
        let id = id.map(|id| Arc::from(id.as_str()));
        self.entities.extend(id.clone().zip(entity.map(Arc::from)));
        self.etags.extend(id.zip(reply.headers().get(ETAG).cloned()));
    }
}

/// What the requests so far have left for the next.
#[derive(Clone, Default)]
struct Progress {
    references: References,
    reply_length: usize,
}

impl Progress {
    fn record(&mut self, part: &Part, request: &Request, reply: Reply) -> Answer {
        self.references.learn(part.id.as_ref(), request, &reply);
        let mut response = reply.map(|payload| match payload {
            Payload::Bytes(bytes) if request.method != Method::HEAD => Bytes::from(bytes),
            _ => Bytes::new(),
        });
        if is_repeatable(part) {
            repeatability::add_result(&mut response);
        }
        self.reply_length += response.body().len();
        Answer { id: part.id.clone(), response }
    }
}

pub(super) async fn run(backend: &Arc<Backend>, batch: &Arc<Request>) -> Result<Reply> {
    let limits = batch.endpoint.limits;
    let time_left = TimeLeft(Arc::new(Mutex::new(limits.query_time)));
    let limits = envelope::Limits { max_requests: limits.batch_requests, bounds: Bounds::of(limits) };
    let (framing, units) = receive::with_thread_for(&batch.body, || {
        envelope::read(batch.payload().content_type, &batch.body, batch.version, limits)
    })?;
    let preference = headers::preference(&batch.head.headers, "continue-on-error");
    // Only v4's multipart format stops at an error unasked.
    let goes_on = preference.map_or(batch.version.is_legacy() || framing == Framing::Json, |(_, value)| {
        !value.eq_ignore_ascii_case("false")
    });

    let (mut progress, mut failed, mut outcomes) = (Progress::default(), HashSet::new(), Vec::new());
    let mut room = ReplyRoom::default();
    for unit in units {
        let (name, parts, is_set) = match unit {
            Unit::Single(part) => (None, Arc::new(vec![part]), false),
            Unit::ChangeSet { name, parts } => (name, Arc::new(parts), true),
        };
        let blocked = parts.iter().position(|part| part.depends_on.iter().any(|id| failed.contains(id)));
        let result = match (blocked, replay::of_parts(&batch.endpoint, &parts)) {
            (_, Err(rejection)) => Err(rejection.into()),
            (Some(index), _) => {
                Err(Failure(index, Code::FailedDependency.because("A request that this one depends on failed.")))
            }
            (None, Ok(repeat)) => {
                let unit = UnitRun {
                    batch: Arc::clone(batch),
                    parts: Arc::clone(&parts),
                    repeat,
                    staged: Vec::new(),
                    before: progress.clone(),
                    time_left: time_left.clone(),
                };
                run_unit(backend, unit).await.and_then(|(answers, after)| {
                    if after.reply_length > BodyMemory::SMALL_REPLY {
                        let added = after.reply_length - progress.reply_length;
                        room.take(backend, batch, added, parts.iter().all(only_reads))?;
                    }
                    progress = after;
                    Ok(answers)
                })
            }
        };
        let has_failed = result.is_err();
        match result {
            Ok(answers) if is_set => outcomes.push(Outcome::ChangeSet { name, answers }),
            Ok(answers) => outcomes.extend(answers.into_iter().map(Outcome::Single)),
            Err(failure) => {
                failed.extend(parts.iter().filter_map(|part| part.id.clone()).chain(name.clone()));
                outcomes.push(failure.outcome(batch, name, &parts, is_set));
            }
        }
        if has_failed && !goes_on {
            break;
        }
        tokio::task::yield_now().await;
    }
    let (content_type, body) = envelope::write(framing, batch.version, outcomes);
    let status = if batch.version.is_legacy() { StatusCode::ACCEPTED } else { StatusCode::OK };
    let applied = preference.map(|(name, _)| if goes_on { name.to_owned() } else { format!("{name}=false") });
    let mut reply = batch.reply(status, None, Payload::Bytes(body));
    reply.extensions_mut().insert(room);
    Ok(reply.with(CONTENT_TYPE, Some(content_type)).with("preference-applied", applied))
}

fn only_reads(part: &Part) -> bool {
    let path = part.url.split('?').next().unwrap_or_default();
    matches!(part.method, Method::GET | Method::HEAD) || path.ends_with("/$query")
}

fn is_repeatable(part: &Part) -> bool {
    repeatability::is_asked(&part.method, &part.headers)
}

/// An error, and the place in its unit of the request that met it.
struct Failure(usize, Error);

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self(0, error.into())
    }
}

impl Failure {
    fn outcome(self, batch: &Request, name: Option<String>, parts: &[Part], is_set: bool) -> Outcome {
        let Self(index, error) = self;
        let part = parts.get(index);
        let head = part.map(|part| head_of(batch, part, &part.url));
        let mut response =
            refusal(batch.endpoint.model, batch.endpoint.ceiling, head.as_ref().unwrap_or(&batch.head), &error);
        if parts.iter().any(is_repeatable) {
            repeatability::add_result(&mut response);
        }
        let failure = Answer { id: part.and_then(|part| part.id.clone()), response };
        let other_ids =
            parts.iter().filter_map(|other| other.id.clone()).filter(|id| Some(id) != failure.id.as_ref()).collect();
        if is_set { Outcome::FailedChangeSet { name, failure, other_ids } } else { Outcome::Single(failure) }
    }
}

/// A part speaks its batch's version, and accepts and prefers what the batch does unless it says otherwise.
fn head_of(batch: &Request, part: &Part, url: &str) -> Head {
    let mut headers = part.headers.clone();
    for name in VERSION_HEADERS {
        headers.entry(name).or_insert_with(|| HeaderValue::from_static(batch.version.number()));
    }
    if let Some(version) = batch.head.headers.get("odata-version") {
        headers.entry("odata-version").or_insert_with(|| version.clone());
    }
    // An Accept of multipart/mixed alone is about the batch's framing.
    if let Some(accept) = batch.head.headers.get(ACCEPT).filter(|_| batch.format(Subject::Document).is_ok()) {
        headers.entry(ACCEPT).or_insert_with(|| accept.clone());
    }
    // Of two preferences the first counts, so the part's own stays ahead.
    if let Some(page_size) = batch.page_size().1.and_then(|preference| preference.parse().ok()) {
        headers.append("prefer", page_size);
    }
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    Head { method: part.method.clone(), path: path.to_owned(), query: query.to_owned(), headers }
}

fn request_of(batch: &Request, part: &Part, progress: &Progress) -> Result<Request> {
    if progress.reply_length > LARGEST_REPLY {
        return Err(
            Code::TooLarge.because("The batch's reply is full, so this request was not run. Send it in another.")
        );
    }
    let url = progress.references.substitute(batch.below_root(&part.url)?)?;
    let mut head = head_of(batch, part, batch.below_root(&url)?);
    progress.references.substitute_etags(&mut head.headers)?;
    let request = Request::parse(Arc::clone(&batch.endpoint), Arc::new(head))?;
    let upload = (request.intent()? == Intent::Upload).then(|| Content::Memory(part.body.clone()));
    Request { body: part.body.clone(), upload, is_batched: true, ..request }.with_query_from_body()
}

/// Runs a single request or a change set. It goes to the writer only if it may change something.
async fn run_unit(backend: &Arc<Backend>, mut unit: UnitRun) -> Result<(Vec<Answer>, Progress), Failure> {
    if unit.time_left.get().is_zero() {
        return Err(out_of_time().into());
    }
    unit.stage_media(backend).await?;
    let store = &backend.store;
    let (requester, unit) = (unit.batch.endpoint.requester(), Arc::new(unit));
    if unit.parts.iter().all(only_reads) {
        let reading = Arc::clone(&unit);
        let read = move |db: &Db| db.cut_off_after(reading.time_left.get(), || reading.answer(db, false));
        let answered = match unit.parts.as_slice() {
            [part] if !has_long_query(part) => store.readers.read(requester, read).await?,
            _ => store.readers.read_long(requester, read).await?,
        };
        if let Some(answered) = answered {
            return Ok(answered);
        }
    }
    let answered = store.writer.write(requester, move |db: &Db| unit.answer(db, true)).await?;
    answered.ok_or_else(|| Code::InternalError.because("the writer did not make what a read needs").into())
}

fn has_long_query(part: &Part) -> bool {
    part.url.len() + if only_reads(part) { part.body.len() } else { 0 } > LONGEST_QUICK_QUERY
}

fn out_of_time() -> Error {
    Code::QueryTimeout.because("The batch has used up its time limit. Send this request in another.")
}

/// The time that a batch's requests may still run for. Waiting for a turn or for the disk does not count.
#[derive(Clone)]
struct TimeLeft(Arc<Mutex<Duration>>);

impl TimeLeft {
    fn get(&self) -> Duration {
        *self.0.lock()
    }

    fn spend<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let (left, started) = (self.get(), Instant::now());
        if left.is_zero() {
            return Err(out_of_time());
        }
        let outcome = work();
        *self.0.lock() = left.saturating_sub(started.elapsed());
        outcome
    }
}

/// A single request or a change set, and the state of its batch before it.
struct UnitRun {
    batch: Arc<Request>,
    parts: Arc<Vec<Part>>,
    repeat: Option<Repeat>,
    /// The long media among the parts' bodies, each with its part's place.
    staged: Vec<(usize, Content)>,
    before: Progress,
    time_left: TimeLeft,
}

impl UnitRun {
    async fn stage_media(&mut self, backend: &Arc<Backend>) -> Result<(), Failure> {
        for (index, part) in self.parts.iter().enumerate() {
            if part.body.len() as u64 > MOST_UNSTAGED_BYTES && self.is_upload(part) {
                let content_type = headers::text(&part.headers, CONTENT_TYPE);
                let body = Content::Memory(part.body.clone());
                let staged = backend.stage_media(self.batch.endpoint.requester(), body, content_type).await;
                self.staged.push((index, staged.map_err(|error| Failure(index, error))?));
            }
        }
        Ok(())
    }

    /// An entity that the same change set creates has no address yet, so it is taken to be of any set that has media.
    fn is_upload(&self, part: &Part) -> bool {
        let may_make_media =
            |set: &EntitySet| set.media.is_some() && set.allows(&self.batch.endpoint.caller, Operation::Create);
        if part.url.starts_with('$') && part.url.ends_with("/$value") {
            return self.batch.endpoint.model.all_sets().any(may_make_media);
        }
        !has_long_query(part) && request_of(&self.batch, part, &self.before).is_ok_and(|sent| sent.upload.is_some())
    }

    /// Gives `None` if it turns out that a read must create something, and it may not write.
    fn answer(&self, db: &Db, may_write: bool) -> Result<Option<(Vec<Answer>, Progress)>, Failure> {
        let (tx, mut progress, mut answers) = (self.batch.transaction(db), self.before.clone(), Vec::new());
        let repeat = self.repeat.as_ref().filter(|_| may_write);
        let mut earlier = repeat.map(|repeat| replay::recall(repeat, &tx)).transpose()?.flatten().map(Vec::into_iter);
        for (index, part) in self.parts.iter().enumerate() {
            let respond = || {
                let mut request = self.request(db, part, &progress, may_write)?;
                if let Some((_, staged)) = self.staged.iter().find(|(place, _)| *place == index) {
                    request.upload = request.upload.and(Some(staged.clone()));
                }
                let reply = match earlier.as_mut().and_then(Iterator::next) {
                    Some(reply) => reply,
                    None if may_write => super::respond_as_writer(&request, &tx, &progress.references)?,
                    None => read::respond(&request, &tx, false)?,
                };
                Ok((request, reply))
            };
            let (request, reply) =
                db.with_allowance(|| self.time_left.spend(respond)).map_err(|error| Failure(index, error))?;
            if matches!(reply.body(), Payload::NeedsWriter) {
                return Ok(None);
            }
            answers.push(progress.record(part, &request, reply));
        }
        tx.reach(Stage::Commit).map_err(|error| Failure(self.parts.len().saturating_sub(1), error))?;
        if let (Some(repeat), None) = (repeat, earlier) {
            replay::record(repeat, &tx, answers.iter().map(|answer| (&answer.response, &answer.response.body()[..])))?;
        }
        Ok(Some((answers, progress)))
    }

    fn request(&self, db: &Db, part: &Part, progress: &Progress, may_write: bool) -> Result<Request> {
        let longest = self.batch.endpoint.limits.url_length;
        // Parsing cannot be interrupted.
        if may_write && only_reads(part) && part.body.len() > longest {
            let advice = format!("Among changes, a posted query may have at most {longest} bytes. Send it on its own.");
            return Err(Code::TooLarge.because(advice));
        }
        db.rationed_if(has_long_query(part), || request_of(&self.batch, part, progress))
    }
}
