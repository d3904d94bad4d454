//! Reading a posted form, URL-encoded or multipart.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use futures_util::{Stream, TryStreamExt};
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use percent_encoding::percent_decode;
use sha2::{Digest, Sha256};

use super::feeder::Feeder;
use crate::areas::grading::form::{Entry, Form};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Session;
use crate::engine::arrivals::Arrival;
use crate::odata::protocol::receive::{self, Receiver};

const MOST_FIELDS: usize = 1_000;
const MOST_FILES: usize = 100;
const LONGEST_NAME: usize = 256;

pub type Incoming = BoxStream<'static, Result<Bytes>>;

/// The room that a learner has for a form's files.
pub(super) struct FileRoom {
    pub arrival: Arc<Arrival>,
    /// The form's first try may have used up the room, so a file that does not fit is still read, to compare it.
    pub may_be_retry: bool,
}

/// Texts together may be as long as a structured body, and the whole as long as media.
pub(super) async fn read(
    session: &Session,
    headers: &HeaderMap,
    body: Incoming,
    room: Option<&FileRoom>,
) -> Result<Form> {
    let limits = session.limits;
    let content_type = headers.get(CONTENT_TYPE).and_then(|sent| sent.to_str().ok()).unwrap_or_default();
    match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
        "multipart/form-data" => {
            let boundary = multer::parse_boundary(content_type).map_err(malformed)?;
            let feeder = Feeder::default();
            let chunks = feeder.feed(receive::bounded(body, headers, limits.media)?);
            read_parts(multer::Multipart::new(chunks, boundary), &feeder, session, room).await
        }
        "application/x-www-form-urlencoded" | "" => {
            let encoded = Receiver::of(session).gather(body, headers, limits.body, |text| text.len() * 4).await?;
            receive::with_thread_for(&encoded, || read_pairs(&encoded))
        }
        _ => Err(Code::UnsupportedMediaType
            .because("Send a form: application/x-www-form-urlencoded or multipart/form-data.")),
    }
}

fn read_pairs(encoded: &Bytes) -> Result<Form> {
    let decode = |raw: &[u8]| {
        let spaced: Vec<u8> = raw.iter().map(|byte| if *byte == b'+' { b' ' } else { *byte }).collect();
        percent_decode(&spaced).collect::<Vec<_>>()
    };
    let mut form = Form::default();
    for pair in encoded.split(|byte| *byte == b'&').filter(|pair| !pair.is_empty()) {
        let mut halves = pair.splitn(2, |byte| *byte == b'=').map(decode);
        let name = String::from_utf8(halves.next().unwrap_or_default());
        let name = name.map_err(|_| Code::InvalidBody.because("A field's name is not UTF-8."))?;
        let text = receive::holding(halves.next().unwrap_or_default(), encoded.clone());
        add(&mut form, name, Entry::Text(text))?;
    }
    Ok(form)
}

async fn read_parts(
    mut parts: multer::Multipart<'static>,
    feeder: &Feeder,
    session: &Session,
    room: Option<&FileRoom>,
) -> Result<Form> {
    let (receiver, limits) = (Receiver::of(session), session.limits);
    let mut form = Form::default();
    let mut room_for_text = limits.body;
    let mut files = 0;
    let no_headers = HeaderMap::new();
    while let Some(part) = parts.next_field().await.map_err(malformed)? {
        let name = part.name().ok_or_else(|| Code::InvalidBody.because("A part of the form has no name."))?.to_owned();
        let file_name = part.file_name().map(str::to_owned);
        feeder.note_progress();
        let chunks = part.map_err(malformed).inspect_ok(|_| feeder.note_progress());
        match file_name {
            // This is how a browser sends a file input that was left empty.
            Some(file_name) if file_name.is_empty() => {}
            Some(_) if files == MOST_FILES => {
                return Err(Code::TooLarge.because(format!("A form may have {MOST_FILES} files.")));
            }
            Some(file_name) => {
                files += 1;
                let file = read_file(session, file_name, chunks, room).await?;
                form.0.retain(|(other, entry)| *other != name || matches!(entry, Entry::Text(_)));
                add(&mut form, name, file)?;
            }
            None => {
                let text = receiver.gather(chunks, &no_headers, room_for_text, |text| text.len() * 2).await?;
                room_for_text -= text.len();
                add(&mut form, name, Entry::Text(text))?;
            }
        }
        feeder.note_progress();
    }
    Ok(form)
}

async fn read_file(
    session: &Session,
    name: String,
    mut chunks: impl Stream<Item = Result<Bytes>> + Unpin,
    room: Option<&FileRoom>,
) -> Result<Entry> {
    let mut digest = Sha256::new();
    let mut is_body_broken = false;
    let seen = (&mut chunks).inspect_ok(|chunk| digest.update(chunk)).inspect_err(|_| is_body_broken = true);
    let (receiver, no_headers, most) = (Receiver::of(session), HeaderMap::new(), session.limits.media);
    let content = match room {
        Some(room) => receiver.spool(room.arrival.meter(seen), &no_headers, most).await,
        None => receiver.spool(seen, &no_headers, most).await,
    };
    if let Err(refusal) = &content {
        if is_body_broken || !room.is_some_and(|room| room.may_be_retry) {
            return Err(refusal.clone());
        }
        while let Some(chunk) = chunks.try_next().await? {
            digest.update(chunk);
        }
    }
    Ok(Entry::File { name, sha256: digest.finalize().into(), content })
}

fn add(form: &mut Form, name: String, entry: Entry) -> Result<()> {
    if form.0.len() == MOST_FIELDS {
        return Err(Code::TooLarge.because(format!("A form may have {MOST_FIELDS} fields.")));
    }
    if name.len() > LONGEST_NAME {
        return Err(Code::InvalidBody
            .because(format!("The field name '{}' is longer than {LONGEST_NAME} bytes.", excerpt(&name))));
    }
    form.0.push((name, entry));
    Ok(())
}

fn malformed(error: multer::Error) -> Error {
    match &error {
        multer::Error::StreamReadFailed(cause) if let Some(own) = cause.downcast_ref::<Error>() => own.clone(),
        error => Code::InvalidBody.because(format!("The form cannot be read: {error}.")),
    }
}
