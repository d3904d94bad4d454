//! The first several faults of a load, so that they can all be mended before it is tried again.

use super::{Row, Table, plain_name};
use crate::base::{Code, Error, Result};

const MOST: usize = 10;

#[derive(Default)]
pub struct Faults(Vec<String>);

impl Faults {
    /// With no `place`, the column is the one that the error is about. Fails once there is no use going on.
    pub fn note(&mut self, table: &Table, row: &Row, place: Option<usize>, error: Error) -> Result<()> {
        if error.code.status() >= 500 {
            return Err(error);
        }
        let target = error.target.as_deref().map(plain_name);
        let place = place.or_else(|| table.header.cells.iter().position(|name| Some(plain_name(name)) == target));
        self.add(table.locate(row, place, error))
    }

    /// For an error that says where it is.
    pub fn add(&mut self, error: Error) -> Result<()> {
        self.0.push(error.message.replace(char::is_control, " "));
        if self.0.len() < MOST {
            return Ok(());
        }
        self.0.push(format!("These are the first {MOST} faults. There may be more."));
        self.check()
    }

    /// [`Table::next`], with a row that cannot be read noted and passed over.
    pub fn next_row(&mut self, table: &mut Table, row: &mut Row) -> Result<bool> {
        loop {
            match table.next(row) {
                Ok(is_read) => return Ok(is_read),
                Err(error) => self.add(error)?,
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Fails with a line for each fault, if there are any.
    pub fn check(&self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(Code::InvalidValue.because(self.0.join("\n"))) }
    }
}
