//! Stored times, which are milliseconds since 1970 in UTC, as dates and clock times.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::date;

pub const DAY: i64 = 86_400_000;
/// Years 1 to 9999, which every client can hold.
pub const STORABLE: RangeInclusive<i64> = -62_135_596_800_000..=253_402_300_799_999;
/// The Gregorian calendar repeats itself every 400 years.
const DAYS_PER_CYCLE: i64 = 146_097;

pub struct Civil {
    pub year: i64,
    pub month: i64,
    pub day: i64,
    pub hour: i64,
    pub minute: i64,
    pub second: i64,
    pub millisecond: i64,
}

impl Civil {
    /// Works for any instant, since arithmetic in a query can pass the year 9999.
    pub fn at(millis: i64) -> Self {
        let (days, clock) = (millis.div_euclid(DAY), millis.rem_euclid(DAY));
        let day = date(1970, 1, 1).saturating_add(SignedDuration::from_hours(days.rem_euclid(DAYS_PER_CYCLE) * 24));
        Self {
            year: i64::from(day.year()) + days.div_euclid(DAYS_PER_CYCLE) * 400,
            month: day.month().into(),
            day: day.day().into(),
            hour: clock / 3_600_000,
            minute: clock / 60_000 % 60,
            second: clock / 1000 % 60,
            millisecond: clock % 1000,
        }
    }
}
