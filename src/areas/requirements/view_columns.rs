//! The columns that a view of some projects and folders would have: one for each annotation key beneath them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use sea_query::{Expr, Func, Query};

use super::guards;
use crate::areas::files::annotations::REQUIREMENT_IDS;
use crate::areas::files::entities::{self, FILE};
use crate::areas::shapes::EntityId;
use crate::base::{Code, Error, Result};
use crate::engine::write::Transaction;
use crate::store::Statement;

const PAGE_SIZE: usize = 1_000;
const PARENTS_PER_QUERY: usize = 500;

pub struct View {
    pub scope: Vec<EntityId>,
    pub with_derived: bool,
    /// The last key of the page before.
    pub after: String,
}

pub struct ColumnPage {
    /// The name and the type of each column.
    pub columns: Vec<(String, String)>,
    pub has_more: bool,
}

/// What the values of one key have in common.
#[derive(Default)]
struct Usage {
    types: BTreeSet<String>,
    is_list: bool,
}

impl View {
    pub fn page(&self, tx: &Transaction) -> Result<ColumnPage> {
        let mut keys = BTreeMap::new();
        for parents in self.containers(tx)?.chunks(PARENTS_PER_QUERY) {
            self.gather(tx, parents, &mut keys)?;
        }
        let has_more = keys.len() > PAGE_SIZE;
        let columns = keys.into_iter().take(PAGE_SIZE).map(|(key, usage)| (key, usage.column_type())).collect();
        Ok(ColumnPage { columns, has_more })
    }

    /// The scope and every folder beneath it, which share their project's access list.
    fn containers(&self, tx: &Transaction) -> Result<Vec<i64>> {
        use sea_query::ExprTrait;
        let mut waiting = Vec::new();
        for id in &self.scope {
            let container = tx.numbered(entities::SET, id.0)?;
            guards::permit_reading(tx, &container)?;
            if entities::is(&container, FILE) {
                return Err(Code::InvalidValue.because(format!("{id} is a file. A scope has projects and folders.")));
            }
            waiting.push(id.0);
        }
        let mut found = BTreeSet::new();
        while !waiting.is_empty() {
            let mut parents = waiting.split_off(waiting.len().saturating_sub(PARENTS_PER_QUERY));
            parents.retain(|parent| found.insert(*parent));
            let mut folders = Query::select().column("ID").from(entities::SET).take();
            folders.and_where(Expr::col("ParentID").is_in(parents)).and_where(Expr::col("EntityType").ne(FILE));
            waiting.extend(tx.db.all(&Statement::new(&folders), |row| row.cell(0).integer())?.into_iter().flatten());
        }
        Ok(found.into_iter().collect())
    }

    /// Adds the keys of what is directly in `parents`, and keeps only the first page and one key more.
    fn gather(&self, tx: &Transaction, parents: &[i64], keys: &mut BTreeMap<String, Usage>) -> Result<()> {
        use sea_query::ExprTrait;
        let mut children = Query::select().column("ID").from(entities::SET).take();
        children.and_where(Expr::col("ParentID").is_in(parents.iter().copied()));
        let mut used = Query::select().columns(["Key", "Type"]).from("Annotations").take();
        used.expr(Func::max(Expr::col("Position")).gt(Func::min(Expr::col("Position"))))
            .and_where(Expr::col("EntityID").in_subquery(children))
            .and_where(Expr::col("Key").gt(self.after.as_str()))
            .and_where_option((!self.with_derived).then(|| Expr::col("IsDerived").eq(false)))
            .group_by_columns(["Key", "Type"]);
        tx.db.each::<Error>(&Statement::new(&used), |row| {
            let [key, kind] = [0, 1].map(|place| row.cell(place).text().unwrap_or_default());
            let usage = keys.entry(key.to_owned()).or_default();
            usage.types.insert(kind.to_owned());
            // Requirement ids are a list even where each file has only one.
            usage.is_list |= row.cell(2).integer() == Some(1) || key == REQUIREMENT_IDS;
            if keys.len() > PAGE_SIZE + 1 {
                keys.pop_last();
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

impl Usage {
    /// The narrowest type that holds every value. There is no list of doubles.
    fn column_type(&self) -> String {
        let types: Vec<_> = self.types.iter().map(String::as_str).collect();
        let single = match types[..] {
            ["LONG"] => "INTEGER",
            ["DOUBLE"] | ["DOUBLE", "LONG"] if !self.is_list => "DOUBLE",
            ["BOOLEAN"] => "BOOLEAN",
            ["TIMESTAMP_MS"] => "DATE",
            _ => "STRING",
        };
        if self.is_list { format!("{single}_LIST") } else { single.to_owned() }
    }
}
