//! A grader calling us: to grade a submission that we sent, or to make a graded one of its own.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use http::Response;
use http::header::AUTHORIZATION;
use serde_json::{Value as Json, json};

use super::learner;
use super::routes::{self, Exchange, Incoming, Route};
use crate::api::rest;
use crate::areas::challenges::{self, queues, submissions};
use crate::areas::grading::callback_fields::{Complaints, Fields};
use crate::areas::grading::gradings::{self, DEFAULT_LANGUAGE, Verdict};
use crate::areas::grading::links::PREFIX;
use crate::areas::grading::tokens::Token;
use crate::areas::grading::{Desk, graders};
use crate::areas::notify::{self, Message};
use crate::areas::shapes::time_text;
use crate::base::{Code, Result, clock};
use crate::engine::write::{Record, Transaction};
use crate::odata::protocol::Body;

const MOST_TOKENS: usize = 16;
const NOTICE: &str = "<p>The grader sent a result that could not be used. This submission does not count.</p>";

/// The token that opens this address, once the caller has passed every check.
async fn admit(desk: &Desk, exchange: &Arc<Exchange>) -> Result<Token> {
    let header = exchange.head.headers.get(AUTHORIZATION).and_then(|header| header.to_str().ok()?.split_once(' '));
    let jwt = header.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, jwt)| jwt.trim());
    let mut sent = jwt.map(|jwt| desk.service.settings.keys.verify(jwt, clock::now())).transpose()?.unwrap_or_default();
    sent.extend(exchange.query("token"));
    if sent.is_empty() {
        return Err(Code::Unauthorized.because("Call the submission_url as it was given, with its token."));
    }
    if sent.len() > MOST_TOKENS {
        return Err(Code::Unauthorized.because(format!("A call may carry {MOST_TOKENS} tokens.")));
    }
    let (route, id) = (exchange.route, exchange.id);
    let check = move |tx: &Transaction| {
        let invalid = || Code::Unauthorized.because("The token is not valid, or has expired.");
        let tokens = sent.iter().map(|text| Token::read(tx, text)?.ok_or_else(invalid)).collect::<Result<Vec<_>>>()?;
        let opens = |token: &Token| match (token, route) {
            (Token::Submission(own), Route::SubmissionCallback) => *own == id,
            (Token::Exercise(seat), Route::ExerciseCallback) => seat.exercise == id,
            _ => false,
        };
        let token = tokens
            .into_iter()
            .find(opens)
            .ok_or_else(|| Code::Forbidden.because("The token is for something else."))?;
        if let Token::Exercise(seat) = token {
            learner::seated(tx, seat)?;
        }
        Ok((token, graders::of(tx, &queue_of(tx, token)?)?))
    };
    let (token, grader) = desk.session.read(check).await?;
    if grader.flag("RestrictCallbackAddress") {
        check_source(source(exchange, &desk.service.settings.trusted_proxies), &grader).await?;
    }
    Ok(token)
}

fn queue_of(tx: &Transaction, token: Token) -> Result<Record> {
    match token {
        Token::Submission(id) => tx.parent(&tx.numbered(submissions::SET, id)?, "Evaluation"),
        Token::Exercise(seat) | Token::Form(seat) => tx.numbered(queues::SET, seat.exercise),
    }
}

/// The nearest hop that is not a proxy of ours. Whatever lies beyond it in the header could be made up.
fn source(exchange: &Exchange, proxies: &[IpAddr]) -> Option<IpAddr> {
    let headers = exchange.head.headers.get_all("x-forwarded-for").iter();
    let forwarded: Vec<_> = headers
        .flat_map(|header| header.to_str().unwrap_or_default().split(','))
        .map(|hop| hop_address(hop.trim()))
        .collect();
    let mut hops = [Some(exchange.peer)]
        .into_iter()
        .chain(forwarded.into_iter().rev())
        .map(|hop| hop.as_ref().map(IpAddr::to_canonical))
        .peekable();
    loop {
        let hop = hops.next()??;
        if !proxies.contains(&hop) || hops.peek().is_none() {
            return Some(hop);
        }
    }
}

/// Some proxies add the port.
fn hop_address(hop: &str) -> Option<IpAddr> {
    hop.parse().or_else(|_| hop.parse().map(|with_port: SocketAddr| with_port.ip())).ok()
}

async fn check_source(source: Option<IpAddr>, grader: &Record) -> Result<()> {
    let url = graders::address(grader)?;
    let unresolved = |_| Code::Unavailable.because("The grader's host name cannot be looked up now. Call again later.");
    let mut known =
        tokio::net::lookup_host(format!("{}:0", url.host_str().unwrap_or_default())).await.map_err(unresolved)?;
    if known.any(|address| Some(address.ip().to_canonical()) == source) {
        return Ok(());
    }
    let source = source.map_or("an unknown address".into(), |address| address.to_string());
    Err(Code::Forbidden.because(format!(
        "The call comes from {source}, which is not the grader's, and restrictCallbackAddress is on."
    )))
}

