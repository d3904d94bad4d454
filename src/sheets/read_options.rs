//! The flags that say how to read a file, where its contents are ambiguous.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use jiff::tz::TimeZone;

use super::MOST_CELLS;

/// The flags under this heading are for whoever runs the program, and no request can set them.
pub const LIMITS_HEADING: &str = "Limits";

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "How the file was saved")]
pub struct ReadOptions {
    /// Such as utf-8, windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub(super) encoding: Option<&'static Encoding>,
    /// What stands between cells
    #[arg(long, value_name = "NAME")]
    pub(super) separator: Option<Separator>,
    /// The order of day, month and year in a date such as 01/02/2026
    #[arg(long, value_name = "ORDER")]
    pub(super) date_order: Option<DateOrder>,
    /// What stands before a fraction; the other mark groups thousands
    #[arg(long, value_name = "MARK")]
    pub(super) decimal_mark: Option<DecimalMark>,
    /// The zone of times that name none, such as Europe/Berlin [default: UTC]
    #[arg(long, value_name = "ZONE", value_parser = TimeZone::get)]
    pub(super) time_zone: Option<TimeZone>,
    /// The worksheet to read, in a workbook with several
    #[arg(long, value_name = "NAME")]
    pub(super) worksheet: Option<String>,
    /// The line that names the columns
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) header_line: Option<u64>,
    /// Take a number such as 5.54809E+13 as it stands, though a spreadsheet may have rounded it
    #[arg(long)]
    pub(super) accept_rounded: bool,
    #[command(flatten)]
    pub(super) limits: SheetLimits,
}

#[derive(Args, Clone)]
pub(super) struct SheetLimits {
    /// Columns in a sheet, up to the last that has a heading
    #[arg(long, value_name = "N", help_heading = LIMITS_HEADING, default_value_t = Self::default().max_columns, value_parser = clap::value_parser!(u16).range(1..=MOST_CELLS as i64))]
    pub max_columns: u16,
    /// Bytes that a workbook unpacks to, on disk or in memory
    #[arg(long, value_name = "N", help_heading = LIMITS_HEADING, default_value_t = Self::default().max_workbook_size, value_parser = clap::value_parser!(u64).range(1..=1 << 40))]
    pub max_workbook_size: u64,
}

impl Default for SheetLimits {
    fn default() -> Self {
        Self { max_columns: 2_000, max_workbook_size: 256 << 20 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
#[repr(u8)]
pub(super) enum Separator {
    #[value(alias = ",")]
    Comma = b',',
    #[value(alias = ";")]
    Semicolon = b';',
    Tab = b'\t',
    #[value(alias = "|")]
    Bar = b'|',
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum DecimalMark {
    #[value(alias = ".")]
    Point,
    #[value(alias = ",")]
    Comma,
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("no encoding has that name")
}
