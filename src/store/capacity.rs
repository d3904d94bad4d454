//! How much work a tenant takes on at once, and how much of that may be one requester's.

use std::time::Duration;

use crate::base::shares::Shares;

#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub long_reads: usize,
    pub waiting_reads: usize,
    pub streams: usize,
    pub waiting_writes: usize,
    /// To PostgreSQL: this many for quick reads, and as many for writes.
    pub connections: usize,
    pub share_percent: usize,
    /// See [`super::Db::rationed`].
    pub query_time_in_write: Duration,
    /// The bytes of an SQLite tenant's disk that only [`super::Db::use_reserve`] opens.
    pub disk_reserve: u64,
}

impl Capacity {
    #[cfg(test)]
    pub const FOR_TESTS: Self = Self {
        long_reads: 1,
        waiting_reads: 1,
        streams: 1,
        waiting_writes: 1,
        connections: 2,
        share_percent: 100,
        query_time_in_write: Duration::from_secs(10),
        disk_reserve: 0,
    };

    pub(super) fn shares_of(&self, size: usize) -> Shares {
        Shares::new(size, self.share_percent)
    }

    /// A long read can keep its place for seconds, so a requester gets half a share, and it takes more to fill them all.
    pub(super) fn shared_long_reads(&self) -> Shares {
        let is_shared = self.share_percent < 100;
        Shares::new(self.long_reads, if is_shared { (self.share_percent / 2).max(1) } else { 100 })
    }

    /// A connection is held only briefly, so a requester may use all but the share that is left for the others.
    pub(super) fn shared_connections(&self) -> Shares {
        Shares::new(self.connections, self.share_percent.max(100 - self.share_percent))
    }
}
