//! What we send to a grader.

use url::{Url, form_urlencoded};

use super::jwt::Permission;
use super::seat::{Seat, ShownAttempt};
use super::settings::Settings;
use super::tables::{FormFields, Graders, Gradings};
use super::tokens::Token;
use super::{graders, gradings, links};
use crate::areas::challenges::{self, Evaluations, Submissions, submissions};
use crate::areas::files::{FileHandles, handles};
use crate::areas::people::signatures::Signer;
use crate::base::secret::random_secret;
use crate::base::{Code, Result};
use crate::engine::write::{Record, Transaction};
use crate::jobs::http_client::{self, Payload, Piece};

const LONGEST_FILE_NAME: usize = 80;

pub struct Request {
    /// As the admin gave it. The addresses in a reply are relative to this.
    pub service_url: Url,
    pub http: http_client::Request,
}

/// Who is at which attempt.
pub struct Attempt<'a> {
    pub post_url: &'a str,
    pub uid: &'a str,
    pub ordinal: i64,
    pub language: &'a str,
}

enum Field {
    Text(String, String),
    File(String, Record<FileHandles>),
}

/// Asks for the exercise.
pub fn view(
    tx: &Transaction,
    settings: &Settings,
    grader: &Record<Graders>,
    seat: &Seat,
    attempt: &Attempt,
) -> Result<Request> {
    let callback = format!("exercises/{}/grader", seat.exercise);
    // The grader gets its whole day, even if the page was opened with a token that is hours old.
    let token = Token::Exercise(Seat { since: tx.context.now, ..seat.clone() });
    addressed(tx, settings, grader, attempt, (callback, token), None)
}

/// Asks for a submission to be graded.
pub fn grade(
    tx: &Transaction,
    settings: &Settings,
    grader: &Record<Graders>,
    grading: &Record<Gradings>,
) -> Result<Request> {
    let submission = tx.parent(grading, Gradings::Submission)?;
    let signer = Signer { user: submission.get(Submissions::UserID), sign_in: gradings::sign_in(grading) };
    let seat = Seat::after(&submission, grading, signer.user, tx.context.now);
    let root = tx.context.site.link("rest", "");
    let attempt = Attempt {
        post_url: &links::post_url(tx, &root, signer, seat, ShownAttempt::After(submission.id()))?,
        uid: grading.get(Gradings::Uid),
        ordinal: grading.get(Gradings::OrdinalNumber),
        language: grading.get(Gradings::Language),
    };
    let callback = (format!("submissions/{}/grader", submission.id()), Token::Submission(submission.id()));
    let body = payload(fields(tx, grader, &submission)?)?;
    addressed(tx, settings, grader, &attempt, callback, Some(body))
}

fn addressed(
    tx: &Transaction,
    settings: &Settings,
    grader: &Record<Graders>,
    attempt: &Attempt,
    (callback, token): (String, Token),
    body: Option<Payload>,
) -> Result<Request> {
    let queue = tx.parent(grader, Graders::Evaluation)?;
    let service_url = graders::address(grader)?;
    let callback_root = format!("{}/rest/{}", settings.callback_base, tx.context.site.tenant);
    let mut url = service_url.clone();
    url.query_pairs_mut().extend_pairs([
        ("max_points", grader.get(Graders::MaxPoints).to_string()),
        ("max_submissions", challenges::total_limit(tx, &queue)?.unwrap_or(0).to_string()),
        ("lang", attempt.language.to_owned()),
        ("submission_url", links::link(&callback_root, &callback, &token.write(tx)?)),
        ("post_url", attempt.post_url.to_owned()),
        ("uid", attempt.uid.to_owned()),
        ("ordinal_number", attempt.ordinal.to_string()),
    ]);
    let (permission, event) = match body {
        Some(_) => (Permission::Write, "aplus.assess.v1/assess-submission"),
        None => (Permission::Read, "aplus.assess.v1/retrieve-exercise"),
    };
    let course = grader.get(Graders::CourseID).unwrap_or(queue.get(Evaluations::ContentSource));
    let jwt = settings.keys.sign(grader.get(Graders::ServiceUrl), permission, course, tx.context.now)?;
    let headers = vec![("X-Aplus-Event", event)];
    Ok(Request { service_url, http: http_client::Request { url, headers, bearer_token: jwt, body } })
}

