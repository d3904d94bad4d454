//! Writing long media ahead of its row, in transactions short enough that other writes get in between.

use std::io::Read;
use std::sync::{Arc, Weak};

use encoding_rs::Encoding;
use md5::{Digest, Md5};
use tokio::runtime::Handle;
use tokio::task::block_in_place;

use super::Content;
use super::media::{INDEXED_BYTES, text_encoding};
use crate::base::shares::{Portion, Requester};
use crate::base::{Result, clock};
use crate::engine::Backend;
use crate::store::blobs::{self, Loose};
use crate::store::words;

/// A request's own transaction stores at most this much media.
pub const MOST_UNSTAGED_BYTES: u64 = 1 << 20;
const BATCH_BYTES: u64 = 16 * blobs::CHUNK;

/// Its blob is swept away after it is dropped, unless a row has taken it.
pub struct Staged {
    pub(super) blob: Loose,
    pub(super) length: u64,
    pub(super) digest: Md5,
    /// Weak, since this may be dropped on the writer's thread, which must not close its own store.
    backend: Weak<Backend>,
    runtime: Handle,
}

impl Drop for Staged {
    fn drop(&mut self) {
        let (backend, blob) = (self.backend.clone(), self.blob);
        self.runtime.spawn(async move {
            let Some(backend) = backend.upgrade() else { return };
            // If this fails, the blob goes when its lease ends.
            let _ = backend.store.writer.write(Requester::Server, move |db| blob.abandon(db)).await;
        });
    }
}

impl Backend {
    /// Stages the files of one request, but for the few bytes that its own transaction can store.
    pub async fn stage_files(self: &Arc<Self>, requester: Requester, files: Vec<&mut Content>) -> Result<()> {
        let mut unstaged = 0;
        for file in files {
            match file.pending_length()? {
                length if unstaged + length <= MOST_UNSTAGED_BYTES => unstaged += length,
                _ => *file = self.stage(requester, file, None).await?,
            }
        }
        Ok(())
    }

    /// Stages an entity's media if it is long. A text is indexed too.
    pub async fn stage_media(
        self: &Arc<Self>,
        requester: Requester,
        media: Content,
        content_type: Option<&str>,
    ) -> Result<Content> {
        if media.pending_length()? <= MOST_UNSTAGED_BYTES {
            return Ok(media);
        }
        self.stage(requester, &media, content_type.and_then(text_encoding)).await
    }

    /// A request must not wait for a part of the budget of which it already holds some, or it could wait for itself.
    async fn memory_to_stage(&self, requester: Requester, content: &Content, is_text: bool) -> Result<Option<Portion>> {
        let length = content.pending_length()?;
        Ok(Some(match content {
            // Its body was weighed with all that is made of it.
            Content::Memory(_) => return Ok(None),
            // It is decoded and folded.
            _ if is_text => self.body_memory.for_parsing(requester, 4 * length.min(INDEXED_BYTES) as usize).await?,
            // A batch is copied on its way to the database. The texts of the same form hold room for parsing.
            _ => self.body_memory.for_arriving(requester, 2 * length.min(BATCH_BYTES) as usize).await?,
        }))
    }

    async fn stage(
        self: &Arc<Self>,
        requester: Requester,
        content: &Content,
        encoding: Option<&'static Encoding>,
    ) -> Result<Content> {
        let (writer, length) = (&self.store.writer, content.pending_length()?);
        let _room = self.memory_to_stage(requester, content, encoding.is_some()).await?;
        let mut source = content.pending_bytes()?;
        let mut digest = Md5::new();
        let mut next_batch = || block_in_place(|| read(&mut source, BATCH_BYTES).inspect(|batch| digest.update(batch)));

        let first = next_batch()?;
        let blob = writer.write(requester, move |db| Loose::begin(db, &first, length, clock::now())).await?;
        let mut staged =
            Staged { blob, length, digest: Md5::new(), backend: Arc::downgrade(self), runtime: Handle::current() };
        for offset in (BATCH_BYTES..length).step_by(BATCH_BYTES as usize) {
            let batch = next_batch()?;
            writer.write(requester, move |db| blob.append(db, offset, &batch, clock::now())).await?;
        }
        staged.digest = digest;

        if let Some(encoding) = encoding {
            let fold = |start: Vec<u8>| words::fold(&encoding.decode(&start).0);
            let folded = block_in_place(|| read(content.pending_bytes()?, INDEXED_BYTES).map(fold))?;
            for (number, piece) in words::pieces(&folded).map(str::to_owned).enumerate() {
                writer.write(requester, move |db| blob.index(db, number, &piece, clock::now())).await?;
            }
        }
        Ok(Content::Staged(Arc::new(staged)))
    }
}

fn read(source: impl Read, most: u64) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(most).read_to_end(&mut bytes).map(|_| bytes)
}
