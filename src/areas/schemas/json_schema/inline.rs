//! Writes a schema out as one tree with no `$ref`, so that its size is the work of applying it.
//!
//! A subject is an object of scalars and arrays of scalars. Keywords that could only apply further down are
//! left out, which is what makes a recursive schema finite.

use std::collections::HashSet;

use serde_json::{Map, Value as Json};

use super::cost::{self, Cost, Target};
use super::documents::{Documents, Holds, Place, holds};
use super::fault::{ORIGIN, refuse};
use crate::base::{Result, excerpt};

const MOST_SUBSCHEMAS: usize = 10_000;
const MOST_BYTES: usize = 4 << 20;
const DEEPEST: usize = 48;
const MOST_PATTERNS: usize = 64;
const LONGEST_PATTERN: usize = 1_000;

/// The keywords without subschemas that validation or derivation reads.
const LITERALS: &str = "type const default enum required format pattern minimum maximum exclusiveMinimum \
    exclusiveMaximum multipleOf minLength maxLength minItems maxItems uniqueItems minProperties maxProperties";

pub fn inline(documents: &Documents, root: &str) -> Result<(Json, Cost)> {
    let mut inliner = Inliner {
        documents,
        path: Vec::new(),
        subschemas: 0,
        bytes: 0,
        patterns: HashSet::new(),
        cost: Cost::default(),
    };
    let inlined = inliner.schema(&documents.resolve(root, "#")?, Scope { target: Target::Subject, tests: 0 })?;
    Ok((inlined, inliner.cost))
}

#[derive(Clone, Copy, PartialEq)]
struct Scope<'a> {
    target: Target<'a>,
    /// How many `if`, `not`, `anyOf` and `oneOf` are around the subschema.
    tests: usize,
}

impl<'a> Scope<'a> {
    /// The scope of the subschemas under `keyword`, if they can apply to anything.
    fn enter(self, keyword: &str, name: Option<&'a str>) -> Option<Self> {
        let target = match (keyword, self.target) {
            ("allOf" | "then" | "else", _) | ("dependencies", Target::Subject) => self.target,
            ("if" | "not" | "anyOf" | "oneOf", _) => return Some(Self { tests: self.tests + 1, ..self }),
            ("properties", Target::Subject) => Target::Value(name),
            ("patternProperties" | "additionalProperties", Target::Subject) => Target::Value(None),
            ("propertyNames", Target::Subject) => Target::Scalar(None),
            ("items" | "additionalItems" | "contains", Target::Value(key)) => Target::Scalar(key),
            _ => return None,
        };
        Some(Self { target, ..self })
    }
}

struct Inliner<'a> {
    documents: &'a Documents<'a>,
    /// The subschemas that are being written, outermost first.
    path: Vec<(&'a Json, Scope<'a>)>,
    subschemas: usize,
    bytes: usize,
    patterns: HashSet<&'a str>,
    cost: Cost,
}

impl<'a> Inliner<'a> {
    fn schema(&mut self, place: &Place<'a>, scope: Scope<'a>) -> Result<Json> {
        let origin = format!("{}#{}", place.document, place.fragment);
        self.count(1, origin.len())?;
        self.cost.add(scope.target, 1);
        let Some(keywords) = place.schema.as_object() else { return self.literal(place.schema, scope) };
        let cycle =
            self.path.iter().find(|(outer, was)| std::ptr::eq(*outer, place.schema) && was.target == scope.target);
        match cycle {
            // Asking the same of the same value again adds nothing.
            Some((_, was)) if *was == scope => return Ok(Json::Bool(true)),
            Some(_) => {
                return Err(refuse(format!(
                    "'{}' is in a cycle through if, not, anyOf or oneOf, so its result would depend on itself.",
                    excerpt(&origin)
                )));
            }
            None if self.path.len() == DEEPEST => {
                return Err(refuse(format!("Subschemas and $refs may be nested at most {DEEPEST} deep.")));
            }
            None => self.path.push((place.schema, scope)),
        }
        let inlined = if let Some(reference) = place.schema["$ref"].as_str() {
            self.schema(&self.documents.resolve(place.document, reference)?, scope)?
        } else {
            let mut inlined = Map::from_iter([(ORIGIN.to_owned(), origin.into())]);
            for (keyword, value) in keywords {
                inlined.extend(self.keyword(place, keyword, value, scope)?.map(|value| (keyword.clone(), value)));
            }
            inlined.into()
        };
        self.path.pop();
        Ok(inlined)
    }

    fn keyword(&mut self, at: &Place<'a>, keyword: &str, value: &'a Json, scope: Scope<'a>) -> Result<Option<Json>> {
        self.count(0, keyword.len() + 4)?;
        let Some(holds) = holds(keyword) else {
            if let ("pattern", Some(pattern)) = (keyword, value.as_str()) {
                self.pattern(pattern, scope.target)?;
            }
            let is_read = LITERALS.split(' ').any(|literal| literal == keyword);
            return is_read.then(|| self.literal(value, scope)).transpose();
        };
        let Some(inner) = scope.enter(keyword, None) else { return Ok(None) };
        let place = |step: &str, schema| Place {
            document: at.document,
            fragment: format!("{}/{keyword}{step}", at.fragment),
            schema,
        };
        Ok(Some(match (holds, value) {
            (Holds::Named, Json::Object(named)) => {
                let mut inlined = Map::new();
                for (name, schema) in named {
                    if keyword == "patternProperties" {
                        self.pattern(name, Target::Subject)?;
                    }
                    let place = place(&format!("/{}", name.replace('~', "~0").replace('/', "~1")), schema);
                    let inner = scope.enter(keyword, Some(name)).unwrap_or(inner);
                    inlined.insert(name.clone(), self.schema(&place, inner)?);
                }
                inlined.into()
            }
            (Holds::Direct, Json::Array(members)) => {
                let inline = |(index, member)| self.schema(&place(&format!("/{index}"), member), inner);
                members.iter().enumerate().map(inline).collect::<Result<_>>()?
            }
            _ => self.schema(&place("", value), inner)?,
        }))
    }

    fn literal(&mut self, value: &Json, scope: Scope) -> Result<Json> {
        let bytes = value.to_string().len();
        self.count(0, bytes)?;
        self.cost.add(scope.target, cost::of_literal(value, bytes, scope.target));
        Ok(value.clone())
    }

    fn pattern(&mut self, pattern: &'a str, target: Target) -> Result<()> {
        self.patterns.insert(pattern);
        if self.patterns.len() > MOST_PATTERNS || pattern.len() > LONGEST_PATTERN {
            return Err(refuse(format!(
                "A schema may use at most {MOST_PATTERNS} patterns, each of at most {LONGEST_PATTERN} bytes."
            )));
        }
        self.cost.add_pattern(target, pattern);
        Ok(())
    }

    fn count(&mut self, subschemas: usize, bytes: usize) -> Result<()> {
        self.subschemas += subschemas;
        self.bytes += bytes;
        if self.subschemas > MOST_SUBSCHEMAS || self.bytes > MOST_BYTES {
            return Err(refuse(format!(
                "With each $ref written out, a schema may have at most {MOST_SUBSCHEMAS} subschemas and {MOST_BYTES} bytes."
            )));
        }
        Ok(())
    }
}
