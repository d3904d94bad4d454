//! What can go wrong in the store, in terms that callers can act on.

use rusqlite::{ErrorCode, ffi};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("another program is writing to this tenant; try again when it has finished")]
    Locked,
    #[error("too many requests are waiting")]
    Overloaded,
    #[error("the query was interrupted")]
    Interrupted,
    #[error("the query is too big for the database: {0}")]
    TooComplex(String),
    /// A [`super::Routine`] or an aggregate refused the values that it met.
    #[error("{0}")]
    Evaluation(String),
    #[error("a row with that key exists already")]
    Duplicate,
    #[error("a row refers to one that does not exist")]
    Dangling,
    #[error("the disk is full")]
    DiskFull,
    #[error("the data has format {found}, and this program reads formats up to {known}; upgrade the program")]
    NewerFormat { found: usize, known: usize },
    #[error("{0}")]
    Folder(String),
    #[error("the database failed: {0}")]
    Failed(String),
}

/// Marks a routine's message on its way through SQLite, which keeps only text.
pub(super) const ROUTINE_MARK: &str = "routine: ";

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
        if let Some(reason) = message.strip_prefix(ROUTINE_MARK) {
            return Self::Evaluation(reason.to_owned());
        }
        match (failure.code, failure.extended_code.get()) {
            (ErrorCode::DatabaseBusy, _) => Self::Locked,
            (ErrorCode::OperationInterrupted, _) => Self::Interrupted,
            (ErrorCode::DiskFull, _) => Self::DiskFull,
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

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.kind() {
            std::io::ErrorKind::StorageFull => Self::DiskFull,
            _ => Self::Failed(error.to_string()),
        }
    }
}
