//! Bytes to text, refusing whatever would have to be replaced.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::invalid;
use crate::base::{Code, Result, excerpt};

/// A byte order mark outranks the label, as in RFC 7303.
pub fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<Cow<'a, str>> {
    let declared = label.map_or(Ok(UTF_8), |label| {
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
            Code::UnsupportedMediaType.because(format!("The charset '{}' is unknown. Send UTF-8.", excerpt(label)))
        })
    })?;
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((declared, 0));
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark_length..]).ok_or_else(|| {
        let place =
            if encoding == UTF_8 { format!(" at byte {}", Encoding::utf8_valid_up_to(bytes)) } else { String::new() };
        invalid(format!("The body is not valid {}{place}. Name its charset in Content-Type.", encoding.name()))
    })
}

/// The label in `<?xml version="1.0" encoding="…"?>`.
pub fn in_xml_declaration(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml ")?;
    let declaration = str::from_utf8(&rest[..memchr::memchr(b'>', rest)?]).ok()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    // .NET declares UTF-16 in strings that it then sends as UTF-8; real UTF-16 would not have matched above.
    (!label.eq_ignore_ascii_case("utf-16")).then_some(label)
}
