//! The items of `$select` and `$expand`.

use super::member::annotation;
use super::option::Place;
use super::reader::Reader;
use super::token::{Parsed, assignment, identifier, skip_space};
use super::{Expand, ExpandAs, Name, Select, Unsupported};
use crate::engine::Version;

type ItemPath = Result<Vec<Name>, Unsupported>;

impl<'a> Reader<'a> {
    pub fn select(&self, input: &'a str) -> Parsed<'a, Select> {
        let (rest, path) = self.item_path(input)?;
        if let Some(rest) = rest.strip_prefix(".*") {
            return Ok((rest, Select::Unsupported(self.unsupported(input, "Selecting all operations of a schema"))));
        }
        if let Some(inside) = rest.strip_prefix('(').map(skip_space)
            && identifier(inside).is_ok()
            && assignment(inside).is_err()
        {
            self.since(Version::V4, rest, "A list of parameters in $select")?;
            let names = |input| self.list(input, |input| self.identifier(input, "the name of a parameter"));
            let (rest, _) = self.bracketed(rest, names)?;
            return Ok((rest, Select::Unsupported(self.unsupported(input, "Selecting a function"))));
        }
        let (rest, options) = if is_star(&path) { (rest, None) } else { self.nested_options(rest, Place::Select)? };
        Ok((rest, path.map_or_else(Select::Unsupported, |path| Select::Path(path, options))))
    }

    pub fn expand(&self, input: &'a str) -> Parsed<'a, Expand> {
        if let Some(rest) = self.keyword(input, "$value") {
            self.since(Version::V4, input, "Expanding $value")?;
            return Ok((rest, Expand::Unsupported(self.unsupported(input, "Expanding $value"))));
        }
        let (after_path, path) = self.item_path(input)?;
        let (rest, form, place) = if let Some(rest) = self.keyword(after_path, "/$ref") {
            (rest, ExpandAs::References, Place::References)
        } else if let Some(rest) = self.keyword(after_path, "/$count") {
            (rest, ExpandAs::Count, Place::Count)
        } else if after_path.starts_with("/$") {
            return Err(self.expected(&after_path[1..], "a property, $ref or $count"));
        } else {
            (after_path, ExpandAs::Entities, if is_star(&path) { Place::Star } else { Place::Expand })
        };
        if form != ExpandAs::Entities {
            self.since(Version::V4, after_path, "Expanding $ref or $count")?;
        }
        let (rest, options) = self.nested_options(rest, place)?;
        Ok((rest, path.map_or_else(Expand::Unsupported, |path| Expand::Path(path, form, options.unwrap_or_default()))))
    }

    /// Names with slashes between them, up to a `*` or a `/$`.
    fn item_path(&self, mut input: &'a str) -> Parsed<'a, ItemPath> {
        let (mut names, mut unsupported) = (Vec::with_capacity(1), None);
        let rest = loop {
            if let Some(rest) = input.strip_prefix('*') {
                names.push(self.name_at(input, "*"));
                break rest;
            }
            let rest = if let Ok((rest, _)) = annotation(input) {
                self.since(Version::V4, input, "An annotation")?;
                unsupported.get_or_insert(self.unsupported(input, "Selecting or expanding an annotation"));
                rest
            } else {
                let (rest, name) = self.dotted(input, "a property or '*'")?;
                names.push(name);
                rest
            };
            match rest.strip_prefix('/') {
                Some(next) if !next.starts_with('$') => input = next,
                _ => break rest,
            }
        };
        Ok((rest, unsupported.map_or(Ok(names), Err)))
    }
}

fn is_star(path: &ItemPath) -> bool {
    path.as_ref().is_ok_and(|names| names.last().is_some_and(|name| name.text == "*"))
}
