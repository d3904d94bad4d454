//! Choosing the version and the format of a reply.

use http::HeaderMap;
use http::header::{ACCEPT, ACCEPT_CHARSET};

use super::headers;
use crate::base::media_type::MediaType;
use crate::base::{Code, Result, excerpt};
use crate::engine::Version;
use crate::odata::format::{Format, Metadata};

/// A version header in hundredths: 4.01 is 401. What follows a `;` names the client.
fn hundredths(headers: &HeaderMap, name: &str) -> Result<Option<u32>> {
    let Some(value) = headers.get(name) else { return Ok(None) };
    let number = value.to_str().ok().and_then(|text| text.split(';').next()?.trim().parse::<f32>().ok());
    match number.filter(|number| (1.0..1e3).contains(number)) {
        Some(number) => Ok(Some((number * 100.0).round() as u32)),
        None => Err(Code::InvalidHeader.because(format!("The header {name} must be a version such as 3.0 or 4.0."))),
    }
}

pub(super) fn version(ceiling: Version, headers: &HeaderMap) -> Result<Version> {
    let (chosen, spoken) = if ceiling.is_legacy() {
        let highest = if ceiling == Version::V2 { 200 } else { 300 };
        let sent = hundredths(headers, "dataserviceversion")?;
        let most = hundredths(headers, "maxdataserviceversion")?
            .or(sent.map(|sent| sent.max(200)))
            .unwrap_or(highest)
            .min(highest);
        let least = hundredths(headers, "mindataserviceversion")?.unwrap_or(0).max(200);
        let fits = least <= most && sent.is_none_or(|sent| sent <= highest);
        (
            fits.then_some(if most < 300 { Version::V2 } else { Version::V3 }),
            if highest == 200 { "2.0" } else { "2.0 and 3.0" },
        )
    } else {
        let most = hundredths(headers, "odata-maxversion")?.unwrap_or(400);
        let fits = most >= 400 && matches!(hundredths(headers, "odata-version")?, None | Some(400 | 401));
        (fits.then_some(if most == 400 { Version::V4 } else { Version::V401 }), "4.0 and 4.01")
    };
    chosen.ok_or_else(|| {
        Code::UnsupportedVersion
            .because(format!("This root speaks OData {spoken}, which the version headers rule out."))
    })
}

/// What a reply holds, which decides the formats that it can have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Collection,
    /// An entity, a property, a reference, the service document or an error.
    Document,
    Metadata,
    Count,
}

pub(super) struct Offer<'a> {
    pub ceiling: Version,
    pub version: Version,
    pub headers: &'a HeaderMap,
    /// `$format`, which overrides `Accept`.
    pub format: Option<&'a str>,
}

