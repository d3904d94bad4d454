//! Storing an entity's media, with the words and the preview that come from it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::sync::Arc;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use md5::{Digest, Md5};

use super::staging::Staged;
use super::{Draft, Record, Transaction};
use crate::base::Result;
use crate::base::media_type::MediaType;
use crate::store::{self, Db, Value, blobs, words};

pub const PLAIN_TEXT: &str = "text/plain; charset=utf-8";
/// `$search` sees this much of a text.
pub(super) const INDEXED_BYTES: u64 = 16 << 20;
/// More than any preview needs.
const PREVIEWED_BYTES: u64 = 64 << 10;

pub struct Upload {
    /// `None` for [`PLAIN_TEXT`], which most media are, and which is not stored for each.
    pub content_type: Option<String>,
    pub content: Content,
}

#[derive(Clone)]
pub enum Content {
    Memory(Bytes),
    File(Arc<File>),
    /// A blob that another row holds. It gets no words and no preview, which would show it to more people.
    Shared(i64),
    /// A blob that was written ahead of its row, with any words that it has.
    Staged(Arc<Staged>),
}

impl Upload {
    pub fn text(text: String) -> Self {
        Self { content_type: None, content: Content::Memory(text.into()) }
    }

    fn encoding(&self) -> Option<&'static Encoding> {
        if matches!(self.content, Content::Shared(_)) {
            return None;
        }
        self.content_type.as_deref().map_or(Some(UTF_8), text_encoding)
    }
}

/// `None` for media that is not text.
pub(super) fn text_encoding(content_type: &str) -> Option<&'static Encoding> {
    let media_type = MediaType::new(content_type);
    let is_text = media_type.is_text() || media_type.is_json() || media_type.is_xml();
    let declared = media_type.parameter("charset").and_then(|label| Encoding::for_label(label.as_bytes()));
    is_text.then(|| declared.unwrap_or(UTF_8))
}

impl Content {
    /// Returns the blob's id.
    pub fn put(&self, db: &Db) -> store::Result<i64> {
        match self {
            Self::Shared(blob) => blobs::share(db, *blob).map(|()| *blob),
            Self::Staged(staged) => staged.blob.keep(db),
            _ => blobs::put(db, self.reader(db)?, self.length(db)?),
        }
    }

    /// In hexadecimal.
    pub fn md5(&self, db: &Db) -> store::Result<String> {
        let digest = match self {
            Self::Staged(staged) => staged.digest.clone(),
            _ => {
                let mut digesting = Digesting(Md5::new());
                std::io::copy(&mut self.reader(db)?, &mut digesting)?;
                digesting.0
            }
        };
        Ok(digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
    }

    pub fn length(&self, db: &Db) -> store::Result<u64> {
        Ok(match self {
            Self::Memory(_) | Self::File(_) => self.pending_length()?,
            Self::Shared(blob) => blobs::length(db, *blob)?.unwrap_or(0),
            Self::Staged(staged) => staged.length,
        })
    }

    pub fn reader<'a>(&'a self, db: &'a Db) -> store::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Self::Memory(_) | Self::File(_) => self.pending_bytes()?,
            Self::Shared(blob) => Box::new(blobs::reader(db, vec![*blob])),
            Self::Staged(staged) => Box::new(blobs::reader(db, vec![staged.blob.id])),
        })
    }

    /// How many of its bytes are not in the database yet.
    pub fn pending_length(&self) -> store::Result<u64> {
        Ok(match self {
            Self::Memory(bytes) => bytes.len() as u64,
            Self::File(file) => file.metadata()?.len(),
            Self::Shared(_) | Self::Staged(_) => 0,
        })
    }

    pub(super) fn pending_bytes(&self) -> std::io::Result<Box<dyn Read + Send + '_>> {
        Ok(match self {
            Self::Memory(bytes) => Box::new(&bytes[..]),
            Self::File(file) => Box::new(rewound(file)?),
            Self::Shared(_) | Self::Staged(_) => Box::new(std::io::empty()),
        })
    }

    fn start(&self, db: &Db, length: u64) -> store::Result<Cow<'_, [u8]>> {
        if let Self::Memory(bytes) = self {
            return Ok(bytes[..bytes.len().min(length as usize)].into());
        }
        let mut start = Vec::new();
        self.reader(db)?.take(length).read_to_end(&mut start)?;
        Ok(start.into())
    }
}

struct Digesting(Md5);

impl Write for Digesting {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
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
    // A shared blob has neither words nor a preview, and gets none by being exported and imported.
    let is_unshown =
        |(column, _)| draft.origin.is_from_export && draft.is_given_at(column) && draft.values[column].is_null();
    if let Some(encoding) = upload.encoding().filter(|_| !media.preview.is_some_and(is_unshown)) {
        let is_indexed = matches!(upload.content, Content::Staged(_));
        let start = upload.content.start(db, if is_indexed { PREVIEWED_BYTES } else { INDEXED_BYTES })?;
        let text = encoding.decode(&start).0;
        if !is_indexed {
            words::remember(db, blob, &text)?;
        }
        let length = media.preview.and_then(|(_, characters)| text.char_indices().nth(characters));
        preview = text[..length.map_or(text.len(), |(length, _)| length)].into();
    }
    media.preview.into_iter().for_each(|(column, _)| draft.put_at(column, std::mem::take(&mut preview)));
    draft.put_at(media.blob, blob.into());
    draft.put_at(media.content_type, upload.content_type.into());
    Ok(())
}

impl Transaction<'_> {
    /// Fails if a rule closes this row's media to the caller.
    pub fn permit_media_read<S>(&self, record: &Record<S>) -> Result<()> {
        record.set.rules.run(self, |rule| rule.before_media_read(self, &record.as_row_of()))
    }
}
