//! A client's word that it will not retry some of its repeatable requests, whose records can then go.

use bytes::Bytes;
use http::{Method, Response, StatusCode};
use percent_encoding::percent_decode_str;

use super::{Body, Endpoint, Head, negotiate, repeatability, reply};
use crate::base::Result;
use crate::engine::{Version, repeats};
use crate::store::{Db, Store};

#[derive(Clone)]
pub(super) enum Cleanup {
    Request(String),
    Client(String),
}

impl Cleanup {
    pub fn asked_by(head: &Head, ceiling: Version) -> Option<Self> {
        if head.method != Method::DELETE || ceiling.is_legacy() {
            return None;
        }
        let (segment, id) = head.path.split_once('/')?;
        let id = repeatability::normalise(&percent_decode_str(id).decode_utf8_lossy());
        match &*percent_decode_str(segment).decode_utf8_lossy() {
            "$RepeatableRequestWithRequestID" => Some(Self::Request(id)),
            // The specification has the first spelling, and its vocabulary the second.
            "$RepeatableRequestWithClientID" | "$RepeatableRequestsWithClientID" => Some(Self::Client(id)),
            _ => None,
        }
    }

    pub async fn run(self, store: &Store, endpoint: &Endpoint, head: &Head) -> Result<Response<Body>> {
        let version = negotiate::version(endpoint.ceiling, &head.headers)?;
        repeatability::refuse_if_asked(&head.method, &head.headers, endpoint.limits, "Removing records")?;
        let owner = repeatability::owner(&endpoint.caller);
        let remove_some = move |db: &Db| match &self {
            Self::Request(id) => repeats::forget_request(db, &owner, id).map(|()| false),
            Self::Client(id) => repeats::forget_client(db, &owner, id),
        };
        while store.writer.write(endpoint.requester(), remove_some.clone()).await? {}
        Ok(reply::labelled(version, StatusCode::NO_CONTENT, None, Body::Whole(Bytes::new())))
    }
}
