//! Reading a posted form, URL-encoded or multipart.

use bytes::Bytes;
use futures_util::TryStreamExt;
use futures_util::stream::BoxStream;
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use percent_encoding::percent_decode;

use super::feeder::Feeder;
use crate::areas::grading::form::{Entry, Form};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Session;
use crate::odata::protocol::receive::{self, Receiver};

const MOST_FIELDS: usize = 1_000;
const MOST_FILES: usize = 100;
const LONGEST_NAME: usize = 256;

pub type Incoming = BoxStream<'static, Result<Bytes>>;

/// Texts together may be as long as a structured body, and the whole as long as media.
pub(super) async fn read(session: &Session, headers: &HeaderMap, body: Incoming) -> Result<Form> {
    let limits = session.limits;
    let content_type = headers.get(CONTENT_TYPE).and_then(|sent| sent.to_str().ok()).unwrap_or_default();
    match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
        "multipart/form-data" => {
            let boundary = multer::parse_boundary(content_type).map_err(malformed)?;
            let feeder = Feeder::default();
            let chunks = feeder.feed(receive::bounded(body, headers, limits.media)?);
            read_parts(multer::Multipart::new(chunks, boundary), &feeder, session).await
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

async fn read_parts(mut parts: multer::Multipart<'static>, feeder: &Feeder, session: &Session) -> Result<Form> {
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
                let content = receiver.spool(chunks, &no_headers, limits.media).await?;
                form.0.retain(|(other, entry)| *other != name || matches!(entry, Entry::Text(_)));
                add(&mut form, name, Entry::File { name: file_name, content })?;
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
