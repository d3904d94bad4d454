//! Multipart bodies and header blocks (RFC 2046), with CRLF or bare LF.

use std::borrow::Cow;

use http::HeaderMap;

use super::{Limits, add_header, quote};
use crate::base::media_type::MediaType;
use crate::base::{Result, excerpt};
use crate::odata::payload::invalid;

/// What stands between two boundaries, without the line end that belongs to the second.
pub fn split<'a>(media_type: MediaType, body: &'a [u8], limits: Limits) -> Result<Vec<&'a [u8]>> {
    let boundary = media_type.parameter("boundary").filter(|boundary| !boundary.is_empty());
    let boundary = boundary.ok_or_else(|| invalid("The Content-Type multipart/mixed needs a boundary parameter."))?;
    let mut sections = Vec::new();
    let mut open: Option<(&[u8], bool)> = None;
    let mut rest = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    while !rest.is_empty() {
        let from_line = rest;
        let line = take_line(&mut rest);
        let tail = line.strip_prefix(b"--").and_then(|line| line.strip_prefix(boundary.as_bytes()));
        let Some(tail @ (b"" | b"--")) = tail.map(<[u8]>::trim_ascii_end) else { continue };
        if let Some((from_section, uses_crlf)) = open {
            let section = &from_section[..from_section.len() - from_line.len()];
            let section = section.strip_suffix(b"\n").unwrap_or(section);
            // Where lines end in LF alone, a final CR is data.
            sections.push(section.strip_suffix(b"\r").filter(|_| uses_crlf).unwrap_or(section));
            limits.check_requests(sections.len())?;
        }
        if !tail.is_empty() {
            return Ok(sections);
        }
        open = Some((rest, from_line.get(line.len()) == Some(&b'\r')));
    }
    let boundary = excerpt(boundary);
    Err(invalid(match open {
        Some(_) => format!("The closing boundary '--{boundary}--' is missing."),
        None => format!("No line holds the boundary '--{boundary}' that Content-Type names."),
    }))
}

/// The next line, without its end.
pub fn take_line<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let (line, after) = rest.split_at(memchr::memchr(b'\n', rest).unwrap_or(rest.len()));
    *rest = after.get(1..).unwrap_or_default();
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// Headers up to a blank line, or up to the end, since clients omit that line when no body follows.
pub fn take_headers(rest: &mut &[u8]) -> Result<HeaderMap> {
    let mut headers = HeaderMap::new();
    loop {
        let mut line = Cow::Borrowed(take_line(rest));
        if line.trim_ascii().is_empty() {
            return Ok(headers);
        }
        while let Some(continuation) = take_continuation(rest) {
            line.to_mut().extend_from_slice(continuation);
        }
        let Some(colon) = memchr::memchr(b':', &line) else {
            return Err(invalid(format!("'{}' is not a header. A blank line must end the headers.", quote(&line))));
        };
        add_header(&mut headers, line[..colon].trim_ascii(), &line[colon + 1..])?;
    }
}

fn take_continuation<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut after = *rest;
    let line = take_line(&mut after);
    (matches!(line, [b' ' | b'\t', ..]) && !line.trim_ascii().is_empty()).then(|| {
        *rest = after;
        line
    })
}
