//! What can go wrong in the store, in terms that callers can act on.

use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};

use rusqlite::{ErrorCode, ffi};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("another program is writing to this tenant; try again when it has finished")]
    Locked,
    #[error("a long read, such as a download or a backup, is still using the old data")]
    LongRead,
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
    /// SQLite does not tell these apart.
    #[error("the disk is full or failing, or a file has reached its size limit")]
    DiskFull,
    #[error("the database file is damaged: {0}; restore the tenant from a backup")]
    Damaged(&'static str),
    #[error("the database file cannot be used: {0}")]
    Unusable(&'static str),
    #[error("the data has format {found}, and this program reads formats up to {known}; upgrade the program")]
    NewerFormat { found: usize, known: usize },
    #[error("{0}")]
    Folder(String),
    #[error("the database failed: {0}")]
    Failed(String),
}

/// Marks a routine's message on its way through SQLite, which keeps only text.
pub(super) const ROUTINE_MARK: &str = "routine: ";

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
        if let Some(reason) = message.strip_prefix(ROUTINE_MARK) {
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

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        match error.downcast::<Self>() {
            // One of ours that has passed through a reader.
            Ok(ours) => ours,
            Err(error) if matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge) => Self::DiskFull,
            Err(error) => Self::Failed(error.to_string()),
        }
    }
}
