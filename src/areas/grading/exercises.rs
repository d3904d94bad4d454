//! Who may work on an exercise, and showing it to them.

use super::alerts::tell_staff;
use super::gradings::{self, DEFAULT_LANGUAGE};
use super::reply::Page;
use super::request::{self, Attempt};
use super::seat::{Seat, ShownAttempt};
use super::service::GradingService;
use super::tables::Graders;
use super::tokens::FormToken;
use super::{graders, links};
use crate::areas::challenges::{self, Evaluations};
use crate::areas::people::signatures::Signer;
use crate::areas::people::{Access, Users, access_lists, users};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Session;
use crate::engine::model::Caller;
use crate::engine::write::{Record, Transaction};

const LONGEST_LANGUAGE_CODE: usize = 16;

/// A queue that has a grader.
pub struct Exercise {
    pub queue: Record<Evaluations>,
    pub grader: Record<Graders>,
}

impl Exercise {
    pub(super) fn of(tx: &Transaction, queue: Record<Evaluations>) -> Result<Self> {
        Ok(Self { grader: graders::of(tx, &queue)?, queue })
    }

    /// The open round's limit, or 0 if there is none.
    pub fn max_submissions(&self, tx: &Transaction) -> Result<i64> {
        Ok(challenges::total_limit(tx, &self.queue)?.unwrap_or(0))
    }
}

/// The user whom a token names, as long as they could sign in.
pub(super) fn caller_at(tx: &Transaction, seat: &Seat) -> Result<Caller> {
    let user = tx.find(Users, seat.user)?.filter(users::is_enabled);
    Ok(users::caller(&user.ok_or_else(|| Code::Unauthorized.because("The token's user cannot sign in."))?))
}

/// Whom a page without credentials acts as, and at which exercise.
pub fn read_form_token(tx: &Transaction, token: &str) -> Result<(Caller, FormToken)> {
    FormToken::read(tx, token)?.ok_or_else(|| {
        Code::Unauthorized
            .because("The address is not valid, has expired, or its user has signed out. Open the exercise again.")
    })
}

/// The seat that a request asks for, which must be its token's if it has one.
pub fn take_seat(asked: Seat, token: Option<FormToken>) -> Result<FormToken> {
    let Some(token) = token else { return Ok(FormToken { seat: asked, shown: None }) };
    let Seat { exercise, team, named, .. } = &token.seat;
    if *exercise != asked.exercise || (asked.team.is_some() && asked.team != *team) {
        return Err(other_exercise());
    }
    if asked.named.is_some() && asked.named != *named {
        return Err(Code::Forbidden.because("The token is for other contributors."));
    }
    Ok(token)
}

pub(super) fn other_exercise() -> Error {
    Code::Forbidden.because("The token is for another exercise.")
}

/// The exercise and those who would be a submission's contributors, in rising order, if the caller may submit.
pub fn admit(tx: &Transaction, seat: &Seat) -> Result<(Exercise, Vec<i64>)> {
    let queue = tx.get(Evaluations, seat.exercise)?;
    access_lists::require(tx, &queue, Access::Submit)?;
    let members = match (seat.team, seat.named.as_deref()) {
        (Some(team), chosen) => challenges::members_to_name(tx, &queue, team, chosen)?,
        (None, Some([_, _, ..])) => return Err(Code::InvalidValue.because("Naming other contributors needs a teamId.")),
        (None, _) => Vec::new(),
    };
    Ok((Exercise::of(tx, queue)?, seat.clone().naming(members).named.unwrap_or_default()))
}

pub(super) fn language(given: Option<&str>) -> Result<String> {
    let code = given.unwrap_or(DEFAULT_LANGUAGE);
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    if (1..=LONGEST_LANGUAGE_CODE).contains(&code.len()) && code.bytes().all(is_allowed) {
        return Ok(code.to_owned());
    }
    Err(Code::InvalidValue.because(format!("lang must be a code such as en, not '{}'.", excerpt(code))))
}

pub enum View {
    /// We draw the form of an attachment exercise ourselves.
    Attachment {
        exercise: Exercise,
        post_url: String,
    },
    FromGrader {
        exercise: Exercise,
        page: Page,
        post_url: String,
    },
    Unavailable {
        reason: String,
    },
}

/// `root` is the tenant's `/rest` root as the learner reaches it.
pub async fn view(
    service: &GradingService,
    learner: &Session,
    seat: Seat,
    wanted_language: Option<&str>,
    root: String,
) -> Result<View> {
    let client = service.client;
    let language = language(wanted_language)?;
    let prepare = move |tx: &Transaction| {
        let (exercise, contributors) = admit(tx, &seat)?;
        let uid = gradings::uid(&contributors);
        let ordinal = gradings::ordinal(tx, seat.exercise, seat.user, None)?;
        let signer = Signer::of(tx.context.caller)?;
        let post_url =
            links::post_url(tx, &root, signer, seat.clone().naming(contributors), ShownAttempt::Number(ordinal))?;
        let attempt = Attempt { post_url: &post_url, uid: &uid, ordinal, language: &language };
        let request = request::view(tx, &client.settings, &exercise.grader, &seat, &attempt)?;
        Ok((exercise, request, post_url))
    };
    let (exercise, request, post_url) = learner.read(prepare).await?;
    if graders::has_attachment(&exercise.grader) {
        return Ok(View::Attachment { exercise, post_url });
    }
    match client.call_with_retries(&learner.backend, &graders::host(&exercise.grader)?, &request).await {
        Ok(page) => Ok(View::FromGrader { exercise, page, post_url }),
        Err(failure) => {
            let fault = format!("The exercise could not be shown. {}", failure.reason);
            service.session.write(move |tx| tell_staff(tx, &exercise.grader, &fault)).await?;
            Ok(View::Unavailable { reason: failure.reason })
        }
    }
}
