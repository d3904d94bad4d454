//! The flags that say how to read a file, where its contents are ambiguous.

use clap::{Args, ValueEnum};
use encoding_rs::Encoding;
use jiff::tz::TimeZone;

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
