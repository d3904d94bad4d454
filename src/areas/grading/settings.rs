//! The settings that all tenants share.

use std::time::Duration;

use super::jwt;

pub struct Settings {
    /// Where graders reach us, without a final slash.
    pub callback_base: String,
    /// Stands in for a grader's own scheme, host and port in the addresses that browsers get.
    pub asset_origin: Option<url::Url>,
    /// To connect, and for each read.
    pub timeout: Duration,
    pub retry_after: Duration,
    pub resend_after: Duration,
    pub reply_size: usize,
    pub calls_per_host: usize,
    pub keys: jwt::Keys,
}
