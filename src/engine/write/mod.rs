//! Changing rows. Requests, imports and the areas' own code all come through [`Transaction`], so a set's rules hold
//! however a row is reached.

mod access;
mod body;
mod convert;
mod deferral;
mod draft;
mod entry;
mod lookup;
mod media;
mod read;
mod record;
mod rule;
mod staging;
mod statements;
mod transaction;

pub use body::{Entry, Field, Scalar};
pub use convert::{parse, storable, value_of};
pub use deferral::Stage;
pub use draft::{Draft, Written};
pub use entry::{EntryWriter, TEXT};
pub use lookup::Lookup;
pub use media::{Content, PLAIN_TEXT, Upload};
pub use record::{Record, RowOf};
pub(super) use rule::{AnyCreateOnRead, AttachedRule, RuleList, Typed};
pub use rule::{CreateOnRead, Rule};
pub use staging::MOST_UNSTAGED_BYTES;
pub(super) use statements::Templates;
pub use transaction::{Mode, Transaction};
