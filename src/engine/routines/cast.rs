//! Casts between primitive types. One that fails gives null.

use super::time::whole_millis;
use crate::base::calendar::DAY;
use crate::engine::model::Type;
use crate::engine::primitive;
use crate::store::{Cell, Routine, Value};

/// Takes a value, the number of its [`Type`] and that of the type wanted.
pub const CAST: Routine = Routine {
    name: "odata_cast",
    can_fail: false,
    run: |[value, from, to]| {
        let named = |code| Type::ALL.into_iter().find(|ty| code == Cell::Integer(*ty as i64)).unwrap_or(Type::Null);
        Ok(cast(value, named(from), named(to)).unwrap_or_default())
    },
};

fn cast(value: Cell, from: Type, to: Type) -> Option<Value> {
    match (value, from, to) {
        (Cell::Null, ..) => None,
        (_, _, Type::String) => Some(primitive::to_text(value, from).into()),
        (Cell::Text(text), Type::String, Type::Decimal) => cast(primitive::from_text(text, to)?.cell(), to, to),
        (Cell::Text(text), Type::String, _) => primitive::from_text(text, to),
        (_, Type::DateTime, Type::Date) => Some(whole_millis(value)?.div_euclid(DAY).into()),
        (_, Type::DateTime, Type::TimeOfDay) => Some(whole_millis(value)?.rem_euclid(DAY).into()),
        (_, Type::Date, Type::DateTime) => Some(value.integer()?.checked_mul(DAY)?.into()),
        _ if !from.is_number() => None,
        (_, _, Type::Double) => value.real().map(Value::Real),
        (_, _, Type::Decimal) => value.real()?.is_finite().then(|| value.to_value()),
        _ if to.is_integer() => {
            let whole = value.integer().or_else(|| primitive::whole(value.real()?.round()))?;
            to.holds(whole).then_some(whole.into())
        }
        _ => None,
    }
}
