//! Dates and times as spreadsheets and form tools write them.

use std::sync::LazyLock;

use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};
use regex::{Captures, Regex};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A time as it was written, before its date's order and its zone are settled.
pub(super) struct WrittenTime {
    /// With the day first, the month first and the year first.
    pub dates: [Option<Date>; 3],
    clock: Time,
    zone: String,
}

impl WrittenTime {
    /// With no order stated, a date with full stops has its day first, as it does wherever they are used.
    pub fn parse(text: &str, is_order_stated: bool) -> Option<Self> {
        static PARTS: LazyLock<Regex> = LazyLock::new(|| {
            let clock =
                "(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(?::(?<second>[0-9]{2})(?:[.,](?<fraction>[0-9]{1,9}))?)?";
            let pattern =
                format!(r"^(?<date>.+?)(?:(?:t|,? +(?:at )?){clock} *(?:(?<half>[ap])\.?m\b\.?)? *(?<zone>.*))?$");
            Regex::new(&pattern).expect("it is a pattern")
        });
        let text = text.to_lowercase().replace(char::is_whitespace, " ");
        let parts = PARTS.captures(&text)?;
        let zone = parts.name("zone").map_or("", |zone| zone.as_str()).to_owned();
        Some(Self { dates: dates(&parts["date"], is_order_stated)?, clock: clock(&parts)?, zone })
    }

    /// Milliseconds since 1970, or why that cannot be told.
    pub fn instant(&self, date: Date, stated: Option<&TimeZone>) -> Result<i64, String> {
        let (local, name) = (date.to_datetime(self.clock), self.zone.to_uppercase());
        let zone = match (offset(&self.zone), stated) {
            (Some(offset), _) => offset.to_time_zone(),
            (None, Some(stated)) => stated.clone(),
            (None, None) => TimeZone::UTC,
        };
        let moment = zone.to_ambiguous_timestamp(local);
        let is_named = |instant: &jiff::Timestamp| zone.to_offset_info(*instant).abbreviation() == name;
        let instant = match name.is_empty() || offset(&self.zone).is_some() {
            true => {
                moment.unambiguous().map_err(|_| "The clocks changed at that time. Add its offset, such as +01:00.")?
            }
            false => [moment.earlier(), moment.later()].into_iter().flatten().find(is_named).ok_or_else(|| {
                "A zone's short name can mean several. Name the zone with --time-zone, such as America/New_York."
                    .to_owned()
            })?,
        };
        Ok(instant.as_nanosecond().div_euclid(1_000_000) as i64)
    }
}

fn clock(parts: &Captures) -> Option<Time> {
    let number = |name| parts.name(name).map_or(Some(0), |digits| digits.as_str().parse::<i8>().ok());
    let hour = match (number("hour")?, parts.name("half").map(|half| half.as_str())) {
        (hour, None) => hour,
        (hour @ 1..=12, Some(half)) => hour % 12 + if half == "p" { 12 } else { 0 },
        _ => return None,
    };
    let nanos = format!("{:0<9}", parts.name("fraction").map_or("", |digits| digits.as_str())).parse().ok()?;
    Time::new(hour, number("minute")?, number("second")?, nanos).ok()
}

/// `Z`, `UTC`, `GMT+1`, `+0100` or `+01:00`, perhaps with a name in brackets after it.
fn offset(zone: &str) -> Option<Offset> {
    let zone = zone.split(" (").next()?;
    let signed = ["z", "utc", "gmt"].iter().find_map(|name| zone.strip_prefix(name));
    if signed == Some("") {
        return Some(Offset::UTC);
    }
    let (sign, digits) = signed.unwrap_or(zone).trim().split_at_checked(1)?;
    let (hours, minutes) = digits.split_once(':').or_else(|| digits.split_at_checked(2)).unwrap_or((digits, ""));
    let minutes = if minutes.is_empty() { 0 } else { minutes.parse::<u8>().ok().filter(|minutes| *minutes < 60)? };
    let seconds = i32::from(hours.parse::<u8>().ok()?) * 3600 + i32::from(minutes) * 60;
    Offset::from_seconds(seconds * [("+", 1), ("-", -1)].into_iter().find(|(known, _)| *known == sign)?.1).ok()
}

fn dates(text: &str, is_order_stated: bool) -> Option<[Option<Date>; 3]> {
    let place_in = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let (mut numbers, mut month) = (Vec::new(), None);
    for word in
        text.split([' ', ',', '.', '/', '-']).filter(|word| !word.is_empty() && place_in(&WEEKDAYS, word).is_none())
    {
        let digits = ["st", "nd", "rd", "th"].iter().find_map(|ending| word.strip_suffix(ending)).unwrap_or(word);
        match place_in(&MONTHS, word) {
            Some(index) if month.is_none() => month = Some((index + 1).to_string()),
            None if digits.bytes().all(|byte| byte.is_ascii_digit()) => numbers.push(digits),
            _ => return None,
        }
    }
    let certain = match (numbers.as_slice(), month.as_deref()) {
        ([year, day], Some(month)) if year.len() == 4 => date(year, month, day),
        ([day, year], Some(month)) => date(year, month, day),
        ([digits], None) if digits.len() == 8 => date(&digits[..4], &digits[4..6], &digits[6..]),
        ([year, month, day], None) if year.len() == 4 => date(year, month, day),
        ([day, month, year], None) if text.contains('.') && year.len() == 4 && !is_order_stated => {
            date(year, month, day)
        }
        ([first, second, third], None) => {
            return Some([date(third, second, first), date(third, first, second), date(first, second, third)]);
        }
        _ => None,
    };
    Some([certain; 3])
}

/// A year of two digits is from 1969 to 2068.
fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.parse().ok()?, year.len()) {
        (year @ 1.., 4) => year,
        (year @ 69.., 2) => 1900 + year,
        (year, 2) => 2000 + year,
        _ => return None,
    };
    Date::new(year, month.parse().ok()?, day.parse().ok()?).ok()
}
