//! A pattern that is known beforehand, spelled out so that PostgreSQL's engine can read it in only one way.

use regex_syntax::hir::{Class, Hir, HirKind, Look, Repetition};

use crate::engine::routines::pattern::translate;

/// The highest count that PostgreSQL allows in braces.
const MOST_REPEATS: u32 = 255;
/// What `odata_unpaired` gives for U+0000.
const NUL: char = '\u{fdef}';
const NOTHING: &str = r"[^\s\S]";

/// `None` for a pattern that cannot be used.
pub fn rewritten(pattern: &str) -> Option<String> {
    regex_syntax::parse(&translate(pattern)).ok().as_ref().map(spell)
}

fn spell(part: &Hir) -> String {
    match part.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(text) => String::from_utf8_lossy(&text.0).chars().map(letter).collect(),
        HirKind::Class(Class::Unicode(class)) => among(class.iter().map(|range| (range.start(), range.end()))),
        HirKind::Class(Class::Bytes(class)) => {
            among(class.iter().map(|range| (range.start().into(), range.end().into())))
        }
        HirKind::Look(look) => place(*look),
        HirKind::Repetition(Repetition { min, max, sub, .. }) => repeated(&spell(sub), *min, *max),
        HirKind::Capture(group) => spell(&group.sub),
        HirKind::Concat(parts) => parts.iter().map(spell).collect(),
        HirKind::Alternation(parts) => format!("(?:{})", parts.iter().map(spell).collect::<Vec<_>>().join("|")),
    }
}

fn letter(letter: char) -> String {
    match letter {
        '\0' => NUL.into(),
        _ if letter.is_ascii() && !letter.is_ascii_alphanumeric() => format!(r"\u{:04x}", u32::from(letter)),
        _ => letter.into(),
    }
}

fn among(ranges: impl Iterator<Item = (char, char)>) -> String {
    let members = |range| match range {
        ('\0', '\0') => letter('\0'),
        ('\0', last) => format!("{NUL}{}-{}", letter('\u{1}'), letter(last)),
        (first, last) => format!("{}-{}", letter(first), letter(last)),
    };
    let members: String = ranges.map(members).collect();
    if members.is_empty() { NOTHING.into() } else { format!("[{members}]") }
}

fn repeated(part: &str, least: u32, most: Option<u32>) -> String {
    let step = |count: u32| count.min(MOST_REPEATS);
    let (mut least, mut most, mut spelled) = (least, most, String::new());
    while most.unwrap_or(least) > MOST_REPEATS {
        spelled += &format!("(?:{part}){{{},{MOST_REPEATS}}}", step(least));
        (least, most) = (least - step(least), most.map(|most| most - MOST_REPEATS));
    }
    format!("{spelled}(?:{part}){{{least},{}}}", most.map(|most| most.to_string()).unwrap_or_default())
}

fn place(look: Look) -> String {
    let spelled = match look {
        Look::Start => "^",
        Look::End => "$",
        Look::StartLF => r"(?<![^\n])",
        Look::EndLF => r"(?![^\n])",
        Look::StartCRLF => r"(?:(?<![^\n])|(?<=\r)(?!\n))",
        Look::EndCRLF => r"(?:(?![^\r])|(?<!\r)(?=\n))",
        Look::WordAscii | Look::WordUnicode => "(?:(?<=W)(?!W)|(?<!W)(?=W))",
        Look::WordAsciiNegate | Look::WordUnicodeNegate => "(?:(?<=W)(?=W)|(?<!W)(?!W))",
        Look::WordStartAscii | Look::WordStartUnicode => "(?<!W)(?=W)",
        Look::WordEndAscii | Look::WordEndUnicode => "(?<=W)(?!W)",
        Look::WordStartHalfAscii | Look::WordStartHalfUnicode => "(?<!W)",
        Look::WordEndHalfAscii | Look::WordEndHalfUnicode => "(?!W)",
    };
    spelled.replace('W', "[0-9A-Za-z_]")
}
