//! Users' text, made safe inside JSON and XML.

pub(super) fn json_string(out: &mut Vec<u8>, text: &str) {
    if text.bytes().fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\')) {
        // Writing a string to a vector cannot fail.
        let _ = serde_json::to_writer(out, text);
    } else {
        out.push(b'"');
        out.extend_from_slice(text.as_bytes());
        out.push(b'"');
    }
}

/// For content and for attribute values in double quotes.
pub(super) fn xml_text(out: &mut Vec<u8>, text: &str) {
    let mut rest = text;
    while let Some((at, special)) =
        rest.char_indices().find_map(|(at, letter)| Some((at, (letter, xml_escape(letter)?))))
    {
        out.extend_from_slice(&rest.as_bytes()[..at]);
        out.extend_from_slice(special.1.as_bytes());
        rest = &rest[at + special.0.len_utf8()..];
    }
    out.extend_from_slice(rest.as_bytes());
}

fn xml_escape(letter: char) -> Option<&'static str> {
    match letter {
        '<' => Some("&lt;"),
        '>' => Some("&gt;"),
        '&' => Some("&amp;"),
        '"' => Some("&quot;"),
        // A parser would turn a bare one into a line feed.
        '\r' => Some("&#13;"),
        '\t' | '\n' => None,
        // XML 1.0 has no way to write these, and one would make the whole feed unreadable.
        ..' ' | '\u{fffe}' | '\u{ffff}' => Some("\u{fffd}"),
        _ => None,
    }
}
