//! Plain JSON routes under `/rest/{tenant}`. An area lists its [`Route`]s, and each runs in one transaction.

mod call;
mod input;
mod prepared;
mod route;
mod serve;
mod session;
mod shape;

use http::StatusCode;
use serde_json::Value;

pub use call::Call;
pub use input::{EntityId, Object};
pub use route::{Route, Router};
pub use serve::{
    Asked, Envelope, Visit, no_credentials, refusal, refusal_as, refuse_forgery, refuse_reporter, respond, serve,
    turn_away,
};
pub use session::{Session, caller};
pub use shape::{Field, Shape, check_etag, etag, time_text};

use crate::odata::Result;
use crate::odata::write::Transaction;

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
    /// Still to be made: see [`Reply::prepared`].
    Continued(prepared::Continuation),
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

/// The full name that Synapse clients know a type by.
pub fn concrete_type(name: &str) -> String {
    format!("org.sagebionetworks.repo.model.{name}")
}
