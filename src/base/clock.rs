//! The time now, in milliseconds since 1970.

use std::path::PathBuf;
use std::sync::OnceLock;

use jiff::Timestamp;

static CLOCK_FILE: OnceLock<PathBuf> = OnceLock::new();

pub fn now() -> i64 {
    let set_time = |file| std::fs::read_to_string(file).ok()?.trim().parse::<Timestamp>().ok();
    CLOCK_FILE.get().and_then(set_time).unwrap_or_else(Timestamp::now).as_millisecond()
}

/// From now on, the time is whatever this file says, while it holds one. This is for rehearsals and tests.
pub fn read_clock_from(file: PathBuf) {
    CLOCK_FILE.get_or_init(|| file);
}
