//! The columns that a view of some projects and folders would have: one for each annotation key beneath them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use sea_query::{Expr, Func, Query};

use super::guards;
use super::tables::Annotations;
use crate::areas::files::annotations::REQUIREMENT_IDS;
use crate::areas::files::{AnnotationType, Entities, EntityType, entities};
use crate::areas::people::Access;
use crate::areas::shapes::EntityId;
use crate::base::{Code, Error, Result};
use crate::engine::model::Table;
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

pub struct ViewColumn {
    pub name: String,
    pub value_type: AnnotationType,
    pub is_list: bool,
}

pub struct ColumnPage {
    pub columns: Vec<ViewColumn>,
    pub has_more: bool,
}

/// What the values of one key have in common.
#[derive(Default)]
struct Usage {
    types: BTreeSet<AnnotationType>,
    is_list: bool,
}

impl View {
    pub fn page(&self, tx: &Transaction) -> Result<ColumnPage> {
        let mut keys = BTreeMap::new();
        for parents in self.containers(tx)?.chunks(PARENTS_PER_QUERY) {
            self.gather(tx, parents, &mut keys)?;
        }
        let has_more = keys.len() > PAGE_SIZE;
        let columns = keys
            .into_iter()
            .take(PAGE_SIZE)
            .map(|(name, usage)| ViewColumn { name, value_type: usage.value_type(), is_list: usage.is_list })
            .collect();
        Ok(ColumnPage { columns, has_more })
    }

    /// The scope and every folder beneath it, which share their project's access list.
    fn containers(&self, tx: &Transaction) -> Result<Vec<i64>> {
        use sea_query::ExprTrait;
        let mut waiting = Vec::new();
        for id in &self.scope {
            let container = tx.get(Entities, id.0)?;
            guards::permit(tx, &container, Access::Read)?;
            if entities::is_file(&container) {
                return Err(Code::InvalidValue.because(format!("{id} is a file. A scope has projects and folders.")));
            }
            waiting.push(id.0);
        }
        let mut containers = BTreeSet::new();
        while !waiting.is_empty() {
            let mut parents = waiting.split_off(waiting.len().saturating_sub(PARENTS_PER_QUERY));
            parents.retain(|parent| containers.insert(*parent));
            let mut folders = Query::select().column(Entities::ID.name()).from(Entities::NAME).take();
            folders
                .and_where(Expr::col(Entities::ParentID.name()).is_in(parents))
                .and_where(Expr::col(Entities::EntityType.name()).ne(EntityType::File.stored()));
            waiting.extend(tx.db.all(&Statement::new(&folders), |row| row.cell(0).integer())?.into_iter().flatten());
        }
        Ok(containers.into_iter().collect())
    }

    /// Adds the keys of what is directly in `parents`, and keeps only the first page and one key more.
    fn gather(&self, tx: &Transaction, parents: &[i64], keys: &mut BTreeMap<String, Usage>) -> Result<()> {
        use sea_query::ExprTrait;
        let mut children = Query::select().column(Entities::ID.name()).from(Entities::NAME).take();
        children.and_where(Expr::col(Entities::ParentID.name()).is_in(parents.iter().copied()));
        let group = [Annotations::Key.name(), Annotations::Type.name()];
        let position = || Expr::col(Annotations::Position.name());
        let mut used = Query::select().columns(group).from(Annotations::NAME).take();
        used.expr(Func::max(position()).gt(Func::min(position())))
            .and_where(Expr::col(Annotations::EntityID.name()).in_subquery(children))
            .and_where(Expr::col(Annotations::Key.name()).gt(self.after.as_str()))
            .and_where_option((!self.with_derived).then(|| Expr::col(Annotations::IsDerived.name()).eq(false)))
            .group_by_columns(group);
        tx.db.each::<Error>(&Statement::new(&used), |row| {
            let [key, kind] = [0, 1].map(|place| row.cell(place).text().unwrap_or_default());
            let usage = keys.entry(key.to_owned()).or_default();
            usage.types.extend(AnnotationType::from_stored(kind));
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
    /// The narrowest type that holds every value. A view has no lists of doubles.
    fn value_type(&self) -> AnnotationType {
        use AnnotationType::{Double, Long};
        match Vec::from_iter(self.types.iter().copied())[..] {
            [Double] | [Long, Double] if !self.is_list => Double,
            [only] if only != Double => only,
            _ => AnnotationType::String,
        }
    }
}
