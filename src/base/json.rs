//! Typed values from a body, a query or a path. Null is absent, and a number may come as text.

use serde_json::{Map, Value as Json};

use super::{Code, Error, Result, excerpt};

#[derive(Clone, Copy)]
pub struct Object<'a>(pub &'a Map<String, Json>);

pub trait Input<'a>: Sized {
    /// Ends the sentence "'name' must be ...".
    const WANTED: &'static str;

    fn read(json: &'a Json) -> Option<Self>;
}

impl<'a> Object<'a> {
    pub fn has(self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn get(self, name: &str) -> Option<&'a Json> {
        self.0.get(name).filter(|json| !json.is_null())
    }

    pub fn optional<T: Input<'a>>(self, name: &str) -> Result<Option<T>> {
        self.get(name).map(|json| read(name, json)).transpose()
    }

    pub fn required<T: Input<'a>>(self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| missing(name))
    }

    /// An absent list is empty.
    pub fn list<T: Input<'a>>(self, name: &str) -> Result<Vec<T>> {
        let items: &[Json] = self.optional(name)?.unwrap_or_default();
        items.iter().map(|item| read(&format!("each of {name}"), item)).collect()
    }
}

pub fn missing(name: &str) -> Error {
    Code::InvalidValue.because(format!("{name} is missing."))
}

pub fn read<'a, T: Input<'a>>(name: &str, json: &'a Json) -> Result<T> {
    let refuse = || format!("{} must be {}, not {}.", excerpt(name), T::WANTED, excerpt(&json.to_string()));
    T::read(json).ok_or_else(|| Code::InvalidValue.because(refuse()))
}

impl<'a> Input<'a> for &'a str {
    const WANTED: &'static str = "text";

    fn read(json: &'a Json) -> Option<Self> {
        json.as_str()
    }
}

impl Input<'_> for i64 {
    const WANTED: &'static str = "a whole number";

    fn read(json: &Json) -> Option<Self> {
        json.as_i64().or_else(|| json.as_str()?.parse().ok())
    }
}

impl Input<'_> for u64 {
    const WANTED: &'static str = "a whole number from 0";

    fn read(json: &Json) -> Option<Self> {
        i64::read(json)?.try_into().ok()
    }
}

impl Input<'_> for bool {
    const WANTED: &'static str = "true or false";

    fn read(json: &Json) -> Option<Self> {
        // Python writes True and False in a query.
        json.as_bool().or_else(|| json.as_str()?.to_ascii_lowercase().parse().ok())
    }
}

impl<'a> Input<'a> for Object<'a> {
    const WANTED: &'static str = "an object";

    fn read(json: &'a Json) -> Option<Self> {
        json.as_object().map(Self)
    }
}

impl<'a> Input<'a> for &'a [Json] {
    const WANTED: &'static str = "a list";

    fn read(json: &'a Json) -> Option<Self> {
        json.as_array().map(Vec::as_slice)
    }
}
