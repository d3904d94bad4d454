//! What a row says of its participant.

use super::error::{AtCell, LoadResult, invalid};
use super::layout::Layout;
use super::text::normalise;
use crate::engine::model::{Column, Type};
use crate::sheets::{Row, Table};

pub struct Person {
    pub name: String,
    /// Their other names and addresses.
    pub details: Vec<String>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub group: Option<String>,
    pub started: Option<i64>,
    pub finished: Option<i64>,
}

/// A cell that names something, and so cannot be empty.
pub fn label(table: &Table, row: &Row, place: usize, what: &str) -> LoadResult<String> {
    let label = normalise(table.identifier(row, place).at(place)?);
    if label.is_empty() { Err(invalid(format!("The row names no {what}."))).at(place) } else { Ok(label) }
}

impl Person {
    pub fn read(table: &Table, row: &Row, layout: &Layout) -> LoadResult<Self> {
        let text =
            |place: Option<usize>| place.map(|place| normalise(&row.cells[place])).filter(|text| !text.is_empty());
        let time = |place: Option<usize>| match place {
            // Moodle's mark for an attempt that is not over.
            Some(place) if row.cells[place].trim() != "-" => {
                Ok(table.value(row, place, &Column::new("The time", Type::DateTime)).at(place)?.cell().integer())
            }
            _ => LoadResult::Ok(None),
        };
        let parts = layout.participant.iter().map(|place| table.identifier(row, *place).at(*place));
        let name = normalise(&parts.collect::<LoadResult<Vec<_>>>()?.join(" "));
        // Microsoft Forms gives this as the address of whoever did not sign in.
        if name.is_empty() || name == "anonymous" {
            let problem = "The row names no participant. Fill it in, or choose another column with --participant.";
            return Err(invalid(problem)).at(layout.participant[0]);
        }
        let group = layout.group.filter(|place| text(Some(*place)).is_some());
        Ok(Self {
            name,
            details: layout.details.iter().filter_map(|place| text(Some(*place))).collect(),
            first_name: text(layout.first_name),
            last_name: text(layout.last_name),
            group: group.map(|place| label(table, row, place, "group")).transpose()?,
            started: time(layout.started)?,
            finished: time(layout.finished)?,
        })
    }
}