pub async fn receive(desk: &Desk, exchange: &Arc<Exchange>, body: Incoming) -> Result<Response<Body>> {
    let token = admit(desk, exchange).await?;
    let fields = Fields::of(&exchange.form(desk, body).await?);
    let errors = match desk.session.write(move |tx| apply(tx, token, &fields)).await {
        // The acceptance rule has refused, and undone the submission.
        Err(error) if error.code == Code::Forbidden => vec![format!("__all__: {error}")],
        errors => errors?,
    };
    routes::ok(&json!({ "success": errors.is_empty(), "errors": errors }))
}

/// Returns what is wrong with the fields.
fn apply(tx: &Transaction, token: Token, fields: &Fields) -> Result<Vec<String>> {
    let queue = queue_of(tx, token)?;
    let most = graders::of(tx, &queue)?.number("MaxPoints");
    let verdict = match fields.verdict(most) {
        Err(Complaints { list, lacks_maximum: true }) => return Ok(list),
        verdict => verdict,
    };
    let grading = match token {
        Token::Submission(id) => tx.numbered(gradings::SET, id)?,
        Token::Exercise(seat) | Token::Form(seat) => {
            let caller = learner::seated(tx, seat)?;
            rest::refuse_reporter(&caller)?;
            tx.acting_as(&caller, |tx| learner::enter(tx, seat, DEFAULT_LANGUAGE))?
        }
    };
    let (submission, changes) =
        (tx.parent(&grading, "Submission")?, grading.edit().with("CallbackJSON", fields.to_json()));
    match verdict {
        Ok(verdict) => {
            gradings::record(tx, &grading, changes.with("Feedback", fields.text("feedback")), verdict, most)?;
            tell_learners(tx, &queue, &submission, fields.text("notify")).map(|()| Vec::new())
        }
        Err(complaints) if !submission.get("Score").is_null() => Ok(complaints.list),
        Err(complaints) => gradings::record(tx, &grading, changes.with("Feedback", NOTICE), Verdict::Error, most)
            .map(|()| complaints.list),
    }
}

fn tell_learners(tx: &Transaction, queue: &Record, submission: &Record, wish: &str) -> Result<()> {
    let (id, name) = (submission.id(), queue.string("Name"));
    let (topic, link) =
        (format!("feedback {id}"), tx.context.site.link("rest", &format!("{PREFIX}submissions/{id}/feedback/")));
    for contributor in
        tx.related(submission, "Contributors")?.iter().filter(|row| !wish.is_empty() && !row.flag("OptOut"))
    {
        let (user, body) = (
            contributor.number("PrincipalID"),
            format!("There is new feedback on your submission {id} to '{name}':\n{link}\n"),
        );
        match wish {
            "remove" => notify::withdraw(tx, user, &topic)?,
            _ => notify::send(
                tx,
                user,
                Message { subject: "New feedback", body, link: Some(link.clone()), topic: Some(topic.clone()) },
            )?,
        }
    }
    Ok(())
}

pub async fn describe(desk: &Desk, exchange: &Arc<Exchange>) -> Result<Response<Body>> {
    let (token, asked) = (admit(desk, exchange).await?, Arc::clone(exchange));
    let read = move |tx: &Transaction| {
        let (root, queue) = (&asked.root, queue_of(tx, token)?);
        let exercise = exercise(tx, root, &queue, &graders::of(tx, &queue)?)?;
        let mut json = json!({ "url": format!("{root}{}", asked.head.path), "exercise": exercise });
        if let Token::Submission(id) = token {
            let (submission, url) = (tx.numbered(submissions::SET, id)?, format!("{root}{PREFIX}submissions/{id}/"));
            let (grade, time) = (gradings::grade_of(&submission), time_text(submission.number("CreatedOn")));
            json["is_graded"] = grade.is_some().into();
            json["submission"] = json!({ "id": id, "url": url, "html_url": format!("{url}feedback/"), "submission_time": time, "grade": grade.unwrap_or(0.into()) });
            json["grading_data"] = last_fields(&tx.numbered(gradings::SET, id)?);
            // We keep no record of what a learner has read.
            json["feedback_response_seen"] = false.into();
        }
        Ok(json)
    };
    routes::ok(&desk.session.read(read).await?)
}

/// Null until there has been a callback.
pub fn last_fields(grading: &Record) -> Json {
    serde_json::from_str(grading.string("CallbackJSON")).unwrap_or_default()
}

pub fn exercise(tx: &Transaction, root: &str, queue: &Record, grader: &Record) -> Result<Json> {
    let (url, name) = (format!("{root}{PREFIX}exercises/{}/", queue.id()), queue.string("Name"));
    Ok(json!({
        "id": queue.id(),
        "url": url,
        "html_url": format!("{url}page/"),
        "display_name": name,
        "max_points": grader.number("MaxPoints"),
        "max_submissions": challenges::total_limit(tx, queue)?.unwrap_or(0),
        "hierarchical_name": name,
        "difficulty": "",
    }))
}
