//! Format 1.

mod access;
mod audit;
mod challenges;
mod directory;
mod governance;
mod grading;
mod notify;
mod review;
mod scoring;

use crate::store::{self, Db, blobs, outbox};

pub fn create(db: &Db) -> store::Result<()> {
    blobs::create_tables(db)?;
    outbox::create_table(db)?;
    access::create_tables(db)?;
    audit::create_table(db)?;
    scoring::create_tables(db)?;
    directory::create_tables(db)?;
    notify::create_table(db)?;
    governance::create_tables(db)?;
    challenges::create_tables(db)?;
    grading::create_tables(db)?;
    review::create_tables(db)
}
