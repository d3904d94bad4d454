//! The one rule for what a word is.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// The words of a text in lower case and without accents, each after one space.
pub fn fold(text: &str) -> String {
    if text.is_ascii() {
        return fold_ascii(text.as_bytes());
    }
    let mut folded = String::with_capacity(text.len() + 1);
    let mut in_word = false;
    let take = |letter: char| {
        let stands_alone = is_unspaced(letter);
        let belongs = letter.is_alphanumeric() || (!letter.is_ascii() && is_combining_mark(letter));
        if belongs {
            if !in_word || stands_alone {
                folded.push(' ');
            }
            folded.push(if letter == 'ς' { 'σ' } else { letter });
        }
        in_word = belongs && !stands_alone;
    };
    text.nfkd().filter(|letter| !is_accent(*letter)).nfc().flat_map(char::to_lowercase).for_each(take);
    folded
}

/// Every byte is written, and kept only if it is a letter or ends a word, so that the loop has no branch.
fn fold_ascii(text: &[u8]) -> String {
    let (mut folded, mut length, mut in_word) = (vec![b' '; text.len() + 2], 1, false);
    for byte in text {
        let belongs = byte.is_ascii_alphanumeric();
        folded[length] = if belongs { byte.to_ascii_lowercase() } else { b' ' };
        length += usize::from(belongs | in_word);
        in_word = belongs;
    }
    folded.truncate(length - usize::from(!in_word));
    String::from_utf8(folded).unwrap_or_default()
}

fn is_accent(letter: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&letter)
}

/// Scripts that put no spaces between words. Each letter counts as a word, and a word as a phrase.
fn is_unspaced(letter: char) -> bool {
    matches!(letter, '\u{e00}'..='\u{eff}' | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{323af}')
}

/// Whether `text` has the words of a folded phrase in a row.
pub fn has_phrase(text: &str, phrase: &str) -> bool {
    !phrase.is_empty() && (fold(text) + " ").contains(&format!("{phrase} "))
}

#[test]
fn ascii_is_folded_as_any_other_text_is() {
    for text in ["", " ", "a", "A b", "  It's 2-fold!  ", "x_y\n", "?!"] {
        // A trailing dash that is not ASCII adds no word, and takes the other path.
        assert_eq!(fold(text), fold(&format!("{text}—")), "{text}");
    }
    assert_eq!(fold("It's 2-fold!"), " it s 2 fold");
}
