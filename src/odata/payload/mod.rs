//! Request bodies, read without the model: whether a name or a value fits is decided later.

mod atom;
mod bounds;
mod charset;
mod fields;
mod json;
pub(super) mod json_tree;
#[cfg(test)]
pub(super) mod mutation;
#[cfg(test)]
mod tests;
mod xml_tree;

use std::borrow::Cow;

use crate::base::media_type::MediaType;
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::write::{Entry, Field, Scalar};

pub use bounds::{Bounds, Budget, most_values};

pub struct Body<'a> {
    pub content_type: Option<&'a str>,
    pub bytes: &'a [u8],
    pub bounds: Bounds,
}

enum Document<'a> {
    Json(Cow<'a, str>),
    Xml(Cow<'a, str>),
}

impl Body<'_> {
    /// One entity, as JSON of any version or as an Atom entry.
    pub fn entry(&self) -> Result<Entry> {
        match self.document()? {
            Document::Json(text) => json::entry(&json_tree::parse(&text, &Budget::new(self.bounds))?),
            Document::Xml(text) => atom::entry(&xml_tree::parse(&text, &Budget::new(self.bounds))?),
        }
    }

    /// One property: `{"value":x}`, `{"Name":x}`, `{"d":{"Name":x}}` or `<d:Name>x</d:Name>`.
    pub fn property(&self, name: &str) -> Result<Scalar> {
        match self.document()? {
            Document::Json(text) => json::property(&json_tree::parse(&text, &Budget::new(self.bounds))?, name),
            Document::Xml(text) => atom::property(&xml_tree::parse(&text, &Budget::new(self.bounds))?, name),
        }
    }

    /// The URL sent to `$ref` or `$links`.
    pub fn reference(&self) -> Result<String> {
        match self.document()? {
            Document::Json(text) => json::reference(&json_tree::parse(&text, &Budget::new(self.bounds))?),
            Document::Xml(text) => atom::reference(&xml_tree::parse(&text, &Budget::new(self.bounds))?),
        }
    }

    /// The URLs sent to replace a collection's `$ref`.
    pub fn references(&self) -> Result<Vec<String>> {
        let url = |entry: Entry| entry.id.filter(|_| entry.fields.is_empty());
        let urls = match <[_; 1]>::try_from(self.entry()?.fields) {
            Ok([(name, Field::Many(entries))]) if name == "value" => entries.into_iter().map(url).collect(),
            _ => None,
        };
        urls.ok_or_else(|| invalid(r#"The body must list references, as in {"value":[{"@odata.id":"…"}]}."#))
    }

    /// Counts its values against a budget that several bodies share. Any other fault is left for whoever reads it.
    pub fn count_values(&self, budget: &Budget) -> Result<()> {
        match self.document() {
            Ok(Document::Json(text)) => drop(json_tree::parse(&text, budget)),
            Ok(Document::Xml(text)) => drop(xml_tree::parse(&text, budget)),
            Err(_) => {}
        }
        budget.check_values()
    }

    /// The whole body, in UTF-8 or the declared charset. Never lossy.
    pub fn text(&self) -> Result<String> {
        let declared = self.media_type().and_then(|media_type| media_type.parameter("charset"));
        charset::decode(self.bytes, declared).map(Cow::into_owned)
    }

    fn media_type(&self) -> Option<MediaType<'_>> {
        self.content_type.filter(|header| !header.trim().is_empty()).map(MediaType::new)
    }

    fn document(&self) -> Result<Document<'_>> {
        let media_type = self.media_type();
        if let Some(other) = media_type.filter(|media_type| !media_type.is_json() && !media_type.is_xml()) {
            return Err(Code::UnsupportedMediaType.because(format!(
                "A body of type '{}' cannot be read here. Send JSON or XML, with a Content-Type that says so.",
                excerpt(other.essence)
            )));
        }
        let declared = media_type.and_then(|media_type| media_type.parameter("charset"));
        let text = charset::decode(self.bytes, declared.or_else(|| charset::in_xml_declaration(self.bytes)))?;
        match (media_type, text.trim_ascii_start().chars().next()) {
            (_, None) => Err(invalid("The request needs a body, but it is empty.")),
            (Some(media_type), _) if media_type.is_json() => Ok(Document::Json(text)),
            (Some(_), _) | (None, Some('<')) => Ok(Document::Xml(text)),
            (None, Some('{' | '[')) => Ok(Document::Json(text)),
            (None, _) => Err(invalid("The body has no Content-Type, and starts like neither JSON nor XML.")),
        }
    }
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Code::InvalidBody.because(message)
}

/// Any JSON, read with the same care for its charset and its nesting as an entity is.
pub fn json_value(content_type: Option<&str>, bytes: &[u8], bounds: Bounds) -> Result<serde_json::Value> {
    let text = Body { content_type, bytes, bounds }.text()?;
    json_tree::parse(&text, &Budget::new(bounds))?;
    serde_json::from_str(&text).map_err(|error| Code::InvalidBody.because(format!("The body is not JSON: {error}.")))
}
