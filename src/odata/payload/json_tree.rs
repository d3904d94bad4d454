//! JSON as it was written. `serde_json::Value` would round long numbers and hide duplicate names.

use std::borrow::Cow;
use std::collections::HashSet;

use serde::de::IgnoredAny;

use super::fields::duplicate;
use super::{Budget, invalid};
use crate::base::Result;

pub struct Node<'a> {
    pub source: &'a str,
    pub value: Value<'a>,
}

pub enum Value<'a> {
    Null,
    Boolean(bool),
    /// Its digits are [`Node::source`].
    Number,
    String(Cow<'a, str>),
    Array(Vec<Node<'a>>),
    Object(Vec<Member<'a>>),
}

pub type Member<'a> = (Cow<'a, str>, Node<'a>);

impl<'a> Node<'a> {
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = &self.value { Some(text) } else { None }
    }

    pub fn as_array(&self) -> Option<&[Node<'a>]> {
        if let Value::Array(items) = &self.value { Some(items) } else { None }
    }

    pub fn as_object(&self) -> Option<&[Member<'a>]> {
        if let Value::Object(members) = &self.value { Some(members) } else { None }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.value, Value::Null)
    }

    /// A member of an object, unless it is null.
    pub fn get(&self, name: &str) -> Option<&Node<'a>> {
        self.as_object()?.iter().find(|(key, _)| key == name).map(|(_, node)| node).filter(|node| !node.is_null())
    }

    /// The members of an object in which no name is repeated. `what` starts a sentence.
    pub fn distinct_members(&self, what: &str) -> Result<&[Member<'a>]> {
        let members = self.as_object().ok_or_else(|| invalid(format!("{what} must be a JSON object.")))?;
        let mut seen = HashSet::with_capacity(members.len());
        match members.iter().find(|(name, _)| !seen.insert(name)) {
            Some((name, _)) => Err(duplicate(name)),
            None => Ok(members),
        }
    }
}

pub fn parse<'a>(text: &'a str, budget: &Budget) -> Result<Node<'a>> {
    // This pass does not recurse, and lets the walk take the grammar for granted.
    serde_json::from_str::<IgnoredAny>(text)
        .map_err(|error| invalid(format!("The body is not valid JSON: {error}.")))?;
    Walk { text, position: 0, budget }.node(1)
}

/// A walk over text that is known to be JSON.
struct Walk<'a, 'b> {
    text: &'a str,
    position: usize,
    budget: &'b Budget,
}

impl<'a> Walk<'a, '_> {
    fn node(&mut self, depth: usize) -> Result<Node<'a>> {
        self.budget.count_node()?;
        let first = self.next_token();
        let start = self.position;
        let value = match first {
            Some(b'"') => Value::String(self.string()?),
            Some(b'[') => Value::Array(self.sequence(depth, |walk| walk.node(depth + 1))?),
            Some(b'{') => Value::Object(self.sequence(depth, |walk| Ok((walk.string()?, walk.node(depth + 1)?)))?),
            _ => {
                self.skip_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
                match first {
                    Some(b'n') => Value::Null,
                    Some(b't') => Value::Boolean(true),
                    Some(b'f') => Value::Boolean(false),
                    _ => Value::Number,
                }
            }
        };
        Ok(Node { source: &self.text[start..self.position], value })
    }

    fn sequence<T>(&mut self, depth: usize, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.budget.check_depth(depth)?;
        self.position += 1;
        let mut items = Vec::new();
        while !matches!(self.next_token(), Some(b']' | b'}') | None) {
            items.push(item(self)?);
        }
        self.position += 1;
        Ok(items)
    }

    fn string(&mut self) -> Result<Cow<'a, str>> {
        let start = self.position;
        let bytes = self.text.as_bytes();
        let mut end = start + 1;
        let mut has_escapes = false;
        while let Some(distance) = memchr::memchr2(b'"', b'\\', &bytes[end..]) {
            end += distance;
            if bytes[end] == b'"' {
                break;
            }
            has_escapes = true;
            end += 2;
        }
        self.position = end + 1;
        if !has_escapes {
            return Ok(Cow::Borrowed(&self.text[start + 1..end]));
        }
        serde_json::from_str(&self.text[start..=end])
            .map(Cow::Owned)
            .map_err(|_| invalid(format!("The JSON string at byte {start} escapes half of a surrogate pair.")))
    }

    fn next_token(&mut self) -> Option<u8> {
        self.skip_while(|byte| byte.is_ascii_whitespace() || byte == b',' || byte == b':');
        self.text.as_bytes().get(self.position).copied()
    }

    fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        self.position += self.text.as_bytes()[self.position..].iter().take_while(|byte| skips(**byte)).count();
    }
}
