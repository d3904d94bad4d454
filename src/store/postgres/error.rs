//! PostgreSQL's errors as the store's.

use std::error::Error as _;

use tokio_postgres::error::SqlState;

use crate::store::Error;

/// The driver's own message says only at what stage it failed.
pub(super) fn cause(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) => refusal.message().to_owned(),
        (None, Some(source)) => format!("{error}: {source}"),
        (None, None) => error.to_string(),
    }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        let message = cause(&error);
        let Some(state) = error.code() else {
            let is_lost =
                error.is_closed() || error.source().is_some_and(<dyn std::error::Error>::is::<std::io::Error>);
            return if is_lost { Self::Unreachable(message) } else { Self::Failed(message) };
        };
        match *state {
            SqlState::T_R_SERIALIZATION_FAILURE | SqlState::T_R_DEADLOCK_DETECTED => Self::Contended,
            SqlState::LOCK_NOT_AVAILABLE => Self::Locked,
            SqlState::QUERY_CANCELED => Self::Interrupted,
            SqlState::UNIQUE_VIOLATION => Self::Duplicate,
            SqlState::FOREIGN_KEY_VIOLATION => Self::Dangling,
            SqlState::DISK_FULL => Self::DiskFull,
            SqlState::RAISE_EXCEPTION => Self::Evaluation(message),
            SqlState::NUMERIC_VALUE_OUT_OF_RANGE => Self::Evaluation("A sum does not fit in an Edm.Int64.".into()),
            SqlState::INVALID_REGULAR_EXPRESSION => Self::Evaluation(format!("The pattern cannot be used: {message}.")),
            SqlState::PROGRAM_LIMIT_EXCEEDED if message.starts_with("index row") => {
                Self::Evaluation("A name is too long to be indexed. Keep it under 2,000 bytes.".into())
            }
            SqlState::READ_ONLY_SQL_TRANSACTION | SqlState::IDLE_IN_TRANSACTION_SESSION_TIMEOUT => {
                Self::Unreachable(message)
            }
            _ => match state.code().get(..2) {
                Some("54") => Self::TooComplex(message),
                // The connection, the server's resources, its operator and its system.
                Some("08" | "53" | "57" | "58") => Self::Unreachable(message),
                _ => Self::Failed(message),
            },
        }
    }
}
