//! A posted form, URL-encoded or multipart.

use std::path::Path;

use bytes::Bytes;
use futures_util::{Stream, TryStreamExt};
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use percent_encoding::percent_decode;

use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Limits;
use crate::engine::write::Content;
use crate::odata::protocol::transfer;

const MOST_FIELDS: usize = 1_000;
const MOST_FILES: usize = 100;
const LONGEST_NAME: usize = 256;

#[derive(Default)]
pub struct Form(pub Vec<(String, Entry)>);

pub enum Entry {
    Text(Vec<u8>),
    File { name: String, content: Content },
}

impl Form {
    /// Texts together may be as long as a structured body, and the whole as long as media.
    pub async fn read(
        body: impl Stream<Item = Result<Bytes>> + Unpin + Send + 'static,
        headers: &HeaderMap,
        limits: &Limits,
        spool: &Path,
    ) -> Result<Self> {
        let content_type = headers.get(CONTENT_TYPE).and_then(|sent| sent.to_str().ok()).unwrap_or_default();
        let mut form = Self::default();
        match content_type.split(';').next().unwrap_or_default().trim().to_ascii_lowercase().as_str() {
            "multipart/form-data" => {
                let boundary = multer::parse_boundary(content_type).map_err(malformed)?;
                form.read_parts(
                    multer::Multipart::new(transfer::bounded(body, headers, limits.media)?, boundary),
                    limits,
                    spool,
                )
                .await?;
            }
            "application/x-www-form-urlencoded" | "" => {
                let decode = |raw: &[u8]| {
                    percent_decode(&Vec::from_iter(raw.iter().map(|byte| if *byte == b'+' { b' ' } else { *byte })))
                        .collect::<Vec<_>>()
                };
                for pair in transfer::gather(body, headers, limits.body)
                    .await?
                    .split(|byte| *byte == b'&')
                    .filter(|pair| !pair.is_empty())
                {
                    let mut halves = pair.splitn(2, |byte| *byte == b'=').map(decode);
                    let name = String::from_utf8(halves.next().unwrap_or_default());
                    let name = name.map_err(|_| Code::InvalidBody.because("A field's name is not UTF-8."))?;
                    form.add(name, Entry::Text(halves.next().unwrap_or_default()))?;
                }
            }
            _ => {
                return Err(Code::UnsupportedMediaType
                    .because("Send a form: application/x-www-form-urlencoded or multipart/form-data."));
            }
        }
        Ok(form)
    }

    async fn read_parts(&mut self, mut parts: multer::Multipart<'static>, limits: &Limits, spool: &Path) -> Result<()> {
        let (mut room_for_text, mut files, plain) = (limits.body, 0, HeaderMap::new());
        while let Some(part) = parts.next_field().await.map_err(malformed)? {
            let name =
                part.name().ok_or_else(|| Code::InvalidBody.because("A part of the form has no name."))?.to_owned();
            let (file_name, chunks) = (part.file_name().map(str::to_owned), part.map_err(malformed));
            match file_name {
                // This is how a browser sends a file input that was left empty.
                Some(file_name) if file_name.is_empty() => {}
                Some(_) if files == MOST_FILES => {
                    return Err(Code::TooLarge.because(format!("A form may have {MOST_FILES} files.")));
                }
                Some(file_name) => {
                    files += 1;
                    let content = transfer::spool(chunks, &plain, limits.media, spool).await?;
                    self.0.retain(|(other, entry)| *other != name || matches!(entry, Entry::Text(_)));
                    self.add(name, Entry::File { name: file_name, content })?;
                }
                None => {
                    let text = transfer::gather(chunks, &plain, room_for_text).await?;
                    room_for_text -= text.len();
                    self.add(name, Entry::Text(text.into()))?;
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, name: String, entry: Entry) -> Result<()> {
        if self.0.len() == MOST_FIELDS {
            return Err(Code::TooLarge.because(format!("A form may have {MOST_FIELDS} fields.")));
        }
        if name.len() > LONGEST_NAME {
            return Err(Code::InvalidBody
                .because(format!("The field name '{}' is longer than {LONGEST_NAME} bytes.", excerpt(&name))));
        }
        self.0.push((name, entry));
        Ok(())
    }

    /// The last text of that name. A grader's feedback can quote any bytes that a learner's program printed.
    pub fn text(&self, wanted: &str) -> Option<String> {
        self.0.iter().rev().find_map(|(name, entry)| match entry {
            Entry::Text(text) if name == wanted => Some(String::from_utf8_lossy(text).into_owned()),
            _ => None,
        })
    }
}

fn malformed(error: multer::Error) -> Error {
    match &error {
        multer::Error::StreamReadFailed(cause) if let Some(own) = cause.downcast_ref::<Error>() => own.clone(),
        error => Code::InvalidBody.because(format!("The form cannot be read: {error}.")),
    }
}
