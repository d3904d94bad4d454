//! Text in a CSV that is made for people.

/// Spreadsheets in East Asian locales take the full-width signs too.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Writes text as one cell, which a spreadsheet will not run as a formula.
pub fn csv_text(out: &mut Vec<u8>, text: &str) {
    let would_run = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_STARTS);
    // Quotes tell empty text from null. Some spreadsheets split at semicolons and tabs too.
    let quote = if text.is_empty() || text.contains([',', '"', '\r', '\n', ';', '\t']) { "\"" } else { "" };
    let guard = if would_run { "'" } else { "" };
    let escaped = if text.contains('"') { &text.replace('"', "\"\"") } else { text };
    [quote, guard, escaped, quote].iter().for_each(|piece| out.extend_from_slice(piece.as_bytes()));
}
