//! What can go wrong in the store, in terms that callers can act on.

use std::io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};

use crate::base::shares::Shortage;
use crate::base::{self, Code};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("another program is writing to this tenant; try again when it has finished")]
    Locked,
    #[error("a long read, such as a download or a backup, is still using the old data")]
    LongRead,
    /// A serialization failure or a deadlock.
    #[error("other writes to the same rows kept getting ahead of this one")]
    Contended,
    #[error("the database cannot be reached: {0}")]
    Unreachable(String),
    #[error("the database was lost during the commit, so the change may or may not have been made")]
    InDoubt,
    #[error("too many requests are waiting")]
    Overloaded,
    #[error("storing the media stalled for so long that it was given up; send it again")]
    Stalled,
    /// Names the kind of work.
    #[error("you already have as many {0} in progress as one caller may")]
    OverShare(&'static str),
    #[error("there is no memory free for this reply until earlier ones have been read")]
    NoRoomForReply,
    #[error("the queries inside a write ran past their time limit")]
    SlowQueryInWrite,
    #[error("the query was interrupted")]
    Interrupted,
    #[error("the query is too big for the database: {0}")]
    TooComplex(String),
    /// A [`super::Routine`] or an aggregate refused the values that it met.
    #[error("{0}")]
    Evaluation(String),
    #[error("a row with that key exists already")]
    Duplicate,
    /// A foreign key is violated.
    #[error("a row refers to one that does not exist")]
    Dangling,
    /// SQLite does not tell these apart.
    #[error("the disk is full or failing, or a file has reached its size limit")]
    DiskFull,
    #[error("the database file is damaged: {0}; restore the tenant from a backup")]
    Damaged(&'static str),
    #[error("the database file cannot be used: {0}")]
    Unusable(&'static str),
    #[error("the database file or its log has been moved away or replaced")]
    Moved,
    #[error("the data has format {found}, and this program reads formats up to {known}; upgrade the program")]
    NewerFormat { found: usize, known: usize },
    #[error("the migration to format {format} failed, and nothing was changed: {cause}")]
    Migration { format: usize, cause: String },
    /// A tenant id, a path or a setting cannot be used. The message is for the operator.
    #[error("{0}")]
    Refused(String),
    #[error("the database failed: {0}")]
    Failed(String),
}

impl Error {
    pub(super) fn short_of(work: &'static str) -> impl Fn(Shortage) -> Self {
        move |shortage| if shortage == Shortage::OwnShare { Self::OverShare(work) } else { Self::Overloaded }
    }

    /// Returns the format that was `found`, unless it is newer than the program's.
    pub(super) fn unless_known(found: usize, known: usize) -> Result<usize> {
        if found > known { Err(Self::NewerFormat { found, known }) } else { Ok(found) }
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(panic: tokio::task::JoinError) -> Self {
        Self::Failed(panic.to_string())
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

impl From<Error> for base::Error {
    fn from(error: Error) -> Self {
        use Error as Store;
        match error {
            Store::Evaluation(reason) => Code::EvaluationFailed.because(reason),
            Store::TooComplex(_) => Code::TooComplex.because("The query has too many parts. Split it into several."),
            Store::Interrupted => {
                Code::QueryTimeout.because("The query ran past its time limit. Ask for less at once.")
            }
            Store::SlowQueryInWrite => Code::QueryTimeout.because(format!(
                "Nothing was changed: {error}. Send the reading as a request of its own, or fewer requests in one change set. \
                 The limit is the server's --write-query-timeout-ms."
            )),
            Store::Duplicate | Store::Dangling => Code::Conflict.because(format!("Nothing was changed: {error}.")),
            Store::Locked
            | Store::Contended
            | Store::LongRead
            | Store::Overloaded
            | Store::Stalled
            | Store::OverShare(_)
            | Store::NoRoomForReply
            | Store::DiskFull => Code::Unavailable.because(format!("Nothing was changed: {error}.")),
            // The cause may name the database's host or user, so it is for the log alone.
            Store::Unreachable(cause) => {
                tracing::warn!(cause, "the database cannot be reached");
                Code::Unavailable.because("Nothing was changed: the database cannot be reached.")
            }
            Store::InDoubt => Code::Unavailable.because(format!("Read before you try again: {error}.")),
            Store::Damaged(_) | Store::Unusable(_) | Store::Moved | Store::NewerFormat { .. } => {
                Code::Unavailable.because(format!("This tenant needs its operator: {error}."))
            }
            Store::Migration { format, cause } => {
                tracing::error!(format, cause, "a migration failed");
                Code::Unavailable
                    .because(format!("This tenant needs its operator: the migration to format {format} failed."))
            }
            Store::Refused(_) | Store::Failed(_) => Code::InternalError.because(error.to_string()),
        }
    }
}

impl From<std::io::Error> for base::Error {
    fn from(error: std::io::Error) -> Self {
        Error::from(error).into()
    }
}
