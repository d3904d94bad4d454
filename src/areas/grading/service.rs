//! What grading keeps for one tenant while a server runs.

use std::sync::Arc;

use super::client::GraderClient;
use super::delivery::SubmissionDelivery;
use crate::engine::Session;
use crate::jobs::OutboxJob;

pub struct GradingService {
    pub client: &'static GraderClient,
    /// Acts as the server itself.
    pub session: Session,
    /// The worker runs it, and a request that waits for a first try uses it too.
    pub job: Arc<OutboxJob<SubmissionDelivery>>,
}

impl GradingService {
    pub fn new(client: &'static GraderClient, session: Session) -> Self {
        let job = Arc::new(OutboxJob::new(session.clone(), SubmissionDelivery(client)));
        Self { client, session, job }
    }
}
