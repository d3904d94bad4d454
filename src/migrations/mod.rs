//! What each format's tables are, and how a tenant gets from one format to the next.

mod format_1;

use crate::store::{Db, Result};

pub const ALL: &[fn(&Db) -> Result<()>] = &[format_1::create];
