//! CSV for people and their spreadsheets. A to-one expansion becomes columns such as `Group/Name`.

use super::Item;
use crate::base::{Code, Result};
use crate::engine::bind::{Form, Output, Property, Query};
use crate::engine::execute::{Row, Table};
use crate::engine::model::Type;
use crate::engine::primitive;
use crate::sheets::csv_text;
use crate::store::Cell;

const LARGEST_PIECE: usize = 1 << 20;

/// Fails if the query's result is not flat.
pub fn header(query: &Query) -> Result<Vec<u8>> {
    if query.counted.is_some() {
        return Err(Code::InvalidQuery.because("CSV has no place for a count. Ask for /$count.").about("$count"));
    }
    let mut names = Vec::new();
    column_names(query, "", &mut names)?;
    Ok((names.join(",") + "\r\n").into_bytes())
}

fn column_names(query: &Query, prefix: &str, names: &mut Vec<String>) -> Result<()> {
    property_names(&query.layout.properties, prefix, names);
    for expansion in &query.layout.expansions {
        let path = format!("{prefix}{}", expansion.navigation.name);
        match expansion.query.layout.form {
            Form::Count => names.push(path + "/$count"),
            Form::Entities if !expansion.navigation.is_collection => {
                column_names(&expansion.query, &(path + "/"), names)?
            }
            _ => {
                let advice =
                    format!("CSV can hold only single entities' properties, so not {path}. Query that set itself.");
                return Err(Code::InvalidQuery.because(advice).about("$expand"));
            }
        }
    }
    Ok(())
}

fn property_names(properties: &[Property], prefix: &str, names: &mut Vec<String>) {
    for Property { name, output, .. } in properties {
        match output {
            Output::Nested { properties, .. } => property_names(properties, &format!("{prefix}{name}/"), names),
            _ => names.push(format!("{prefix}{name}")),
        }
    }
}

/// Calls `spill` when `out` grows large, as it can when many rows share one long expansion.
pub fn rows(
    out: &mut Vec<u8>,
    query: &Query,
    table: &Table,
    mut spill: impl FnMut(Vec<u8>) -> Result<()>,
) -> Result<()> {
    for index in 0..table.rows.len() {
        if out.len() > LARGEST_PIECE {
            spill(std::mem::take(out))?;
        }
        let start = out.len();
        cells(out, query, Some(Item { query, table, index }));
        out.truncate(out.len().saturating_sub(1).max(start));
        // Readers skip a line with nothing on it.
        out.extend_from_slice(if out.len() == start { b"\"\"\r\n" } else { b"\r\n" });
    }
    Ok(())
}

/// Ends each cell with a comma. An absent item has empty cells.
fn cells(out: &mut Vec<u8>, query: &Query, item: Option<Item>) {
    property_cells(out, &query.layout.properties, item.map(Item::row));
    let mut loaded = item.into_iter().flat_map(Item::expansions);
    for expansion in &query.layout.expansions {
        let (query, children) = (&expansion.query, loaded.next());
        if query.layout.form == Form::Count {
            let count = children.and_then(|(_, _, group)| i64::try_from(group.count).ok());
            cell(out, count.map_or(Cell::Null, Cell::Integer), Type::Int64);
        } else {
            let child =
                children.and_then(|(_, table, group)| Some(Item { query, table, index: group.rows.clone().next()? }));
            cells(out, query, child);
        }
    }
}

fn property_cells(out: &mut Vec<u8>, properties: &[Property], row: Option<Row>) {
    for property in properties {
        match &property.output {
            Output::Nested { properties, .. } => property_cells(out, properties, row),
            Output::Declared(place, ty) | Output::Dynamic(place, ty) => {
                cell(out, row.map_or(Cell::Null, |row| row.cell(*place)), *ty);
            }
        }
    }
}

fn cell(out: &mut Vec<u8>, value: Cell, ty: Type) {
    match value {
        Cell::Text(text) => csv_text(out, text),
        _ => primitive::write(out, value, ty),
    }
    out.push(b',');
}
