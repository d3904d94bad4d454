//! Changing rows. Requests, imports and the areas' own code all come through [`Transaction`], so a
//! set's [`Rules`] hold however a row is reached.

mod body;
mod convert;
mod entry;
mod lookup;
mod media;
mod record;
mod statements;
mod transaction;

pub use body::{Entry, Field, Scalar};
pub use convert::parse;
pub use convert::{storable, value_of};
pub use entry::{Author, TEXT};
pub use lookup::Lookup;
pub use media::{Content, PLAIN_TEXT, Upload};
pub use record::{Draft, Record};
pub use statements::Templates;
pub use transaction::{Mode, Stage, Transaction};

use crate::base::Result;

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

    /// For media that is closed to some who may see its entity.
    fn before_media_read(&self, _tx: &Transaction, _record: &Record) -> Result<()> {
        Ok(())
    }
}

/// A set's own rules come first, and then those by which other areas follow it.
impl Rules for Vec<&'static dyn Rules> {
    fn before_write(&self, tx: &Transaction, old: Option<&Record>, new: &mut Draft) -> Result<()> {
        self.iter().try_for_each(|rules| rules.before_write(tx, old, new))
    }

    fn after_write(&self, tx: &Transaction, old: Option<&Record>, new: &Draft) -> Result<()> {
        self.iter().try_for_each(|rules| rules.after_write(tx, old, new))
    }

    fn before_delete(&self, tx: &Transaction, old: &Record) -> Result<()> {
        self.iter().try_for_each(|rules| rules.before_delete(tx, old))
    }

    fn before_media_read(&self, tx: &Transaction, record: &Record) -> Result<()> {
        self.iter().try_for_each(|rules| rules.before_media_read(tx, record))
    }
}