fn fields(tx: &Transaction, grader: &Record<Graders>, submission: &Record<Submissions>) -> Result<Vec<Field>> {
    let attachment = grader.get(Graders::AttachmentFileHandleID);
    let file_field = if attachment.is_some() { "content_1" } else { grader.get(Graders::FileField) };
    let mut fields =
        Vec::from_iter(submissions::file(tx, submission)?.map(|file| Field::File(file_field.into(), file)));
    for stored in tx.rows(FormFields).equal(FormFields::SubmissionID, submission.id()).all()? {
        let name = stored.get(FormFields::Name).to_owned();
        fields.push(match stored.get(FormFields::FileHandleID) {
            Some(handle) => Field::File(name, tx.get(FileHandles, handle)?),
            None => Field::Text(name, stored.get(FormFields::Value).unwrap_or_default().to_owned()),
        });
    }
    if let Some(attachment) = attachment {
        let names = (1..)
            .zip(graders::file_names(grader))
            .map(|(place, name)| Field::Text(format!("file_{place}"), name.into()));
        let attachment = tx.get(FileHandles, attachment)?;
        let own: Vec<_> = [Field::File("content_0".into(), attachment)].into_iter().chain(names).collect();
        // A learner can override none of these.
        fields.retain(|field| own.iter().all(|own| own.name() != field.name()));
        fields.splice(0..0, own);
    }
    Ok(fields)
}

impl Field {
    fn name(&self) -> &str {
        let (Self::Text(name, _) | Self::File(name, _)) = self;
        name
    }
}

fn payload(fields: Vec<Field>) -> Result<Payload> {
    let texts =
        fields.iter().map(|field| if let Field::Text(name, value) = field { Some((name, value)) } else { None });
    if let Some(texts) = texts.collect::<Option<Vec<_>>>() {
        let encoded = form_urlencoded::Serializer::new(String::new()).extend_pairs(texts).finish();
        return Ok(Payload {
            content_type: "application/x-www-form-urlencoded".into(),
            pieces: vec![Piece::Bytes(encoded.into())],
        });
    }
    // It is drawn after the learner has chosen their bytes, so they cannot have put it in them.
    let boundary = random_secret::<24>()?;
    let mut pieces = Vec::new();
    let text = |text: String| Piece::Bytes(text.into());
    for field in fields {
        // These are the three characters that browsers escape.
        let name = field.name().replace('"', "%22").replace('\r', "%0D").replace('\n', "%0A");
        let head = format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"");
        match field {
            Field::Text(_, value) => pieces.push(text(format!("{head}\r\n\r\n{value}\r\n"))),
            Field::File(_, file) => {
                let is_link = || Code::InternalError.because(format!("{file} is a link, which no grader can be sent"));
                let (id, length) = handles::blob(&file).ok_or_else(is_link)?;
                pieces.extend([
                    text(format!("{head}; filename=\"{}\"\r\n\r\n", safe_name(file.get(FileHandles::FileName)))),
                    Piece::Blob { id, length },
                    text("\r\n".into()),
                ]);
            }
        }
    }
    pieces.push(text(format!("--{boundary}--\r\n")));
    Ok(Payload { content_type: format!("multipart/form-data; boundary={boundary}"), pieces })
}

/// Graders put it on their disks and command lines.
pub fn safe_name(name: &str) -> String {
    let kept = name.chars().filter(|letter| letter.is_ascii_alphanumeric() || "._-".contains(*letter));
    let safe: String = kept.take(LONGEST_FILE_NAME).collect();
    match safe.strip_prefix('-') {
        Some(rest) => format!("_{rest}"),
        None if safe.trim_matches('.').is_empty() => "file".into(),
        None => safe,
    }
}
