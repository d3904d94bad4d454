//! The parts of dates and times.

use crate::base::calendar::{Civil, DAY};
use crate::store::{Cell, Routine, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Year,
    Month,
    Day,
    Hour,
    Minute,
    Second,
    Fraction,
    Date,
    Time,
    /// Zero, since stored times are in UTC.
    Offset,
}

/// Takes a time, the [`Part`]'s number, and the milliseconds in one unit of the time.
pub const PART: Routine = Routine {
    name: "odata_time_part",
    can_fail: false,
    run: |[time, part, unit]| {
        use Part::{Date, Day, Fraction, Hour, Minute, Month, Offset, Second, Time, Year};
        let Some(time) = whole_millis(time) else { return Ok(Value::Null) };
        let millis = time.saturating_mul(unit.integer().unwrap_or(1));
        let civil = Civil::at(millis);
        let parts = [Year, Month, Day, Hour, Minute, Second, Fraction, Date, Time];
        Ok(match parts.into_iter().find(|known| part == Cell::Integer(*known as i64)).unwrap_or(Offset) {
            Year => civil.year.into(),
            Month => civil.month.into(),
            Day => civil.day.into(),
            Hour => civil.hour.into(),
            Minute => civil.minute.into(),
            Second => civil.second.into(),
            Fraction => Value::Real(civil.millisecond as f64 / 1000.0),
            Date => millis.div_euclid(DAY).into(),
            Time => millis.rem_euclid(DAY).into(),
            Offset => 0.into(),
        })
    },
};

/// Decimal arithmetic on milliseconds, whose result must still be a time.
pub const ARITHMETIC: Routine = Routine {
    name: "odata_time_arithmetic",
    can_fail: true,
    run: |cells| {
        let result = (super::number::DECIMAL.run)(cells)?;
        within_range(result.cell()).map(|()| result)
    },
};

/// Past 2^53, a double no longer tells one millisecond from the next.
pub fn within_range(time: Cell) -> Result<(), String> {
    match time.real().is_none_or(|millis| millis.abs() < 2_f64.powi(53)) {
        true => Ok(()),
        false => Err("A time or duration is out of range.".into()),
    }
}

/// A time has a fraction of a millisecond only when a query gave it one.
pub fn whole_millis(time: Cell) -> Option<i64> {
    time.integer().or_else(|| time.real().map(|millis| millis.floor() as i64))
}
