//! A reply whose slow part only reads, and so must not hold up the tenant's writes.

use std::path::Path;

use futures_util::future::BoxFuture;

use crate::api::rest::Reply;
use crate::base::Result;
use crate::engine::Session;
use crate::engine::write::Transaction;

pub type Continuation = Box<dyn FnOnce(Session) -> BoxFuture<'static, Result<Reply>> + Send>;

impl Reply {
    /// After the handler, `prepare` runs once as a long read, and is given the folder for temporary files.
    /// No deadline bounds it. Then `keep` writes what it made.
    pub fn prepared<T: Send + 'static>(
        prepare: impl FnOnce(&Transaction, &Path) -> Result<T> + Send + 'static,
        keep: impl Fn(&Transaction, &T) -> Result<Reply> + Send + 'static,
    ) -> Result<Self> {
        Ok(Self::Continued(Box::new(|session| {
            Box::pin(async move {
                let spool = session.backend.spool.clone();
                let made = session.read_long(move |tx| prepare(tx, &spool)).await?;
                session.write(move |tx| keep(tx, &made)).await
            })
        })))
    }
}
