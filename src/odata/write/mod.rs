//! Changing rows. Requests, imports and the areas' own code all come through [`Transaction`], so a
//! set's [`Rules`] hold however a row is reached.

mod convert;
mod entry;
mod media;
mod record;
mod statements;
mod transaction;

pub(super) use convert::{storable, value_of};
pub(super) use entry::{Author, TEXT};
pub use media::{Content, PLAIN_TEXT, Upload};
pub use record::{Draft, Record};
pub(super) use statements::Templates;
pub use transaction::{Mode, Stage, Transaction};

use super::error::Result;

/// What a set demands beyond its declaration. An error undoes the whole request.
pub trait Rules: Sync {
    /// `old` is `None` for a new row.
    fn before_write(&self, _tx: &Transaction, _old: Option<&Record>, _new: &mut Draft) -> Result<()> {
        Ok(())
    }

    fn after_write(&self, _tx: &Transaction, _old: Option<&Record>, _new: &Draft) -> Result<()> {
        Ok(())
    }

    fn before_delete(&self, _tx: &Transaction, _old: &Record) -> Result<()> {
        Ok(())
    }
}

pub struct NoRules;

impl Rules for NoRules {}
