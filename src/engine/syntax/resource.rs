//! The resource path of a URL.

use super::query::decode;
use super::reader::Reader;
use super::token::{Failure, Parsed, dotted, mark, prefixed};
use super::{ParserSettings, Segment, Span};
use crate::base::{Result, suggestion};
use crate::engine::Version;

const FIRST_KEYWORDS: [&str; 5] = ["$metadata", "$batch", "$entity", "$all", "$crossjoin"];
const LATER_KEYWORDS: [&str; 7] = ["$count", "$value", "$ref", "$links", "$filter", "$each", "$query"];

/// Parses the path below the service root, still percent-encoded and without a leading slash.
pub fn path(raw: &str, settings: ParserSettings) -> Result<Vec<Segment>> {
    let raw = raw.strip_suffix('/').unwrap_or(raw);
    let mut segments = Vec::new();
    if raw.is_empty() {
        return Ok(segments);
    }
    let mut start = Span { source: "the path", offset: 0 };
    for raw_segment in raw.split('/') {
        let text = decode(raw_segment, start)?;
        let reader = Reader::new(&text, start, settings);
        reader.whole(|input| reader.segment(input, &mut segments))?;
        start.offset = reader.span("").offset.saturating_add(1);
    }
    Ok(segments)
}

impl<'a> Reader<'a> {
    /// Adds what stands between two slashes.
    fn segment(&self, input: &'a str, segments: &mut Vec<Segment>) -> Parsed<'a, ()> {
        let has_ended = match segments.last() {
            Some(Segment::Metadata | Segment::Batch | Segment::Query) => true,
            Some(Segment::Count | Segment::Value | Segment::Ref) => input != "$query",
            _ => false,
        };
        if has_ended {
            return Err(self.expected(input, "the end of the path"));
        }
        let (mut rest, segment) = match dotted(input) {
            Ok((rest, name)) if rest.is_empty() || rest.starts_with('(') || !self.may_be_key(segments) => {
                (rest, Segment::Member(self.name_at(input, name)))
            }
            _ if input.starts_with('$') => self.keyword_segment(input, segments.is_empty())?,
            _ if !input.is_empty() && self.may_be_key(segments) => {
                ("", Segment::Unsupported(self.unsupported(input, "A key or an index as a path segment")))
            }
            _ => return Err(self.expected(input, "a name")),
        };
        // A function has its parameters, and then perhaps the key of one of its results.
        let brackets = match segment {
            Segment::Member(_) => 2,
            Segment::Filter(_) => 1,
            _ => 0,
        };
        segments.push(segment);
        for _ in 0..brackets {
            let Some(inside) = rest.strip_prefix('(') else { break };
            rest = match mark(')')(inside) {
                Ok((rest, ())) => rest,
                Err(_) => {
                    let (rest, key) = self.key(rest)?;
                    segments.push(Segment::Key(key));
                    rest
                }
            };
        }
        Ok((rest, ()))
    }

    fn may_be_key(&self, before: &[Segment]) -> bool {
        !self.version.is_legacy() && !before.is_empty()
    }

    fn keyword_segment(&self, input: &'a str, is_first: bool) -> Parsed<'a, Segment> {
        let known: &[&str] = if is_first { &FIRST_KEYWORDS } else { &LATER_KEYWORDS };
        let (rest, word) = prefixed(input).map_err(|_| self.expected(input, "a name"))?;
        if !known.contains(&word) {
            let what = if is_first { "an entity set" } else { "a property or a keyword such as $count" };
            return Err(self.expected_with(input, what, &suggestion(word, known.iter().copied())));
        }
        self.check_keyword_version(input, word)?;
        let unsupported = |feature| Segment::Unsupported(self.unsupported(input, feature));
        Ok(match word {
            "$metadata" => (rest, Segment::Metadata),
            "$batch" => (rest, Segment::Batch),
            "$entity" => (rest, Segment::Entity),
            "$count" => (rest, Segment::Count),
            "$value" => (rest, Segment::Value),
            "$ref" => (rest, Segment::Ref),
            "$links" => (rest, Segment::Links),
            "$query" => (rest, Segment::Query),
            "$filter" => self
                .bracketed(rest, |input| self.expression(input))
                .map(|(rest, expr)| (rest, Segment::Filter(expr)))?,
            "$crossjoin" => {
                let sets = |input| self.list(input, |input| self.identifier(input, "an entity set"));
                (self.bracketed(rest, sets)?.0, unsupported("$crossjoin"))
            }
            "$all" => (rest, unsupported("$all")),
            _ => (rest, unsupported("$each")),
        })
    }

    fn check_keyword_version(&self, input: &str, word: &str) -> Result<(), Failure> {
        match (word, self.version.is_legacy()) {
            ("$links", false) => Err(self.wrong_version(input, word, "Write Set(key)/Navigation/$ref.")),
            ("$ref", true) => Err(self.wrong_version(input, word, "Write Set(key)/$links/Navigation.")),
            ("$metadata" | "$batch" | "$count" | "$value" | "$links", _) => Ok(()),
            _ => self.since(Version::V4, input, word),
        }
    }
}
