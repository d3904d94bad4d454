//! The headers of a repeatable request.

use super::{Reply, Request};

/// The time at which [`super::contest::START`] sets the clock.
pub const FIRST_SENT: &str = "Wed, 15 Jan 2031 12:00:00 GMT";

impl Request {
    pub fn repeatable(self, id: &str) -> Self {
        self.header("Repeatability-Request-ID", id).header("Repeatability-First-Sent", FIRST_SENT)
    }
}

impl Reply {
    #[track_caller]
    pub fn accepted(self, status: u16) -> Self {
        self.with_result(status, "accepted")
    }

    #[track_caller]
    pub fn rejected(self, status: u16) -> Self {
        self.with_result(status, "rejected")
    }

    #[track_caller]
    fn with_result(self, status: u16, result: &str) -> Self {
        let reply = self.expect(status);
        assert_eq!(reply.header("Repeatability-Result"), Some(result), "{}", reply.text());
        reply
    }
}
