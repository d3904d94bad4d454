//! Tests one stored row against policies. Every write does, so each statement is built only once.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use parking_lot::RwLock;

use crate::base::Result;
use crate::engine::Context;
use crate::engine::bind::{self, Relation, Selection, View};
use crate::engine::model::{Caller, EntitySet, Type};
use crate::engine::sql::{Sql, Window};
use crate::engine::syntax::Expr;
use crate::engine::write::Record;
use crate::store::{Db, SqlDialect, Statement, Value};

/// Stands in for the caller's id. It and the key's stand-ins are values that no policy mentions.
const ANY_CALLER: i64 = i64::MIN + 1;

/// A database, and the addresses of conditions, which last as long as the program.
type Question = (SqlDialect, Vec<usize>);

static BUILT: LazyLock<RwLock<HashMap<Question, Arc<RowTest>>>> = LazyLock::new(RwLock::default);

/// A statement about any caller and any row, and the stand-ins that it has for that row's key.
struct RowTest {
    statement: Statement<'static>,
    any_key: Vec<Value>,
}

/// Whether the stored row with this record's key meets all of these policies' conditions.
pub fn meets(
    db: &Db,
    context: &Context,
    record: &Record,
    conditions: impl IntoIterator<Item = &'static Expr>,
) -> Result<bool> {
    let conditions: Vec<_> = conditions.into_iter().collect();
    if conditions.is_empty() {
        return Ok(true);
    }
    let test = RowTest::of(db, context, record.set, &conditions)?;
    let actual = |value: &Value| match test.any_key.iter().position(|part| part == value) {
        Some(part) => record.key()[part].clone(),
        None if *value == Value::Integer(ANY_CALLER) => context.caller.id_in_policies().into(),
        None => value.clone(),
    };
    let statement = test.statement.with(test.statement.parameters().iter().map(actual).collect());
    debug_assert!(
        build(db, context, record.set, record.key(), &conditions)
            .is_ok_and(|own| (own.sql(), own.parameters()) == (statement.sql(), statement.parameters())),
        "the SQL of a policy of {} depends on its caller or its row",
        record.set.name
    );
    Ok(db.first(&statement, |_| ())?.is_some())
}

impl RowTest {
    fn of(db: &Db, context: &Context, set: &'static EntitySet, conditions: &[&'static Expr]) -> Result<Arc<Self>> {
        let question =
            (db.dialect(), conditions.iter().map(|condition| std::ptr::from_ref(*condition).addr()).collect());
        if let Some(built) = BUILT.read().get(&question) {
            return Ok(Arc::clone(built));
        }
        let any_key = (1..).zip(set.key_columns()).map(|(place, column)| match column.ty {
            Type::String => Value::Text(format!("\0{place}")),
            _ => Value::Integer(ANY_CALLER + place),
        });
        let any_key: Vec<_> = any_key.collect();
        let caller = &Caller { id: Some(ANY_CALLER), ..context.caller.clone() };
        let statement = build(db, &Context { caller, ..*context }, set, &any_key, conditions)?;
        Ok(Arc::clone(BUILT.write().entry(question).or_insert(Arc::new(Self { statement, any_key }))))
    }
}

fn build(
    db: &Db,
    context: &Context,
    set: &'static EntitySet,
    key: &[Value],
    conditions: &[&Expr],
) -> Result<Statement<'static>> {
    let mut selection = Selection { equal: key.iter().cloned().enumerate().collect(), ..Selection::all(set) };
    for condition in conditions {
        if !selection.filters.contains(condition) {
            selection.filters.push(condition);
        }
    }
    let relation = Relation { columns: Vec::new(), ..bind::records(context, View::Everything, &selection, &[], None)? };
    Ok(Sql::of(db).statement(&relation, Window::default()))
}
