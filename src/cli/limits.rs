//! The settings of `serve` that limit what callers may ask for.

use std::time::Duration;

use clap::{Args, value_parser};

use super::serve::between;
use crate::engine::{BodyMemory, Limits};
use crate::store::{Capacity, DEFAULT_DISK_RESERVE};

const DEFAULT: Limits = Limits::DEFAULT;
/// Enough for several users to have a share each, on a machine with few cores.
const FEWEST_LONG_QUERIES: usize = 16;

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitOptions {
    /// Bytes in a URL
    #[arg(long, value_name = "N", default_value_t = DEFAULT.url_length, value_parser = between(100, 61_440))]
    max_url_length: usize,
    /// Nesting of brackets, JSON or XML
    #[arg(long, value_name = "N", default_value_t = DEFAULT.nesting, value_parser = between(1, 128))]
    max_nesting: usize,
    /// Levels of $expand
    #[arg(long, value_name = "N", default_value_t = DEFAULT.expand_depth, value_parser = between(1, 32))]
    max_expand_depth: usize,
    /// Words in a phrase of $search
    #[arg(long, value_name = "N", default_value_t = DEFAULT.phrase_words, value_parser = between(1, 4_000))]
    max_phrase_words: usize,
    /// Entities in a page on v2 and v3
    #[arg(long, value_name = "N", default_value_t = DEFAULT.legacy_page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    legacy_page_size: u64,
    /// Entities in a page on v4
    #[arg(long, value_name = "N", default_value_t = DEFAULT.page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    page_size: u64,
    /// The largest page that a client may prefer
    #[arg(long, value_name = "N", default_value_t = DEFAULT.largest_page_size, value_parser = value_parser!(u64).range(1..=1_000_000))]
    max_page_size: u64,
    /// Entities in one reply, expansions included
    #[arg(long, value_name = "N", default_value_t = DEFAULT.entities, value_parser = value_parser!(u64).range(1..=10_000_000))]
    max_entities: u64,
    /// Bytes in a structured body
    #[arg(long, value_name = "N", default_value_t = DEFAULT.body, value_parser = between(1, 48 << 20))]
    max_body_size: usize,
    /// Bytes in a structured body from someone who has not signed in
    #[arg(long, value_name = "N", default_value_t = DEFAULT.anonymous_body, value_parser = between(1, 48 << 20))]
    max_anonymous_body_size: usize,
    /// JSON values, or XML elements and attributes, in a body
    #[arg(long, value_name = "N", default_value_t = DEFAULT.body_values, value_parser = between(1, 10_000_000))]
    max_body_values: usize,
    /// Bytes of memory for all the bodies that are being read or worked on
    #[arg(long, value_name = "N", default_value_t = 320 << 20, value_parser = between(1 << 20, 1 << 40))]
    max_body_memory: usize,
    /// Milliseconds that a body waits for memory
    #[arg(long, value_name = "N", default_value_t = 30_000, value_parser = value_parser!(u64).range(..=86_400_000))]
    body_wait_ms: u64,
    /// Bytes of memory for all the large replies that clients have yet to read
    #[arg(long, value_name = "N", default_value_t = 384 << 20, value_parser = between(1 << 20, 1 << 40))]
    max_reply_memory: usize,
    /// Bytes in uploaded media
    #[arg(long, value_name = "N", default_value_t = DEFAULT.media, value_parser = value_parser!(u64).range(1..))]
    max_media_size: u64,
    /// Bytes that one user may have stored
    #[arg(long, value_name = "N", default_value_t = DEFAULT.storage, value_parser = value_parser!(u64).range(1..))]
    max_user_storage: u64,
    /// Bytes of the data folder's disk that are kept for signing in and freeing space when it is full
    #[arg(long, value_name = "N", default_value_t = DEFAULT_DISK_RESERVE)]
    disk_reserve: u64,
    /// Hours for which a download package is kept
    #[arg(long, value_name = "N", default_value_t = DEFAULT.package_lifetime.as_secs() / 3_600, value_parser = value_parser!(u64).range(1..=1_000_000))]
    package_lifetime_hours: u64,
    /// Characters in a comment, a name or any other text property of the scoring sets
    #[arg(long, value_name = "N", default_value_t = DEFAULT.text_length, value_parser = between(1, 48 << 20))]
    max_text_length: usize,
    /// Characters in a ScoringResult's Annotated
    #[arg(long, value_name = "N", default_value_t = DEFAULT.markup_length, value_parser = between(1, 48 << 20))]
    max_annotated_length: usize,
    /// Seconds for which a claim may lock a task
    #[arg(long, value_name = "N", default_value_t = DEFAULT.lease.as_secs(), value_parser = value_parser!(u64).range(1..=i32::MAX as u64))]
    max_lease_seconds: u64,
    /// Requests in a batch
    #[arg(long, value_name = "N", default_value_t = DEFAULT.batch_requests, value_parser = between(1, 100_000))]
    max_batch_requests: usize,
    /// Hours for which a repeatable request can be retried
    #[arg(long, value_name = "N", default_value_t = DEFAULT.repeat_window.as_secs() / 3_600, value_parser = value_parser!(u64).range(1..=100_000))]
    repeat_window_hours: u64,
    /// Bytes of a repeatable request's reply that are kept for a retry
    #[arg(long, value_name = "N", default_value_t = DEFAULT.stored_reply, value_parser = between(0, 64 << 20))]
    max_stored_reply: usize,
    /// Bytes in all the replies of 8 KiB or more that are kept for one user's retries
    #[arg(long, value_name = "N", default_value_t = DEFAULT.user_stored_replies)]
    max_user_stored_replies: u64,
    /// Milliseconds in one query, or in all the requests of a batch
    #[arg(long, value_name = "N", default_value_t = DEFAULT.query_time.as_millis() as u64, value_parser = value_parser!(u64).range(1..))]
    query_timeout_ms: u64,
    /// Milliseconds in all the queries inside one write, such as its $expand
    #[arg(long, value_name = "N", default_value_t = 250, value_parser = value_parser!(u64).range(1..))]
    write_query_timeout_ms: u64,
    /// Milliseconds that a client may take over its headers, or over 16 KiB of a body or a reply
    #[arg(long, value_name = "N", default_value_t = 30_000, value_parser = value_parser!(u64).range(1..=86_400_000))]
    client_timeout_ms: u64,
    /// Long queries that a tenant runs at once [default: two a core, and at least 16]
    #[arg(long, value_name = "N", value_parser = between(1, 256))]
    max_long_queries: Option<usize>,
    /// Long queries that may wait their turn
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = between(0, 100_000))]
    max_waiting_queries: usize,
    /// CSV downloads that a tenant sends at once
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = between(1, 256))]
    max_downloads: usize,
    /// Connections to PostgreSQL that a tenant uses for quick reads, and again for writes
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = between(1, 128))]
    max_connections: usize,
    /// Writes that may wait their turn
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = between(1, 100_000))]
    max_waiting_writes: usize,
    /// The percentage that one user may take of the memory, long queries, downloads and places to wait
    #[arg(long, value_name = "PERCENT", default_value_t = 25, value_parser = between(1, 100))]
    user_share: usize,
}

