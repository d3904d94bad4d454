//! A reply whose slow part only reads, and so must not hold up the tenant's writes.

use std::path::Path;

use futures_util::future::BoxFuture;

use crate::api::rest::Reply;
use crate::base::Result;
use crate::engine::Session;
use crate::engine::arrivals::Allowance;
use crate::engine::write::{Content, Transaction};

pub type Continuation<T> = Box<dyn FnOnce(Session) -> BoxFuture<'static, Result<T>> + Send>;
/// The write that stores what was prepared.
pub type Keep = Box<dyn Fn(&Transaction) -> Result<Reply> + Send>;

impl Reply {
    /// After the handler, `prepare` runs once as a long read. No deadline bounds it. Then `keep` writes what it made.
    pub fn prepared<T: Send + 'static>(
        prepare: impl FnOnce(&Transaction) -> Result<T> + Send + 'static,
        keep: impl Fn(&Transaction, &T) -> Result<Reply> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self::Prepared(Box::new(|session| {
            Box::pin(async move {
                let made = session.read_long(prepare).await?;
                Ok(Box::new(move |tx: &Transaction| keep(tx, &made)) as Keep)
            })
        })))
    }

    /// The same, where `prepare` makes a file in the folder that it is given. If that is within `allowance`, it is
    /// staged before `keep` runs.
    pub fn prepared_file<T: Send + 'static>(
        allowance: Allowance,
        prepare: impl FnOnce(&Transaction, &Path) -> Result<(Content, T)> + Send + 'static,
        keep: impl Fn(&Transaction, &Content, &T) -> Result<Reply> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self::Prepared(Box::new(|session| {
            Box::pin(async move {
                let spool = session.backend.spool.clone();
                let (mut file, details) = session.read_long(move |tx| prepare(tx, &spool)).await?;
                let arrival = session.backend.arrivals.begin(allowance);
                arrival.add(file.pending_length()?)?;
                session.backend.stage_files(session.requester, vec![&mut file]).await?;
                Ok(Box::new(move |tx: &Transaction| {
                    // The file counts as arriving until it is stored.
                    let _arrival = &arrival;
                    keep(tx, &file, &details)
                }) as Keep)
            })
        })))
    }
}
