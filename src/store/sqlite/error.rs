//! SQLite's errors as the store's.

use rusqlite::{ErrorCode, ffi};

use crate::store::Error;

/// Marks a routine's message on its way through SQLite, which keeps only text.
pub(super) const ROUTINE_PREFIX: &str = "routine: ";

pub(super) const BAD_PAGES: &str = "some of its pages are missing or overwritten";

const SIZE_COMPLAINTS: [&str; 7] = [
    "too many",
    "too large",
    "too complex",
    "at most 64 tables",
    "Recursion limit",
    "stack overflow",
    "variable number",
];

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let (failure, message) = match &error {
            rusqlite::Error::SqliteFailure(failure, message) => (failure, message.as_deref().unwrap_or_default()),
            rusqlite::Error::SqlInputError { error, msg, .. } => (error, msg.as_str()),
            _ => return Self::Failed(error.to_string()),
        };
        if let Some(reason) = message.strip_prefix(ROUTINE_PREFIX) {
            return Self::Evaluation(reason.to_owned());
        }
        match (failure.code, failure.extended_code.get()) {
            (ErrorCode::DatabaseBusy, _) => Self::Locked,
            (ErrorCode::OperationInterrupted, _) => Self::Interrupted,
            (ErrorCode::DiskFull, _) | (_, ffi::SQLITE_IOERR_WRITE | ffi::SQLITE_IOERR_SHMSIZE) => Self::DiskFull,
            (ErrorCode::NotADatabase, _) => Self::Damaged("its header is not that of a database"),
            (ErrorCode::DatabaseCorrupt, _) => Self::Damaged(BAD_PAGES),
            (ErrorCode::SystemIoFailure, _) => Self::Unusable("the disk reported an error"),
            (ErrorCode::CannotOpen, _) => {
                Self::Unusable("it cannot be opened; check its permissions and the limit on open files")
            }
            (ErrorCode::ReadOnly, _) => Self::Unusable("it is read-only, or has been moved"),
            (_, ffi::SQLITE_CONSTRAINT_PRIMARYKEY | ffi::SQLITE_CONSTRAINT_UNIQUE) => Self::Duplicate,
            (_, ffi::SQLITE_CONSTRAINT_FOREIGNKEY) => Self::Dangling,
            (ErrorCode::TooBig, _) => Self::Evaluation("A text grew too long.".into()),
            _ if message == "integer overflow" => Self::Evaluation("A sum does not fit in an Edm.Int64.".into()),
            (ErrorCode::Unknown, _) if SIZE_COMPLAINTS.iter().any(|complaint| message.contains(complaint)) => {
                Self::TooComplex(message.to_owned())
            }
            _ => Self::Failed(error.to_string()),
        }
    }
}