impl Offer<'_> {
    pub fn choose(&self, subject: Subject) -> Result<Format> {
        let mut ranges: Vec<(f32, MediaType)> = match self.format {
            Some(format) => vec![(1.0, MediaType::new(spelled_out(format)))],
            None => {
                headers::items(self.headers, ACCEPT).map(MediaType::new).map(|range| (quality(range), range)).collect()
            }
        };
        if ranges.is_empty() {
            return Ok(self.default(subject));
        }
        // Of two that are liked as well, the more specific wins.
        ranges.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.essence.contains('*').cmp(&b.1.essence.contains('*'))));
        let is_refused = |format: &Format| {
            ranges.iter().any(|(quality, range)| {
                *quality <= 0.0 && !range.essence.contains('*') && self.read(*range, subject) == Some(*format)
            })
        };
        let liked = ranges.iter().filter(|(quality, _)| *quality > 0.0).map(|(_, range)| *range);
        let mut acceptable = liked.flat_map(|range| {
            // A wildcard still has these to offer when the default is refused by name.
            let others = ["application/json", "application/xml"].into_iter().filter(move |_| is_wildcard(range));
            [range].into_iter().chain(others.map(MediaType::new)).filter_map(|range| self.read(range, subject))
        });
        match acceptable.find(|format| !is_refused(format)) {
            Some(format) => Ok(format),
            // Clients ask for a count with whatever they accept elsewhere.
            None if subject == Subject::Count && self.format.is_none() => Ok(Format::Text),
            None => {
                let asked = self.format.or_else(|| headers::text(self.headers, ACCEPT)).unwrap_or_default();
                let offered = content_type(self.default(subject), self.version, subject);
                Err(Code::NotAcceptable
                    .because(format!("This cannot be sent as '{}'. Accept {offered}.", excerpt(asked))))
            }
        }
    }

    pub fn default(&self, subject: Subject) -> Format {
        match (subject, self.version) {
            (Subject::Metadata, _) => Format::Xml,
            (Subject::Count, _) => Format::Text,
            (_, Version::V2) if self.ceiling == Version::V2 => Format::Verbose,
            (_, Version::V2) => Format::Atom,
            _ => Format::Json { metadata: Metadata::Minimal, quoted: self.version.is_legacy() },
        }
    }

    fn read(&self, range: MediaType, subject: Subject) -> Option<Format> {
        let legacy = self.version.is_legacy();
        let is_xml = ["application/xml", "text/xml"].iter().any(|xml| range.is(xml));
        let is_atom = ["application/atom+xml", "application/atomsvc+xml"].iter().any(|atom| range.is(atom));
        if range.parameter("charset").is_some_and(|charset| !self.allows_utf8(charset)) {
            return None;
        }
        match subject {
            _ if is_wildcard(range) => Some(self.default(subject)),
            Subject::Metadata if is_xml => Some(Format::Xml),
            // This is a client's Accept for data, such as Power Query's, which reads only XML metadata.
            Subject::Metadata if range.parameter("odata.metadata").is_some() && self.accepts("application/xml") => None,
            Subject::Metadata => self.json(range).filter(|_| !legacy),
            // The LINQ client reads plain text as zero when it has asked for XML.
            Subject::Count if legacy && (is_xml || is_atom) && !self.accepts("text/plain") => Some(Format::Xml),
            Subject::Count => (range.is_text() || range.is_json() || is_xml || is_atom).then_some(Format::Text),
            Subject::Collection if range.is("text/csv") => Some(Format::Csv),
            _ if legacy && is_atom => Some(Format::Atom),
            _ if legacy && is_xml => Some(Format::Xml),
            _ => self.json(range),
        }
    }

    /// `Accept-Charset` outranks the charset that a media range names.
    fn allows_utf8(&self, named: &str) -> bool {
        if !self.headers.contains_key(ACCEPT_CHARSET) {
            return named.eq_ignore_ascii_case("utf-8");
        }
        let mut listed = headers::items(self.headers, ACCEPT_CHARSET).map(MediaType::new);
        listed.any(|charset| (charset.is("utf-8") || charset.is("*")) && quality(charset) > 0.0)
    }

    fn accepts(&self, essence: &str) -> bool {
        self.format.is_none()
            && headers::items(self.headers, ACCEPT)
                .map(MediaType::new)
                .any(|range| (range.is(essence) || range.is("*/*")) && quality(range) > 0.0)
    }

    fn json(&self, range: MediaType) -> Option<Format> {
        if !range.is("application/json") || !(self.version.is_legacy() || range.parameters().all(is_v4_parameter)) {
            return None;
        }
        let lower = |name| range.parameter(name).map(str::to_ascii_lowercase);
        let (old_level, new_level) = (lower("odata"), lower("odata.metadata").or_else(|| lower("metadata")));
        let metadata = match (self.version, old_level.as_deref(), new_level.as_deref()) {
            (Version::V2, None, None) | (Version::V2 | Version::V3, Some("verbose"), None) => {
                return Some(Format::Verbose);
            }
            (Version::V3, None | Some("minimalmetadata" | "light"), None) => Metadata::Minimal,
            (Version::V3, Some("fullmetadata"), None) => Metadata::Full,
            (Version::V3, Some("nometadata"), None) => Metadata::None,
            (Version::V2 | Version::V3, ..) => return None,
            (_, None, None | Some("minimal")) => Metadata::Minimal,
            (_, None, Some("full")) => Metadata::Full,
            (_, None, Some("none")) => Metadata::None,
            _ => return None,
        };
        Some(Format::Json {
            metadata,
            quoted: self.version.is_legacy() || lower("ieee754compatible").as_deref() == Some("true"),
        })
    }
}

