//! Resuming after a row, by its values rather than its position.

use sea_query::{Expr, ExprTrait};

use super::Sql;
use super::term::balanced;
use crate::engine::bind::{Kind, Sort};
use crate::store::Value;

/// With more stretches than this, one pass that tests them all is the cheaper.
const MOST_SEEKS: usize = 5;

impl Sql {
    /// Conditions for the rows that follow `last`, as stretches that follow each other in the order.
    ///
    /// Joined by `OR`, they would make SQLite walk its index from the start. Run one by one, each is
    /// a seek, and the last page costs what the first does.
    pub fn after(self, order: &[&Sort], last: &[Value]) -> Vec<Expr> {
        let level = |(sort, value): (&&Sort, &Value)| match value {
            Value::Null => self.operand(&sort.term).is_null(),
            _ => self.operand(&sort.term).eq(self.value(value, sort.term.ty)),
        };
        let mut stretches = Vec::new();
        let mut end = order.len();
        while end > 0 {
            let start = run_start(&order[..end], last);
            for beyond in self.beyond(&order[start..end], &last[start..end]) {
                let ties = order[..start].iter().zip(last).map(level);
                stretches.push(balanced(ties.chain([beyond]).collect(), ExprTrait::and));
            }
            end = start;
        }
        let can_seek = order.first().is_some_and(|sort| matches!(sort.term.kind, Kind::Column(..)));
        if stretches.is_empty() || (can_seek && stretches.len() <= MOST_SEEKS) {
            return stretches;
        }
        vec![balanced(stretches, ExprTrait::or)]
    }

    fn beyond(self, run: &[&Sort], last: &[Value]) -> Vec<Expr> {
        let (sort, term) = (run[0], || self.operand(&run[0].term));
        let (terms, values) = match last {
            [Value::Null] if sort.descending => return Vec::new(),
            [Value::Null] => return vec![term().is_not_null()],
            [value] => (term(), self.value(value, sort.term.ty)),
            _ => (
                Expr::tuple(run.iter().map(|sort| self.operand(&sort.term))),
                Expr::tuple(run.iter().zip(last).map(|(sort, value)| self.value(value, sort.term.ty))),
            ),
        };
        match (sort.descending, sort.term.nullable) {
            (false, _) => vec![terms.gt(values)],
            (true, false) => vec![terms.lt(values)],
            (true, true) => vec![terms.lt(values), term().is_null()],
        }
    }
}

/// Where the final run of terms starts that one row-value comparison can cover.
fn run_start(order: &[&Sort], last: &[Value]) -> usize {
    let final_index = order.len() - 1;
    let joins = |index: &usize| {
        let sort = order[*index];
        !sort.term.nullable && last[*index] != Value::Null && sort.descending == order[final_index].descending
    };
    (0..order.len()).rev().take_while(joins).last().unwrap_or(final_index)
}
