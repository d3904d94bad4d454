//! Streaming a stored blob, one chunk to a read.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};

use super::Backend;
use crate::base::shares::Requester;
use crate::base::{Code, Result};
use crate::store::blobs;

pub fn stream(backend: Arc<Backend>, requester: Requester, id: i64, length: u64) -> BoxStream<'static, Result<Bytes>> {
    let chunks = stream::iter(0..blobs::chunk_count(length)).then(move |number| {
        let backend = Arc::clone(&backend);
        async move {
            let chunk = backend.store.readers.read(requester, move |db| blobs::chunk(db, id, number)).await?;
            chunk
                .map(Bytes::from)
                .ok_or_else(|| Code::Conflict.because("The media was replaced while it was being sent."))
        }
    });
    chunks.boxed()
}
