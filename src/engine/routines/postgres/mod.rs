//! The same routines for PostgreSQL, which cannot call ours.

pub mod pattern;

/// The SQL that creates or replaces them.
pub fn definitions() -> String {
    // PostgreSQL's own classes of letters vary with its locale and its age, and leave out marks.
    let letters = pattern::rewritten(r"[\p{Alphabetic}\p{N}\p{M}]").unwrap_or_default();
    let text = include_str!("text.sql").replace("[NOT_IN_A_WORD]", &letters.replacen('[', "[^", 1));
    [include_str!("number.sql"), &text, include_str!("time.sql"), include_str!("cast.sql"), include_str!("pattern.sql")]
        .concat()
}
