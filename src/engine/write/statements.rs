//! The plain statements that read and write a set's rows, each built once.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::RwLock;
use sea_query::{Condition, Expr, ExprTrait, Order, Query};

use crate::engine::model::EntitySet;
use crate::store::Template;

/// Updates come in as many shapes as there are sets of columns.
const MOST_KEPT: usize = 256;

#[derive(Default)]
pub struct Templates(RwLock<BTreeMap<Shape, Arc<Template>>>);

/// Each number has a bit for each column concerned. Parameters go in the order of the columns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shape {
    Select {
        by: u64,
    },
    /// In the order of the key.
    List {
        by: u64,
    },
    Insert,
    Update {
        columns: u64,
        by: u64,
    },
    Delete {
        by: u64,
    },
}

pub(super) fn mask(columns: impl IntoIterator<Item = usize>) -> u64 {
    columns.into_iter().fold(0, |mask, index| mask | (1 << index))
}

pub(super) fn template(set: &EntitySet, shape: Shape) -> Arc<Template> {
    let Templates(kept) = set.templates.get_or_init(Templates::default);
    if let Some(template) = kept.read().get(&shape) {
        return Arc::clone(template);
    }
    let template = Arc::new(build(set, shape));
    let mut kept = kept.write();
    if kept.len() < MOST_KEPT {
        kept.insert(shape, Arc::clone(&template));
    }
    template
}

fn build(set: &EntitySet, shape: Shape) -> Template {
    let names = |mask: u64| {
        set.columns.iter().enumerate().filter(move |(index, _)| mask & (1 << index) != 0).map(|(_, column)| column.name)
    };
    let matching = |by| names(by).fold(Condition::all(), |all, name| all.add(Expr::col(name).eq(Template::slot())));
    let select = |by| Query::select().columns(names(!0)).from(set.name).cond_where(matching(by)).take();
    match shape {
        Shape::Select { by } => Template::new(&select(by)),
        Shape::List { by } => {
            Template::new(select(by).order_by_columns(set.key_columns().iter().map(|key| (key.name, Order::Asc))))
        }
        Shape::Insert => {
            let slots = names(!0).map(|_| Template::slot());
            Template::new(Query::insert().into_table(set.name).columns(names(!0)).values_panic(slots))
        }
        Shape::Update { columns, by } => {
            let changes = names(columns).map(|name| (name, Template::slot()));
            Template::new(Query::update().table(set.name).values(changes).cond_where(matching(by)))
        }
        Shape::Delete { by } => Template::new(Query::delete().from_table(set.name).cond_where(matching(by))),
    }
}
