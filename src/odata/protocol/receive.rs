//! Bodies on their way in. Each takes room in the server's budget for as long as it is in memory.

use std::sync::Arc;

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use http::HeaderMap;
use http::header::{CONTENT_ENCODING, CONTENT_LENGTH};
use tokio::io::AsyncWriteExt;

use super::headers;
use crate::base::shares::Requester;
use crate::base::{Code, Result};
use crate::engine::write::Content;
use crate::engine::{Backend, BodyMemory, Session};

/// Parsing more could hold up the other requests on its thread.
pub const LONGEST_QUICK_BODY: usize = 64 << 10;

/// Takes in the bodies that one requester sends.
#[derive(Clone, Copy)]
pub struct Receiver<'a> {
    pub backend: &'a Backend,
    pub requester: Requester,
}

impl<'a> Receiver<'a> {
    pub fn of(session: &'a Session) -> Self {
        Self { backend: &session.backend, requester: session.requester }
    }

    /// The whole body. `weigh` says how much memory it will take with all that is made of it. That much stays
    /// reserved until the last copy of the result is dropped, so keep one for as long as what was parsed from it.
    pub async fn gather(
        self,
        body: impl Stream<Item = Result<Bytes>> + Unpin,
        headers: &HeaderMap,
        limit: usize,
        weigh: impl FnOnce(&[u8]) -> usize,
    ) -> Result<Bytes> {
        let (mut incoming, memory) = (Incoming::new(body, headers, limit as u64)?, &self.backend.body_memory);
        // Most bodies that do not announce their length are small.
        let expected = incoming.announced.map_or(limit.min(BodyMemory::SMALL_BODY), |length| length as usize);
        let mut _arriving = memory.for_arriving(self.requester, expected).await?;
        let mut whole = Vec::with_capacity(incoming.announced.map_or(0, |_| expected));
        if !incoming.read_past(expected, &mut whole).await? {
            _arriving = memory.for_arriving(self.requester, limit).await?;
            incoming.read_past(limit, &mut whole).await?;
        }
        let room = memory.for_parsing(self.requester, with_thread_for(&whole, || weigh(&whole))).await?;
        Ok(holding(whole, room))
    }

    /// Takes in media before the write begins, so that a slow client never holds up other writes.
    /// Unless it is small, it goes to a temporary file.
    pub async fn spool(
        self,
        body: impl Stream<Item = Result<Bytes>> + Unpin,
        headers: &HeaderMap,
        limit: u64,
    ) -> Result<Content> {
        let (mut incoming, mut start) = (Incoming::new(body, headers, limit)?, Vec::new());
        let memory = &self.backend.body_memory;
        let _arriving = memory.for_arriving(self.requester, BodyMemory::SMALL_BODY).await?;
        if incoming.read_past(BodyMemory::SMALL_BODY, &mut start).await? {
            let room = memory.for_parsing(self.requester, start.len()).await?;
            return Ok(Content::Memory(holding(start, room)));
        }
        let mut file = tokio::fs::File::from_std(tempfile::tempfile_in(&self.backend.spool)?);
        file.set_max_buf_size(4 * BodyMemory::SMALL_BODY);
        file.write_all(&std::mem::take(&mut start)).await?;
        while let Some(chunk) = incoming.next().await? {
            file.write_all(&chunk).await?;
        }
        file.flush().await?;
        Ok(Content::File(Arc::new(file.into_std().await)))
    }
}

/// Runs `parse`, and if `body` is long, moves this thread's other requests to another meanwhile.
pub fn with_thread_for<T>(body: &[u8], parse: impl FnOnce() -> T) -> T {
    if body.len() <= LONGEST_QUICK_BODY { parse() } else { tokio::task::block_in_place(parse) }
}

/// Bytes that give their room back when they are freed, which may be after their client has left.
pub fn holding(bytes: Vec<u8>, room: impl Send + 'static) -> Bytes {
    struct Holding<R>(Vec<u8>, R);

    impl<R> AsRef<[u8]> for Holding<R> {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }

    Bytes::from_owner(Holding(bytes, room))
}

/// A body that fails once it passes a limit.
pub fn bounded<S: Stream<Item = Result<Bytes>> + Unpin>(
    body: S,
    headers: &HeaderMap,
    limit: u64,
) -> Result<impl Stream<Item = Result<Bytes>> + use<S>> {
    let next = |mut incoming: Incoming<S>| async { Ok(incoming.next().await?.map(|chunk| (chunk, incoming))) };
    Ok(stream::try_unfold(Incoming::new(body, headers, limit)?, next))
}

pub fn announced_length(headers: &HeaderMap) -> Option<u64> {
    headers::text(headers, CONTENT_LENGTH).and_then(|length| length.parse().ok())
}

/// A body's chunks, up to a limit.
struct Incoming<S> {
    chunks: S,
    announced: Option<u64>,
    received: u64,
    limit: u64,
}

impl<S: Stream<Item = Result<Bytes>> + Unpin> Incoming<S> {
    fn new(chunks: S, headers: &HeaderMap, limit: u64) -> Result<Self> {
        if headers::items(headers, CONTENT_ENCODING).any(|coding| !coding.eq_ignore_ascii_case("identity")) {
            return Err(Code::UnsupportedMediaType.because("Send the body without a Content-Encoding."));
        }
        let announced = announced_length(headers);
        within(announced.unwrap_or(0), limit).map(|()| Self { chunks, announced, received: 0, limit })
    }

    async fn next(&mut self) -> Result<Option<Bytes>> {
        let chunk = self.chunks.next().await.transpose()?;
        self.received += chunk.as_ref().map_or(0, Bytes::len) as u64;
        within(self.received, self.limit).map(|()| chunk)
    }

    /// Reads until `bytes` is longer than `length`. Returns whether the body ended first.
    async fn read_past(&mut self, length: usize, bytes: &mut Vec<u8>) -> Result<bool> {
        while bytes.len() <= length {
            match self.next().await? {
                Some(chunk) => bytes.extend_from_slice(&chunk),
                None => return Ok(true),
            }
        }
        Ok(false)
    }
}

fn within(length: u64, limit: u64) -> Result<()> {
    if length > limit {
        Err(Code::TooLarge.because(format!("The body may have at most {limit} bytes.")))
    } else {
        Ok(())
    }
}
