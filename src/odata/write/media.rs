//! Storing an entity's media, with the words and the preview that come from it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek};
use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};

use super::{Draft, Record};
use crate::odata::error::Result;
use crate::odata::payload::media_type::MediaType;
use crate::store::{self, Db, Value, blobs, words};

pub const PLAIN_TEXT: &str = "text/plain; charset=utf-8";
/// `$search` sees this much of a text.
const INDEXED_BYTES: u64 = 16 << 20;

pub struct Upload {
    /// `None` for [`PLAIN_TEXT`], which most media are, and which is not stored for each.
    pub content_type: Option<String>,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    Memory(Bytes),
    File(Arc<File>),
}

impl Upload {
    pub fn text(text: String) -> Self {
        Self { content_type: None, content: Content::Memory(text.into()) }
    }

    fn encoding(&self) -> Option<&'static Encoding> {
        let Some(content_type) = &self.content_type else { return Some(UTF_8) };
        let media_type = MediaType::new(content_type);
        let is_text = media_type.is_text() || media_type.is_json() || media_type.is_xml();
        let declared = media_type.parameter("charset").and_then(|label| Encoding::for_label(label.as_bytes()));
        is_text.then(|| declared.unwrap_or(UTF_8))
    }
}

impl Content {
    fn put(&self, db: &Db) -> store::Result<i64> {
        match self {
            Self::Memory(bytes) => blobs::put(db, &bytes[..], bytes.len() as u64),
            Self::File(file) => blobs::put(db, rewound(file)?, file.metadata()?.len()),
        }
    }

    fn start(&self) -> store::Result<Cow<'_, [u8]>> {
        match self {
            Self::Memory(bytes) => Ok(bytes[..bytes.len().min(INDEXED_BYTES as usize)].into()),
            Self::File(file) => {
                let mut start = Vec::new();
                rewound(file)?.take(INDEXED_BYTES).read_to_end(&mut start)?;
                Ok(start.into())
            }
        }
    }
}

fn rewound(mut file: &File) -> std::io::Result<&File> {
    file.rewind()?;
    Ok(file)
}

pub(super) fn store(db: &Db, old: Option<&Record>, draft: &mut Draft) -> Result<()> {
    let Some(media) = draft.set.media else { return Ok(()) };
    // A preview that comes without its text is all the text that there is.
    let lone_preview = || {
        let preview = draft.values[media.preview?.0].cell().text().filter(|_| draft.values[media.blob].is_null())?;
        Some(Upload::text(preview.to_owned()))
    };
    let lone_preview = if draft.media.is_none() { lone_preview() } else { None };
    let Some(upload) = draft.media.take().or(lone_preview) else {
        if let Some(((preview, _), old)) = media.preview.zip(old) {
            draft.put_at(preview, old.values[preview].clone());
        }
        return Ok(());
    };
    if let Some(replaced) = draft.values[media.blob].cell().integer() {
        blobs::delete(db, replaced)?;
    }
    let blob = upload.content.put(db)?;
    let mut preview = Value::Null;
    if let Some(encoding) = upload.encoding() {
        let start = upload.content.start()?;
        let text = encoding.decode(&start).0;
        words::remember(db, blob, &text)?;
        let length = media.preview.and_then(|(_, characters)| text.char_indices().nth(characters));
        preview = text[..length.map_or(text.len(), |(length, _)| length)].into();
    }
    media.preview.into_iter().for_each(|(column, _)| draft.put_at(column, std::mem::take(&mut preview)));
    draft.put_at(media.blob, blob.into());
    draft.put_at(media.content_type, upload.content_type.into());
    Ok(())
}
