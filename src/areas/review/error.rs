//! The area's errors. Some have a label, which Sunbird's envelope reports as `err`.

use crate::base::{Code, Error, Result};

/// An argument, or the error from parsing it. A rule raises that error only when it needs the value, so that
/// a request with several faults is refused for the one that has precedence.
pub type Parsed<T> = Result<T>;

fn labelled(code: Code, label: &'static str, message: impl Into<String>) -> Error {
    Error { label: Some(label), ..code.because(message) }
}

pub fn invalid(message: impl Into<String>) -> Error {
    Code::InvalidValue.because(message)
}

pub fn forbidden(message: impl Into<String>) -> Error {
    Code::Forbidden.because(message)
}

pub fn missing_key() -> Error {
    labelled(Code::InvalidValue, "ERR_INVALID_REQUEST", "Send the content's current versionKey with an edit.")
}

pub fn stale_key() -> Error {
    labelled(Code::StaleStamp, "CLIENT_ERROR", "Invalid version Key")
}

pub fn restricted(field: &str) -> Error {
    labelled(Code::InvalidValue, "ERROR_RESTRICTED_PROP", format!("The server sets {field}. Leave it out."))
}

pub fn blank_publisher() -> Error {
    labelled(Code::InvalidValue, "ERR_CONTENT_BLANK_PUBLISHER", "Send your user id as content.lastPublishedBy.")
}

pub fn exists(message: String) -> Error {
    labelled(Code::Conflict, "ERR_CONTRIBUTION_EXISTS", message)
}

pub fn wrong_state(message: impl Into<String>) -> Error {
    labelled(Code::Conflict, "ERR_CONTRIBUTION_INVALID_STATE", message)
}

pub fn bad_levels(message: impl Into<String>) -> Error {
    labelled(Code::InvalidValue, "ERR_REVIEW_CONFIG", message)
}
