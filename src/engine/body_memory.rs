//! The memory that a server lets the bodies of requests and replies take, over all its tenants.

use std::time::Duration;

use crate::base::shares::{Portion, Requester, Shares};
use crate::base::{Code, Result};
use crate::store;

/// A body takes room first for its bytes as they arrive, and then for all that is made of them. Each stage has a part
/// of the budget to itself. Otherwise bodies that have arrived could fill it, and each wait for the others to leave.
pub struct BodyMemory {
    arriving: Stage,
    parsed: Stage,
    longest_wait: Duration,
    replies: Shares,
}

/// Small bodies have room of their own, so that they never queue behind large ones.
struct Stage {
    largest_small: usize,
    small: Shares,
    large: Shares,
}

impl BodyMemory {
    /// The bytes in the longest body that counts as small while it arrives.
    pub const SMALL_BODY: usize = 64 << 10;
    const SMALL_PARSED_BODY: usize = 1 << 20;
    /// A reply of up to this many bytes needs no room, since the socket takes it at once.
    pub const SMALL_REPLY: usize = 256 << 10;

    /// A requester may hold `share_percent` of each part of `size`, and of `for_replies`.
    pub fn new(size: usize, for_replies: usize, share_percent: usize, longest_wait: Duration) -> Self {
        let tenths = |count: usize| Shares::new(size / 10 * count, share_percent);
        Self {
            arriving: Stage { largest_small: Self::SMALL_BODY, small: tenths(1), large: tenths(3) },
            parsed: Stage { largest_small: Self::SMALL_PARSED_BODY, small: tenths(1), large: tenths(5) },
            longest_wait,
            replies: Shares::new(for_replies, share_percent),
        }
    }

    pub async fn for_arriving(&self, requester: Requester, bytes: usize) -> Result<Portion> {
        self.wait_for(&self.arriving, requester, bytes).await
    }

    pub async fn for_parsing(&self, requester: Requester, bytes: usize) -> Result<Portion> {
        self.wait_for(&self.parsed, requester, bytes).await
    }

    /// A reply is in memory already, so waiting would save none.
    pub fn for_reply(&self, requester: Requester, bytes: usize) -> Result<Portion> {
        self.replies.try_take(requester, bytes).map_err(|_| store::Error::NoRoomForReply.into())
    }

    /// Making a large reply takes several times its size, so one that is likely to be refused is better not made.
    pub fn is_short_for_replies(&self, requester: Requester) -> bool {
        self.replies.is_nearly_used_by(requester)
    }

    async fn wait_for(&self, stage: &Stage, requester: Requester, bytes: usize) -> Result<Portion> {
        let shares = if bytes <= stage.largest_small { &stage.small } else { &stage.large };
        tokio::time::timeout(self.longest_wait, shares.take(requester, bytes)).await.map_err(|_| {
            Code::Unavailable
                .because("Nothing was changed: there is no memory free for this body. Send fewer large bodies at once.")
        })
    }
}
