//! Normalising names and answers, so that they can be compared.

use std::io::Read;

use unicode_normalization::UnicodeNormalization;

use crate::base::Result;
use crate::engine::write::{Record, Transaction};
use crate::store::{self, blobs};

/// A name without the differences that nobody can see.
pub fn normalise(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect()
}

/// What two spellings of one name share. Signs stay, since "2+2" and "2-2" are different questions.
pub fn folded(name: &str) -> String {
    normalise(name).to_lowercase()
}

/// An answer without what saving a file may do to it. Several lines keep the first one's indent, as code needs.
pub fn normalise_answer(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if text.trim().contains('\n') { text.trim_end() } else { text.trim() }.to_owned()
}

/// Whether an answer's or a question's media is this text.
pub fn media_equals<S>(tx: &Transaction, stored: &Record<S>, text: &str) -> Result<bool> {
    // Cleaning can halve the line ends, and take spaces from around the text.
    let longest = text.len() * 2 + 4_096;
    let mut bytes = Vec::new();
    let blob = blobs::reader(tx.db, Vec::from_iter(stored.media_blob()));
    blob.take(longest as u64).read_to_end(&mut bytes).map_err(store::Error::from)?;
    Ok(bytes.len() < longest && str::from_utf8(&bytes).is_ok_and(|stored| normalise_answer(stored) == text))
}
