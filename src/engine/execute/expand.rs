//! Reads the children of a whole page of parents at once, and deals them out.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};

use super::reach;
use super::rows::Rows;
use crate::base::{Error, Result};
use crate::engine::Context;
use crate::engine::bind::{Expansion, Form, Layout, Sort};
use crate::engine::sql::{Sql, Window};
use crate::store::{Cell, Db};

const LOADED_BYTES: usize = 64 << 20;
const WIDEST_LINK: usize = 8;

/// Rows, and their children by each expansion of their layout.
pub struct Table {
    pub rows: Rows,
    pub expansions: Vec<Children>,
}

pub struct Children {
    pub table: Table,
    /// Parents that link to the same rows share a group. The first group is empty, for those with no link.
    groups: Vec<Group>,
    group_of_parent: Vec<usize>,
}

#[derive(Clone, Default)]
pub struct Group {
    pub rows: Range<usize>,
    /// Before `$skip` and `$top`. Whole only if a count was asked for.
    pub count: u64,
    /// The page size left some rows out.
    pub is_cut: bool,
    weight: Weight,
}

/// What a row adds to a reply, in which shared children are written out for each parent.
#[derive(Clone, Copy, Default)]
pub(super) struct Weight {
    pub entities: u64,
    pub bytes: u64,
}

impl Weight {
    pub fn and(self, other: Self) -> Self {
        Self { entities: self.entities.saturating_add(other.entities), bytes: self.bytes.saturating_add(other.bytes) }
    }
}

impl Children {
    pub fn of(&self, parent: usize) -> &Group {
        &self.groups[self.group_of_parent[parent]]
    }
}

impl Table {
    pub(super) fn weight(&self, row: usize) -> Weight {
        let own = Weight { entities: 1, bytes: self.rows.text_length_of(row) as u64 };
        self.expansions.iter().fold(own, |weight, children| weight.and(children.of(row).weight))
    }
}

pub(super) struct Loader<'a> {
    db: &'a Db,
    context: &'a Context<'a>,
    rows_left: u64,
    bytes_left: usize,
    page_size: u64,
}

impl<'a> Loader<'a> {
    pub fn new(db: &'a Db, context: &'a Context<'a>, most_rows: u64, page_size: u64) -> Self {
        Self { db, context, rows_left: most_rows, bytes_left: LOADED_BYTES, page_size }
    }

    /// `None` if there are too many children to hold.
    pub fn expansions(&mut self, layout: &Layout, parents: &Rows) -> Result<Option<Vec<Children>>> {
        layout.expansions.iter().map(|expansion| self.children(expansion, parents)).collect()
    }

    fn children(&mut self, expansion: &Expansion, parents: &Rows) -> Result<Option<Children>> {
        let links = (0..parents.len())
            .flat_map(|parent| expansion.near.iter().map(move |place| parents.row(parent).cell(*place)));
        let links: Vec<Cell> = links.collect();
        let mut group_of_link = HashMap::with_capacity(parents.len());
        let mut distinct = Vec::with_capacity(parents.len());
        let group_of_parent = links.chunks(expansion.near.len()).map(|link| match link.contains(&Cell::Null) {
            true => 0,
            false => *group_of_link.entry(link).or_insert_with(|| {
                distinct.push(link);
                distinct.len()
            }),
        });
        let group_of_parent = group_of_parent.collect();

        let mut groups = vec![Group::default(); distinct.len() + 1];
        let Some(rows) = self.read(expansion, &distinct, &group_of_link, &mut groups)? else { return Ok(None) };
        let Some(expansions) = self.expansions(&expansion.query.layout, &rows)? else { return Ok(None) };
        let table = Table { rows, expansions };
        for group in &mut groups {
            group.weight = group.rows.clone().fold(Weight::default(), |weight, row| weight.and(table.weight(row)));
        }
        Ok(Some(Children { table, groups, group_of_parent }))
    }

    fn read(
        &mut self,
        expansion: &Expansion,
        links: &[&[Cell]],
        group_of_link: &HashMap<&[Cell], usize>,
        groups: &mut [Group],
    ) -> Result<Option<Rows>> {
        let Expansion { query, far, navigation, .. } = expansion;
        let mut rows = Rows::new(query.relation.columns.len());
        if links.is_empty() {
            return Ok(Some(rows));
        }
        let top = if query.layout.form == Form::Count { 0 } else { query.top.unwrap_or(u64::MAX) };
        let kept = query.skip..query.skip.saturating_add(top.min(self.page_size));
        let may_cut = top > self.page_size;

        let link_terms: Vec<_> = far.iter().map(|place| &query.relation.columns[*place].1).collect();
        let by_link: Vec<Sort> = link_terms.iter().map(|term| Sort::ascending((*term).clone())).collect();
        let within_link = query.order.iter().filter(|(_, place)| !far.contains(place)).map(|(sort, _)| sort);
        let order =
            if navigation.is_collection && top > 0 { by_link.iter().chain(within_link).collect() } else { Vec::new() };
        let limit = (links.len() == 1 && navigation.is_collection && query.counted.is_none())
            .then(|| kept.end.saturating_add(1));
        let linked = Sql::of(self.db).linked_to(&link_terms, links);
        let condition = reach::children(self.db, self.context, expansion, links)?
            .into_iter()
            .fold(linked, sea_query::ExprTrait::and);
        let window = Window { condition: Some(condition), order, limit, offset: 0 };

        let (mut current, mut fits) = (1, true);
        self.db.each::<Error>(&Sql::of(self.db).statement(&query.relation, window), |row| {
            let mut cells = [Cell::Null; WIDEST_LINK];
            cells.iter_mut().zip(far).for_each(|(cell, place)| *cell = row.cell(*place));
            let link = &cells[..far.len()];
            if links[current - 1] != link {
                let Some(group) = group_of_link.get(link) else { return Ok(ControlFlow::Continue(())) };
                current = *group;
            }
            let group = &mut groups[current];
            if kept.contains(&group.count) {
                let start = if group.rows.is_empty() { rows.len() } else { group.rows.start };
                rows.push(&row);
                group.rows = start..rows.len();
                fits = rows.len() as u64 <= self.rows_left && rows.text_length() <= self.bytes_left;
            }
            group.is_cut |= may_cut && group.count == kept.end;
            group.count += 1;
            Ok(if fits { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        if !fits {
            return Ok(None);
        }
        self.rows_left -= rows.len() as u64;
        self.bytes_left -= rows.text_length();
        Ok(Some(rows))
    }
}
