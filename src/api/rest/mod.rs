//! Plain JSON routes under `/rest/{tenant}`. An area lists its [`Route`]s, and each runs in one transaction.

mod call;
mod prepared;
mod replay;
mod route;
mod serve;

use http::StatusCode;
use serde_json::Value;

use crate::base::Result;
use crate::engine::write::Transaction;

pub use call::Call;
pub use route::{Route, Router};
pub use serve::{
    Envelope, RequestParts, RoutedRequest, no_credentials, refusal, refusal_as, refuse_forgery, refuse_unread, respond,
    serve,
};

pub enum Reply {
    Json(StatusCode, Value),
    Empty(StatusCode),
    File {
        blob: i64,
        length: u64,
        content_type: String,
        name: String,
    },
    Redirect(String),
    /// Held back while some work is done in further transactions. Each returns whether more is left.
    After(Box<Reply>, fn(&Transaction) -> Result<bool>),
    /// Its write is still to be made: see [`Reply::prepared`].
    Prepared(prepared::Continuation<prepared::Keep>),
    /// The handler's write is followed by work outside any transaction, which gives the reply.
    Continued(prepared::Continuation<Reply>),
}

impl Reply {
    pub const DONE: Result<Self> = Ok(Self::Empty(StatusCode::NO_CONTENT));
    /// Some routes say 200 with nothing, because their clients expect it.
    pub const BLANK: Result<Self> = Ok(Self::Empty(StatusCode::OK));

    pub fn ok(body: Value) -> Result<Self> {
        Ok(Self::Json(StatusCode::OK, body))
    }

    pub fn created(body: Value) -> Result<Self> {
        Ok(Self::Json(StatusCode::CREATED, body))
    }
}
