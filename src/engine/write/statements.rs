//! The plain statements that read and write a set's rows, each built once.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::RwLock;
use sea_query::{Asterisk, Condition, Expr, ExprTrait, Func, FunctionCall, Order, Query};

use crate::engine::model::{EntitySet, Navigation};
use crate::store::{Statement, Template, Value};

/// Updates come in as many forms as there are sets of columns.
const MOST_KEPT: usize = 256;

#[derive(Default)]
pub struct Templates(RwLock<BTreeMap<StatementKind, Arc<Template>>>);

/// Each number has a bit for each column concerned. Parameters go in the order of the columns.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum StatementKind {
    Select {
        by: u64,
    },
    /// In the order of the key.
    List {
        by: u64,
    },
    Sum {
        column: usize,
        by: u64,
    },
    Max {
        column: usize,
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

pub(super) fn bits(columns: impl IntoIterator<Item = usize>) -> u64 {
    columns.into_iter().fold(0, |bits, index| bits | (1 << index))
}

/// The bits of these columns, and their values as a statement takes them.
pub(super) fn in_column_order(mut columns: Vec<(usize, Value)>) -> (u64, Vec<Value>) {
    columns.sort_by_key(|(index, _)| *index);
    (bits(columns.iter().map(|(index, _)| *index)), columns.into_iter().map(|(_, value)| value).collect())
}

pub(super) fn template(set: &EntitySet, kind: StatementKind) -> Arc<Template> {
    let Templates(kept) = set.templates.get_or_init(Templates::default);
    if let Some(template) = kept.read().get(&kind) {
        return Arc::clone(template);
    }
    let template = Arc::new(build(set, kind));
    let mut kept = kept.write();
    if kept.len() < MOST_KEPT {
        kept.insert(kind, Arc::clone(&template));
    }
    template
}

fn build(set: &EntitySet, kind: StatementKind) -> Template {
    let names = |bits: u64| {
        set.columns.iter().enumerate().filter(move |(index, _)| bits & (1 << index) != 0).map(|(_, column)| column.name)
    };
    let matching = |by| names(by).fold(Condition::all(), |all, name| all.add(Expr::col(name).eq(Template::slot())));
    let select = |by| Query::select().columns(names(!0)).from(set.name).cond_where(matching(by)).take();
    let aggregate =
        |value: FunctionCall, by| Template::new(Query::select().expr(value).from(set.name).cond_where(matching(by)));
    match kind {
        StatementKind::Sum { column, by } => aggregate(Func::sum(Expr::col(set.columns[column].name)), by),
        StatementKind::Max { column, by } => aggregate(Func::max(Expr::col(set.columns[column].name)), by),
        StatementKind::Select { by } => Template::new(&select(by)),
        StatementKind::List { by } => {
            Template::new(select(by).order_by_columns(set.key_columns().iter().map(|key| (key.name, Order::Asc))))
        }
        StatementKind::Insert => {
            let slots = names(!0).map(|_| Template::slot());
            Template::new(Query::insert().into_table(set.name).columns(names(!0)).values_panic(slots))
        }
        StatementKind::Update { columns, by } => {
            let changes = names(columns).map(|name| (name, Template::slot()));
            Template::new(Query::update().table(set.name).values(changes).cond_where(matching(by)))
        }
        StatementKind::Delete { by } => Template::new(Query::delete().from_table(set.name).cond_where(matching(by))),
    }
}

/// Counts the rows whose `total` is not the sum of `part` over the rows that `navigation` leads to.
pub(super) fn count_unlike_sum(
    set: &EntitySet,
    total: &'static str,
    navigation: &Navigation,
    part: &'static str,
) -> Statement<'static> {
    let target = navigation.target();
    let mut sum = Query::select().expr(Func::sum(Expr::col((target.name, part)))).from(target.name).take();
    for (near, far) in navigation.pairs() {
        sum.and_where(Expr::col((target.name, target.columns[*far].name)).equals((set.name, set.columns[*near].name)));
    }
    let differs = Expr::col((set.name, total)).ne(sum);
    Statement::new(Query::select().expr(Func::count(Expr::col(Asterisk))).from(set.name).and_where(differs))
}