fn is_wildcard(range: MediaType) -> bool {
    range.is("*/*") || range.is("application/*")
}

/// v4 has a service refuse a format with a parameter that it does not know.
fn is_v4_parameter((name, value): (&str, &str)) -> bool {
    match name.to_ascii_lowercase().as_str() {
        "q" | "charset" | "metadata" | "odata.metadata" => true,
        "streaming" | "odata.streaming" | "ieee754compatible" | "exponentialdecimals" => {
            value.eq_ignore_ascii_case("true") || value.eq_ignore_ascii_case("false")
        }
        _ => false,
    }
}

/// For a reply that has one form only. `Accept` is let pass, but `$format` must not go unheeded.
pub(super) fn only_format(format: Option<&str>, content_type: &str) -> Result<()> {
    let essence = MediaType::new(content_type).essence;
    match format.filter(|format| !MediaType::new(spelled_out(format)).is(essence)) {
        Some(other) => Err(Code::NotAcceptable
            .because(format!("This is sent only as {essence}, not as '{}'. Leave $format out.", excerpt(other)))
            .about("$format")),
        None => Ok(()),
    }
}

fn quality(range: MediaType) -> f32 {
    range
        .parameter("q")
        .and_then(|quality| quality.parse().ok())
        .filter(|quality: &f32| quality.is_finite())
        .unwrap_or(1.0)
}

fn spelled_out(format: &str) -> &str {
    match format.to_ascii_lowercase().as_str() {
        "json" => "application/json",
        "verbosejson" => "application/json;odata=verbose",
        "atom" => "application/atom+xml",
        "xml" => "application/xml",
        "csv" => "text/csv",
        _ => format,
    }
}

pub(super) fn content_type(format: Format, version: Version, subject: Subject) -> &'static str {
    use Metadata::{Full, Minimal};
    match (format, version.is_legacy()) {
        (Format::Json { .. }, _) if subject == Subject::Metadata => "application/json",
        (Format::Json { metadata: Minimal, .. }, true) => {
            "application/json;odata=minimalmetadata;streaming=true;charset=utf-8"
        }
        (Format::Json { metadata: Full, .. }, true) => {
            "application/json;odata=fullmetadata;streaming=true;charset=utf-8"
        }
        (Format::Json { .. }, true) => "application/json;odata=nometadata;streaming=true;charset=utf-8",
        (Format::Json { metadata: Minimal, quoted: false }, _) => "application/json;odata.metadata=minimal",
        (Format::Json { metadata: Full, quoted: false }, _) => "application/json;odata.metadata=full",
        (Format::Json { quoted: false, .. }, _) => "application/json;odata.metadata=none",
        (Format::Json { metadata: Minimal, .. }, _) => "application/json;odata.metadata=minimal;IEEE754Compatible=true",
        (Format::Json { metadata: Full, .. }, _) => "application/json;odata.metadata=full;IEEE754Compatible=true",
        (Format::Json { .. }, _) => "application/json;odata.metadata=none;IEEE754Compatible=true",
        (Format::Verbose, _) if version == Version::V2 => "application/json;charset=utf-8",
        (Format::Verbose, _) => "application/json;odata=verbose;charset=utf-8",
        (Format::Atom, _) if subject == Subject::Collection => "application/atom+xml;type=feed;charset=utf-8",
        (Format::Atom, _) => "application/atom+xml;type=entry;charset=utf-8",
        (Format::Xml, true) => "application/xml;charset=utf-8",
        // v4 forbids a charset that was not asked for. Only CSV and raw text cannot do without one.
        (Format::Xml, false) => "application/xml",
        (Format::Text, false) if subject == Subject::Count => "text/plain",
        (Format::Csv, _) => "text/csv;charset=utf-8",
        (Format::Text, _) => "text/plain;charset=utf-8",
    }
}