impl LimitOptions {
    pub fn limits(&self) -> Limits {
        Limits {
            url_length: self.max_url_length,
            nesting: self.max_nesting,
            expand_depth: self.max_expand_depth,
            phrase_words: self.max_phrase_words,
            legacy_page_size: self.legacy_page_size,
            page_size: self.page_size,
            largest_page_size: self.max_page_size,
            entities: self.max_entities,
            body: self.max_body_size,
            anonymous_body: self.max_anonymous_body_size,
            body_values: self.max_body_values,
            media: self.max_media_size,
            text_length: self.max_text_length,
            markup_length: self.max_annotated_length,
            lease: Duration::from_secs(self.max_lease_seconds),
            storage: self.max_user_storage,
            package_lifetime: Duration::from_hours(self.package_lifetime_hours),
            batch_requests: self.max_batch_requests,
            query_time: Duration::from_millis(self.query_timeout_ms),
            repeat_window: Duration::from_hours(self.repeat_window_hours),
            stored_reply: self.max_stored_reply,
            user_stored_replies: self.max_user_stored_replies,
        }
    }

    pub fn patience(&self) -> Duration {
        Duration::from_millis(self.client_timeout_ms)
    }

    pub fn body_memory(&self) -> BodyMemory {
        BodyMemory::new(
            self.max_body_memory,
            self.max_reply_memory,
            self.user_share,
            Duration::from_millis(self.body_wait_ms),
        )
    }

    pub fn capacity(&self) -> Capacity {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Capacity {
            long_reads: self.max_long_queries.unwrap_or((2 * cores).max(FEWEST_LONG_QUERIES)),
            waiting_reads: self.max_waiting_queries,
            streams: self.max_downloads,
            waiting_writes: self.max_waiting_writes,
            connections: self.max_connections,
            disk_reserve: self.disk_reserve,
            share_percent: self.user_share,
            query_time_in_write: Duration::from_millis(self.write_query_timeout_ms),
        }
    }
}
