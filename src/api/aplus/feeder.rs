//! Keeps the multipart reader's buffer small. Left alone, it reads ahead of the part that it is on, and holds a
//! preamble or a part's headers whole.

use std::sync::Arc;
use std::task::{Poll, ready};

use bytes::Bytes;
use futures_util::{Stream, StreamExt, stream};
use parking_lot::Mutex;

use crate::base::{Code, Result};

const LONGEST_FRAMING: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Feeder(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// Bytes since the reader last handed anything over.
    fed: usize,
    /// Whether the reader may have enough to go on with. It is then made to try before it gets more.
    may_have_enough: bool,
}

impl Feeder {
    pub fn feed<S: Stream<Item = Result<Bytes>>>(&self, chunks: S) -> impl Stream<Item = Result<Bytes>> + use<S> {
        let (state, mut chunks) = (Arc::clone(&self.0), Box::pin(chunks));
        stream::poll_fn(move |context| {
            let mut state = state.lock();
            if std::mem::take(&mut state.may_have_enough) {
                context.waker().wake_by_ref();
                return Poll::Pending;
            }
            if state.fed > LONGEST_FRAMING {
                let problem = format!("The form has over {LONGEST_FRAMING} bytes in a row outside its fields.");
                return Poll::Ready(Some(Err(Code::TooLarge.because(problem))));
            }
            let chunk = ready!(chunks.poll_next_unpin(context));
            state.fed += chunk.iter().flatten().map(Bytes::len).sum::<usize>();
            state.may_have_enough = true;
            Poll::Ready(chunk)
        })
    }

    /// Says that the reader has handed something over: a part's start, its end, or some of its bytes.
    pub fn note_progress(&self) {
        *self.0.lock() = State { fed: 0, may_have_enough: true };
    }
}
