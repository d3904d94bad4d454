//! How much one request may ask for. Each is a setting of `serve`.

use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Limits {
    pub url_length: usize,
    pub nesting: usize,
    pub expand_depth: usize,
    pub phrase_words: usize,
    pub legacy_page_size: u64,
    pub page_size: u64,
    pub largest_page_size: u64,
    pub entities: u64,
    pub body: usize,
    pub anonymous_body: usize,
    pub body_values: usize,
    pub media: u64,
    /// The bytes that one user may have stored.
    pub storage: u64,
    pub package_lifetime: Duration,
    /// Characters in a name, a comment or the like.
    pub text_length: usize,
    /// Characters in a marked-up copy of a whole document.
    pub markup_length: usize,
    pub lease: Duration,
    pub batch_requests: usize,
    pub query_time: Duration,
    /// How long after it was first sent a repeatable request may be retried.
    pub repeat_window: Duration,
    /// The bytes of a reply's body that are kept for a retry.
    pub stored_reply: usize,
    pub user_stored_replies: u64,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        url_length: 60 << 10,
        nesting: 64,
        expand_depth: 5,
        phrase_words: 500,
        legacy_page_size: 100,
        page_size: 1_000,
        largest_page_size: 10_000,
        entities: 100_000,
        body: 16 << 20,
        anonymous_body: 64 << 10,
        body_values: 250_000,
        media: 256 << 20,
        storage: 20 << 30,
        package_lifetime: Duration::from_hours(7 * 24),
        text_length: 100_000,
        markup_length: 4_000_000,
        lease: Duration::from_hours(30 * 24),
        batch_requests: 1_000,
        query_time: Duration::from_secs(10),
        repeat_window: Duration::from_hours(24),
        stored_reply: 1 << 20,
        user_stored_replies: 256 << 20,
    };
}
