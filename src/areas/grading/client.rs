//! Calling graders. All tenants share one client, and so its cap on the calls in flight to each host.

use std::sync::Arc;

use super::reply::Page;
use super::request::Request;
use super::settings::Settings;
use crate::engine::Backend;
use crate::jobs::{Failure, Lanes, RetryPolicy, http_client};

/// In all, for a connection that fails or a 5xx.
const TRIES: i64 = 3;

pub struct GraderClient {
    pub settings: Settings,
    /// One for each grader host.
    pub(super) lanes: Lanes,
    http: http_client::Client,
}

impl GraderClient {
    pub fn new(settings: Settings) -> Self {
        Self {
            lanes: Lanes::new(settings.calls_per_host, settings.timeout),
            http: http_client::Client::new(settings.timeout, settings.reply_size),
            settings,
        }
    }

    pub(super) fn retry_policy(&self) -> RetryPolicy {
        let delay = self.settings.retry_after;
        RetryPolicy { first_delay: delay, longest_delay: delay, most_tries: Some(TRIES) }
    }

    /// One try. The caller holds a slot in the host's lane.
    pub(super) async fn call(&self, backend: &Arc<Backend>, request: &Request) -> Result<Page, Failure> {
        let bytes = self.http.fetch(backend, &request.http).await.map_err(failure)?;
        let service_url = request.service_url.clone();
        let asset_origin = self.settings.asset_origin.clone();
        let read = move || Page::read(&String::from_utf8_lossy(&bytes), &service_url, asset_origin.as_ref());
        let page = tokio::task::spawn_blocking(read).await.ok().flatten();
        page.ok_or_else(|| Failure::permanent("The grader's answer is too tangled to read."))
    }

    /// All the tries, while the caller waits.
    pub(super) async fn call_with_retries(
        &self,
        backend: &Arc<Backend>,
        host: &str,
        request: &Request,
    ) -> Result<Page, Failure> {
        let try_once = || async {
            let slot = self.lanes.wait_for_slot(host).await;
            let _slot = slot.ok_or_else(|| Failure::permanent("The grader is too busy."))?;
            self.call(backend, request).await
        };
        self.retry_policy().run(try_once).await
    }
}

/// The learner sees the reason, so it names no address.
fn failure(error: http_client::Error) -> Failure {
    match error {
        http_client::Error::Connection(cause) => {
            tracing::warn!(cause, "a call to a grader failed");
            Failure::transient("The connection to the grader failed.")
        }
        http_client::Error::ServerFault(status) => Failure::transient(format!("The grader answered {status}.")),
        http_client::Error::OtherStatus(status) => Failure::permanent(format!("The grader answered {status}.")),
        http_client::Error::Silence => Failure::permanent("The grader did not answer in time."),
        http_client::Error::TooSlow => Failure::permanent("The grader did not finish its answer in time."),
        http_client::Error::TooLong(most) => {
            Failure::permanent(format!("The grader's answer is longer than {most} bytes."))
        }
        http_client::Error::TooManyRedirects => Failure::permanent("The grader redirects without end."),
    }
}
