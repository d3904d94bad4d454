//! A grader calling us: to grade a submission that we sent, or to make a graded one of its own.

use std::net::IpAddr;

use super::callback_fields::{Complaints, Fields};
use super::exercises::{self, Exercise};
use super::form::Form;
use super::gradings::{self, DEFAULT_LANGUAGE, Verdict};
use super::links::PREFIX;
use super::service::GradingService;
use super::tables::{Graders, Gradings};
use super::tokens::{FormToken, Token};
use super::{graders, submitting};
use crate::areas::challenges::{Evaluations, SubmissionContributors, Submissions};
use crate::areas::notify::{self, Message};
use crate::areas::people::role;
use crate::base::{Code, Result, clock};
use crate::engine::repeats::{self, Repeat};
use crate::engine::write::{Record, Transaction};
use crate::jobs::http_client;

const MOST_TOKENS: usize = 16;
const NOTICE: &str = "<p>The grader sent a result that could not be used. This submission does not count.</p>";

/// What a callback's address names.
#[derive(Clone, Copy)]
pub enum Target {
    Exercise(i64),
    Submission(i64),
}

/// What a caller shows to be let in.
pub struct Proof<'a> {
    pub jwt: Option<&'a str>,
    pub token: Option<String>,
    /// Where the call came from, if that can be told.
    pub source: Option<IpAddr>,
}

/// The token that opens `target`, once the caller has passed every check.
pub async fn admit(service: &GradingService, target: Target, proof: Proof<'_>) -> Result<Token> {
    let keys = &service.client.settings.keys;
    let mut sent = proof.jwt.map(|jwt| keys.verify(jwt, clock::now())).transpose()?.unwrap_or_default();
    sent.extend(proof.token);
    if sent.is_empty() {
        return Err(Code::Unauthorized.because("Call the submission_url as it was given, with its token."));
    }
    if sent.len() > MOST_TOKENS {
        return Err(Code::Unauthorized.because(format!("A call may carry {MOST_TOKENS} tokens.")));
    }
    let check = move |tx: &Transaction| {
        let token = token_for(tx, target, &sent)?;
        Ok((exercise_of(tx, &token)?.grader, token))
    };
    let (grader, token) = service.session.read(check).await?;
    if grader.get(Graders::RestrictCallbackAddress) {
        check_source(proof.source, &grader).await?;
    }
    Ok(token)
}

/// Every token that was sent must be valid, and one of them must be for `target`.
fn token_for(tx: &Transaction, target: Target, sent: &[String]) -> Result<Token> {
    let invalid = || Code::Unauthorized.because("The token is not valid, or has expired.");
    let mut tokens = Vec::new();
    for text in sent {
        match Token::read(tx, text)? {
            Some(token) => tokens.push(token),
            // A learner's token is valid, but opens nothing here.
            None if FormToken::read(tx, text)?.is_some() => {}
            None => return Err(invalid()),
        }
    }
    let opens = |token: &Token| match (token, target) {
        (Token::Submission(own), Target::Submission(id)) => *own == id,
        (Token::Exercise(seat), Target::Exercise(id)) => seat.exercise == id,
        _ => false,
    };
    let token = tokens.into_iter().find(opens);
    let token = token.ok_or_else(|| Code::Forbidden.because("The token is for something else."))?;
    if let Token::Exercise(seat) = &token {
        exercises::caller_at(tx, seat)?;
    }
    Ok(token)
}

pub fn exercise_of(tx: &Transaction, token: &Token) -> Result<Exercise> {
    let queue = match token {
        Token::Submission(id) => tx.parent(&tx.get(Submissions, *id)?, Submissions::Evaluation)?,
        Token::Exercise(seat) => tx.get(Evaluations, seat.exercise)?,
    };
    Exercise::of(tx, queue)
}

async fn check_source(source: Option<IpAddr>, grader: &Record<Graders>) -> Result<()> {
    let unresolved = |_| Code::Unavailable.because("The grader's host name cannot be looked up now. Call again later.");
    let known = http_client::resolve(&graders::address(grader)?).await.map_err(unresolved)?;
    if source.is_some_and(|source| known.contains(&source)) {
        return Ok(());
    }
    let source = source.map_or("an unknown address".into(), |address| address.to_string());
    Err(Code::Forbidden.because(format!(
        "The call comes from {source}, which is not the grader's, and restrictCallbackAddress is on."
    )))
}

/// Stores the result in an admitted caller's form. Returns what is wrong with it.
pub async fn receive(
    service: &GradingService,
    token: Token,
    form: &Form,
    repeat: Option<Repeat>,
) -> Result<Vec<String>> {
    let fields = Fields::of(form);
    let repeat = repeat.map(|repeat| repeat.covering(fields.to_json()));
    match service.session.write(move |tx| repeats::once(tx, repeat.as_ref(), || apply(tx, &token, &fields))).await {
        // The acceptance rule has refused, and undone the submission.
        Err(error) if error.code == Code::Forbidden => Ok(vec![format!("__all__: {error}")]),
        complaints => complaints,
    }
}

fn apply(tx: &Transaction, token: &Token, fields: &Fields) -> Result<Vec<String>> {
    let Exercise { queue, grader } = exercise_of(tx, token)?;
    let max_points = grader.get(Graders::MaxPoints);
    let verdict = match fields.verdict(max_points) {
        Err(Complaints { list, lacks_maximum: true }) => return Ok(list),
        verdict => verdict,
    };
    let grading = match token {
        Token::Submission(id) => tx.get(Gradings, *id)?,
        Token::Exercise(seat) => {
            let caller = exercises::caller_at(tx, seat)?;
            role::refuse_reporter(&caller)?;
            tx.acting_as(&caller, |tx| submitting::create(tx, seat, DEFAULT_LANGUAGE))?
        }
    };
    let submission = tx.parent(&grading, Gradings::Submission)?;
    let changes = grading.edit().with(Gradings::CallbackJSON, fields.to_json());
    match verdict {
        Ok(verdict) => {
            gradings::record(
                tx,
                &grading,
                changes.with(Gradings::Feedback, fields.text("feedback")),
                verdict,
                max_points,
            )?;
            tell_learners(tx, &queue, &submission, fields.text("notify"))?;
            Ok(Vec::new())
        }
        Err(complaints) => {
            if !gradings::has_score(&submission) {
                gradings::record(tx, &grading, changes.with(Gradings::Feedback, NOTICE), Verdict::Error, max_points)?;
            }
            Ok(complaints.list)
        }
    }
}

/// `wish` is the callback's `notify` field.
fn tell_learners(
    tx: &Transaction,
    queue: &Record<Evaluations>,
    submission: &Record<Submissions>,
    wish: &str,
) -> Result<()> {
    if wish.is_empty() {
        return Ok(());
    }
    let id = submission.id();
    let topic = format!("feedback {id}");
    let link = tx.context.site.link("rest", &format!("{PREFIX}submissions/{id}/feedback/"));
    for contributor in
        tx.related(submission, Submissions::Contributors)?.iter().filter(|row| !row.get(SubmissionContributors::OptOut))
    {
        let user = contributor.get(SubmissionContributors::PrincipalID);
        if wish == "remove" {
            notify::withdraw(tx, user, &topic)?;
            continue;
        }
        let body =
            format!("There is new feedback on your submission {id} to '{}':\n{link}\n", queue.get(Evaluations::Name));
        let message = Message { subject: "New feedback", body, link: Some(link.clone()), topic: Some(topic.clone()) };
        notify::send(tx, user, message)?;
    }
    Ok(())
}
