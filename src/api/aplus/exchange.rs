//! A request that has found its route.

use std::net::IpAddr;

use http::header::{ACCEPT, AUTHORIZATION};

use super::routes::Route;
use crate::engine::model::Caller;
use crate::odata::protocol::Head;

pub struct Exchange {
    pub route: Route,
    /// Of the exercise or the submission.
    pub id: i64,
    pub head: Head,
    /// Whom the credentials name, if the route [`Route::takes_credentials`] and there were any.
    pub caller: Option<Caller>,
    /// This tenant's `/rest` root as the caller reaches it, without a final slash.
    pub root: String,
    /// The client's address, unless a trusted proxy gave something else for it.
    pub source: Option<IpAddr>,
}

impl Exchange {
    /// An empty value counts as absent.
    pub(super) fn query(&self, wanted: &str) -> Option<String> {
        self.query_values(wanted).find(|value| !value.is_empty())
    }

    pub(super) fn query_values(&self, wanted: &str) -> impl Iterator<Item = String> {
        let pairs = url::form_urlencoded::parse(self.head.query.as_bytes());
        pairs.filter(move |(name, _)| name == wanted).map(|(_, value)| value.into_owned())
    }

    pub(super) fn is_from_browser(&self) -> bool {
        let mut accepted = self.head.headers.get_all(ACCEPT).iter();
        accepted.any(|header| header.to_str().is_ok_and(|types| types.contains("text/html")))
    }

    pub(super) fn bearer_token(&self) -> Option<&str> {
        let (scheme, token) = self.head.headers.get(AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
        scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
    }
}
