//! Rows as they came from the database, in two flat buffers.

use crate::store::{self, Cell};

pub struct Rows {
    width: usize,
    slots: Vec<Slot>,
    text: String,
    /// Where each row's text ends.
    ends: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Slot {
    Null,
    Integer(i64),
    Real(f64),
    /// Callers stop long before 4 GiB of text.
    Text {
        start: u32,
        end: u32,
    },
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    slots: &'a [Slot],
    text: &'a str,
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, slots: Vec::with_capacity(width * 16), text: String::new(), ends: Vec::with_capacity(16) }
    }

    pub fn push(&mut self, row: &store::Row) {
        for index in 0..self.width {
            self.slots.push(match row.cell(index) {
                Cell::Null | Cell::Bytes(_) => Slot::Null,
                Cell::Integer(number) => Slot::Integer(number),
                Cell::Real(number) => Slot::Real(number),
                Cell::Text(text) => {
                    let start = self.text.len() as u32;
                    self.text.push_str(text);
                    Slot::Text { start, end: self.text.len() as u32 }
                }
            });
        }
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn truncate(&mut self, rows: usize) {
        self.ends.truncate(rows);
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { slots: &self.slots[index * self.width..][..self.width], text: &self.text }
    }

    pub fn text_length(&self) -> usize {
        self.text.len()
    }

    pub fn text_length_of(&self, index: usize) -> usize {
        self.ends[index] - index.checked_sub(1).map_or(0, |previous| self.ends[previous])
    }
}

impl<'a> Row<'a> {
    pub fn cell(self, place: usize) -> Cell<'a> {
        match self.slots[place] {
            Slot::Null => Cell::Null,
            Slot::Integer(number) => Cell::Integer(number),
            Slot::Real(number) => Cell::Real(number),
            Slot::Text { start, end } => Cell::Text(&self.text[start as usize..end as usize]),
        }
    }
}
