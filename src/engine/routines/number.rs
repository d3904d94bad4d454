//! Arithmetic that is checked, and exact for decimals.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::engine::syntax::Arithmetic::{self, Add, Div, DivBy, Mod, Mul, Sub};
use crate::store::{Cell, Routine, Value};

const BY_ZERO: &str = "A number was divided by zero.";

/// The arithmetic routines take two operands and the operator's number.
fn operator(code: Cell) -> Arithmetic {
    [Add, Sub, Mul, Div, DivBy].into_iter().find(|known| code == Cell::Integer(*known as i64)).unwrap_or(Mod)
}

pub const INTEGER: Routine = Routine {
    name: "odata_integer",
    can_fail: true,
    run: |[left, right, code]| {
        let (Some(left), Some(right)) = (left.integer(), right.integer()) else { return Ok(Value::Null) };
        let result = match operator(code) {
            Add => left.checked_add(right),
            Sub => left.checked_sub(right),
            Mul => left.checked_mul(right),
            _ if right == 0 => return Err(BY_ZERO.into()),
            Div | DivBy => left.checked_div(right),
            Mod => Some(left.wrapping_rem(right)),
        };
        result.map(Value::Integer).ok_or_else(|| "A result does not fit in an Edm.Int64.".into())
    },
};

pub const DECIMAL: Routine = Routine {
    name: "odata_decimal",
    can_fail: true,
    run: |[left, right, code]| {
        let operator = operator(code);
        if operator == Div && !left.is_null() && right.real() == Some(0.0) {
            return Err(BY_ZERO.into());
        }
        let exact = decimal(left).zip(decimal(right)).and_then(|(left, right)| match operator {
            Add => left.checked_add(right),
            Sub => left.checked_sub(right),
            Mul => left.checked_mul(right),
            Div | DivBy => left.checked_div(right),
            Mod => left.checked_rem(right),
        });
        exact.map_or_else(|| (DOUBLE.run)([left, right, code]), |result| Ok(stored(result)))
    },
};

pub const DOUBLE: Routine = Routine {
    name: "odata_double",
    can_fail: true,
    run: |[left, right, code]| {
        let (Some(left), Some(right)) = (left.real(), right.real()) else { return Ok(Value::Null) };
        Ok(Value::Real(match operator(code) {
            Add => left + right,
            Sub => left - right,
            Mul => left * right,
            Div | DivBy => left / right,
            Mod if right == 0.0 => return Err(BY_ZERO.into()),
            Mod => left % right,
        }))
    },
};

/// A decimal is stored as the double that prints as it.
fn decimal(cell: Cell) -> Option<Decimal> {
    match cell {
        Cell::Integer(number) => Some(number.into()),
        Cell::Real(number) => Decimal::from_str_exact(&number.to_string()).ok(),
        _ => None,
    }
}

fn stored(number: Decimal) -> Value {
    match number.is_integer().then(|| number.to_i64()).flatten() {
        Some(whole) => Value::Integer(whole),
        None => number.to_string().parse().map_or(Value::Null, Value::Real),
    }
}

fn rounded(cell: Cell, round: fn(f64) -> f64) -> Result<Value, String> {
    Ok(if let Cell::Real(number) = cell { Value::Real(round(number)) } else { cell.to_value() })
}

pub const ROUND: Routine = Routine { name: "odata_round", can_fail: false, run: |[x, ..]| rounded(x, f64::round) };
pub const FLOOR: Routine = Routine { name: "odata_floor", can_fail: false, run: |[x, ..]| rounded(x, f64::floor) };
pub const CEILING: Routine = Routine { name: "odata_ceiling", can_fail: false, run: |[x, ..]| rounded(x, f64::ceil) };

/// What [`ORDERING`] returns.
#[derive(Clone, Copy)]
pub enum Standing {
    Less,
    Equal,
    Greater,
    BothNull,
    /// One is null, or either is NaN.
    Unordered,
}

/// Compares any two values of one type, and is never null.
pub const ORDERING: Routine = Routine {
    name: "odata_ordering",
    can_fail: false,
    run: |[left, right, _]| {
        let ordering = match (left, right) {
            (Cell::Null, Cell::Null) => return Ok(Value::Integer(Standing::BothNull as i64)),
            (Cell::Integer(left), Cell::Integer(right)) => Some(left.cmp(&right)),
            (Cell::Text(left), Cell::Text(right)) => Some(left.cmp(right)),
            _ => left.real().zip(right.real()).and_then(|(left, right)| left.partial_cmp(&right)),
        };
        let standing = match ordering {
            Some(Ordering::Less) => Standing::Less,
            Some(Ordering::Equal) => Standing::Equal,
            Some(Ordering::Greater) => Standing::Greater,
            None => Standing::Unordered,
        };
        Ok(Value::Integer(standing as i64))
    },
};

/// Corrects a sum or average of fractions, given the greatest of them and whether they are decimals.
/// SQLite leaves NaN out of a total, and turns a total that is NaN into null.
pub const SETTLE: Routine = Routine {
    name: "odata_settle",
    can_fail: false,
    run: |[total, greatest, is_decimal]| {
        Ok(match (total, greatest.real()) {
            (_, None) => Value::Null,
            (_, Some(greatest)) if greatest.is_nan() || total.is_null() => Value::Real(f64::NAN),
            // The digits past these are the noise of binary addition.
            (Cell::Real(total), _) if is_decimal == Cell::Integer(1) => {
                Value::Real(format!("{total:.14e}").parse().unwrap_or(total))
            }
            _ => total.to_value(),
        })
    },
};
