//! Limits on the number of submissions, and the periods that they count over.

use std::fmt;
use std::ops::Range;

use super::tables::EvaluationRounds;
use crate::base::calendar::{Civil, DAY};
use crate::engine::model::{Col, Int32, enumeration};

pub(super) const ALL_TIME: Range<i64> = i64::MIN..i64::MAX;

enumeration! {
    /// Clients know it as a limit's type.
    pub enum Period: Text { Total = "TOTAL", Daily = "DAILY", Weekly = "WEEKLY", Monthly = "MONTHLY" }
}

/// The most submissions that one team, or one person, may make in a period.
#[derive(Clone, Copy)]
pub struct Limit {
    pub period: Period,
    pub maximum: i64,
}

impl Period {
    /// Where a round stores its limit for this period.
    pub fn column(self) -> Col<EvaluationRounds, Option<Int32>> {
        match self {
            Self::Total => EvaluationRounds::TotalLimit,
            Self::Daily => EvaluationRounds::DailyLimit,
            Self::Weekly => EvaluationRounds::WeeklyLimit,
            Self::Monthly => EvaluationRounds::MonthlyLimit,
        }
    }

    /// The day, week or month that contains an instant, in UTC.
    pub(super) fn around(self, now: i64) -> Range<i64> {
        let today = now.div_euclid(DAY);
        let first_of_month = |day: i64| day - (Civil::at(day * DAY).day - 1);
        let days = match self {
            Self::Total => return ALL_TIME,
            Self::Daily => today..today + 1,
            Self::Weekly => {
                // Day 0 was a Thursday.
                let monday = today - (today + 3).rem_euclid(7);
                monday..monday + 7
            }
            Self::Monthly => first_of_month(today)..first_of_month(first_of_month(today) + 31),
        };
        days.start * DAY..days.end * DAY
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { period, maximum } = *self;
        let per = match period {
            Period::Total => "in this round",
            Period::Daily => "a day",
            Period::Weekly => "a week",
            Period::Monthly => "a month",
        };
        write!(formatter, "{maximum} submission{} {per} ({period})", if maximum == 1 { "" } else { "s" })
    }
}
