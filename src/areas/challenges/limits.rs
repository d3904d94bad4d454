//! Limits on the number of submissions, and the periods that they count over.

use std::fmt;
use std::ops::Range;

use crate::base::calendar::{Civil, DAY};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Period {
    Total,
    Daily,
    Weekly,
    Monthly,
}

/// The most submissions that one team, or one person, may make in a period.
#[derive(Clone, Copy)]
pub struct Limit {
    pub period: Period,
    pub maximum: i64,
}

impl Period {
    pub const ALL: [Self; 4] = [Self::Total, Self::Daily, Self::Weekly, Self::Monthly];

    pub fn name(self) -> &'static str {
        ["TOTAL", "DAILY", "WEEKLY", "MONTHLY"][self as usize]
    }

    pub fn column(self) -> &'static str {
        ["TotalLimit", "DailyLimit", "WeeklyLimit", "MonthlyLimit"][self as usize]
    }

    /// The one of its kind that holds an instant, in UTC.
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
        let per = ["in this round", "a day", "a week", "a month"][period as usize];
        write!(formatter, "{maximum} submission{} {per} ({})", if maximum == 1 { "" } else { "s" }, period.name())
    }
}

pub const ALL_TIME: Range<i64> = i64::MIN..i64::MAX;
