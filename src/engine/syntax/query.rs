//! Splits and decodes the query part of a URL.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use super::option::{Place, Seen, SystemOption, repeated, repeated_alias};
use super::reader::Reader;
use super::token::{entire, identifier};
use super::{Options, ParserSettings, Span, expression};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::Version;

const QUERY: Span = Span { source: "the query", offset: 0 };

/// Parses what follows the `?` of a URL, still percent-encoded.
pub fn options(raw_query: &str, settings: ParserSettings) -> Result<Options> {
    let (mut options, mut seen) = (Options::default(), Seen::default());
    for pair in raw_query.split('&').filter(|pair| !pair.is_empty()) {
        let (raw_name, raw_value) = pair.split_once('=').unwrap_or((pair, ""));
        let name = decode_form(raw_name, QUERY).map_err(|_| not_utf8(raw_name))?;
        if let Some(option) = SystemOption::named(&name, settings.version) {
            if seen.is_repeat(option) {
                return Err(Code::InvalidQuery.because(repeated(option.name())).about(option.name()));
            }
            let start = Span { source: option.name(), offset: 0 };
            let value = match option {
                // A plus is data in a token and in `application/atom+xml`, and neither needs a space.
                SystemOption::SkipToken | SystemOption::Format => decode(raw_value, start)?,
                _ => decode_form(raw_value, start)?,
            };
            let reader = Reader::new(&value, start, settings);
            reader.whole(|input| reader.option_value(input, option, Place::Request, &mut options))?;
        } else if name.trim_start().starts_with('$') {
            return Err(refuse(&name, SystemOption::complaint(&name, Place::Request, settings.version)));
        } else if let Some(alias) = name.strip_prefix('@').filter(|_| settings.version >= Version::V3) {
            if entire(identifier(alias)).is_none() {
                return Err(refuse(&name, format!("Expected a name after '@', but found '{}'.", excerpt(alias))));
            }
            let start = Span { source: "a parameter alias", offset: 0 };
            let value = decode_form(raw_value, start).and_then(|text| expression(&text, start.source, settings));
            options.aliases.push((alias.to_owned(), value.map_err(|error| error.about(&excerpt(&name)))?));
        } else {
            let value = decode_form(raw_value, QUERY).map_err(|_| not_utf8(&name))?;
            options.custom.push((name.into_owned(), value.into_owned()));
        }
    }
    repeated_alias(&options.aliases).map_or(Ok(options), |message| Err(Code::InvalidQuery.because(message)))
}

/// The canonical name of the system option that one encoded `name=value` pair sets.
pub fn system_option(raw_pair: &str, version: Version) -> Option<&'static str> {
    let raw_name = raw_pair.split_once('=').map_or(raw_pair, |(name, _)| name);
    SystemOption::named(&decode_form(raw_name, QUERY).ok()?, version).map(SystemOption::name)
}

fn refuse(name: &str, message: String) -> Error {
    Code::SyntaxError.because(message).about(&excerpt(name))
}

fn not_utf8(name: &str) -> Error {
    refuse(name, format!("Expected percent-encoded UTF-8 in the option '{}'.", excerpt(name)))
}

/// Undoes the percent-encoding of a text that begins at `start`.
pub(super) fn decode(raw: &str, start: Span) -> Result<Cow<'_, str>> {
    percent_decode_str(raw).decode_utf8().map_err(|error| {
        let valid = percent_decode_str(raw).take(error.valid_up_to());
        let characters = valid.filter(|byte| !matches!(byte, 0x80..=0xbf)).count();
        let span = Span { offset: start.offset.saturating_add(characters as u32), ..start };
        Code::SyntaxError.because("Expected percent-encoded UTF-8.").at(span)
    })
}

/// As [`decode`], with `+` for a space.
fn decode_form(raw: &str, start: Span) -> Result<Cow<'_, str>> {
    if !raw.contains('+') {
        return decode(raw, start);
    }
    let spaced = raw.replace('+', " ");
    Ok(Cow::Owned(match decode(&spaced, start)? {
        Cow::Owned(decoded) => decoded,
        Cow::Borrowed(_) => spaced,
    }))
}
