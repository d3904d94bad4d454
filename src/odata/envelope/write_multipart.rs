//! The reply to a `multipart/mixed` batch.

use std::hash::{BuildHasher, RandomState};

use http::HeaderName;
use http::header::CONTENT_LENGTH;

use super::{Answer, Outcome};
use crate::engine::Version;

/// Names that capitalising each word would misspell.
const IRREGULAR_NAMES: &[&str] =
    &["DataServiceId", "DataServiceVersion", "ETag", "OData-EntityId", "OData-Version", "WWW-Authenticate"];

pub fn write(version: Version, outcomes: Vec<Outcome>) -> (String, Vec<u8>) {
    let mut out = Vec::new();
    let boundary = random_boundary("batchresponse");
    write_sections(&mut out, &boundary, outcomes, |out, outcome| match outcome {
        Outcome::Single(answer) | Outcome::FailedChangeSet { failure: answer, .. } => {
            write_answer(out, version, answer)
        }
        Outcome::ChangeSet { answers, .. } => {
            let boundary = random_boundary("changesetresponse");
            write_header(out, "Content-Type", content_type(&boundary));
            out.extend(b"\r\n");
            write_sections(out, &boundary, answers, |out, answer| write_answer(out, version, answer));
        }
    });
    out.extend(b"\r\n");
    (content_type(&boundary), out)
}

fn write_sections<T>(out: &mut Vec<u8>, boundary: &str, items: Vec<T>, write_item: impl Fn(&mut Vec<u8>, T)) {
    for item in items {
        out.extend(format!("--{boundary}\r\n").as_bytes());
        write_item(out, item);
        out.extend(b"\r\n");
    }
    out.extend(format!("--{boundary}--").as_bytes());
}

fn write_answer(out: &mut Vec<u8>, version: Version, Answer { id, response }: Answer) {
    let id = id.map(|id| id.replace(|character: char| character.is_ascii_control(), " "));
    // WCF Data Services refuses a third MIME header, and looks for the id in the response.
    let (mime_id, inner_id) = if version.is_legacy() { (None, id) } else { (id, None) };
    write_header(out, "Content-Type", "application/http");
    write_header(out, "Content-Transfer-Encoding", "binary");
    if let Some(id) = mime_id {
        write_header(out, "Content-ID", id);
    }
    let status = response.status();
    out.extend(
        format!("\r\nHTTP/1.1 {} {}\r\n", status.as_str(), status.canonical_reason().unwrap_or("Unknown")).as_bytes(),
    );
    if let Some(id) = inner_id {
        write_header(out, "Content-ID", id);
    }
    for (name, value) in response.headers().iter().filter(|(name, _)| *name != CONTENT_LENGTH && *name != "content-id")
    {
        write_header(out, &usual_spelling(name), value);
    }
    if !response.body().is_empty() {
        write_header(out, "Content-Length", response.body().len().to_string());
    }
    out.extend(b"\r\n");
    out.extend_from_slice(response.body());
}

fn write_header(out: &mut Vec<u8>, name: &str, value: impl AsRef<[u8]>) {
    for piece in [name.as_bytes(), b": ", value.as_ref(), b"\r\n"] {
        out.extend_from_slice(piece);
    }
}

/// Clients parse inner headers with their own code, which may compare names by case.
fn usual_spelling(name: &HeaderName) -> String {
    if let Some(spelling) = IRREGULAR_NAMES.iter().find(|spelling| spelling.eq_ignore_ascii_case(name.as_str())) {
        return spelling.to_string();
    }
    let mut starts_word = true;
    let capitalise = |letter: char| {
        if std::mem::replace(&mut starts_word, letter == '-') { letter.to_ascii_uppercase() } else { letter }
    };
    name.as_str().chars().map(capitalise).collect()
}

fn content_type(boundary: &str) -> String {
    format!("multipart/mixed; boundary={boundary}")
}

/// Unguessable, so that no stored text can end a part early.
fn random_boundary(prefix: &str) -> String {
    let random = || getrandom::u64().unwrap_or_else(|_| RandomState::new().hash_one(prefix));
    format!("{prefix}_{:016x}{:016x}", random(), random())
}
