//! Paths inside expressions, with their keys and lambdas.

use nom::Parser;
use nom::character::complete::char;
use nom::combinator::{opt, recognize};

use super::option::Place;
use super::reader::Reader;
use super::token::{Parsed, assignment, dotted, identifier, prefixed, skip_space};
use super::{Expr, ExprKind, Key, Lambda, Name, Step};
use crate::base::suggestion;
use crate::engine::Version;

/// Such as `@Core.Description#Short`.
pub(super) fn annotation(input: &str) -> Parsed<'_, &str> {
    recognize((char('@'), dotted, opt((char('#'), identifier)))).parse(input)
}

impl<'a> Reader<'a> {
    pub fn member_path(&self, mut input: &'a str) -> Parsed<'a, Vec<Step>> {
        let mut steps = Vec::with_capacity(1);
        loop {
            let (mut rest, step) = self.step(input, steps.is_empty())?;
            let is_last = matches!(step, Step::Count(..) | Step::Any(..) | Step::All(..));
            let takes_key = matches!(step, Step::Member(_) | Step::Filter(_) | Step::Unsupported(_));
            steps.push(step);
            if takes_key && rest.starts_with('(') {
                rest = self.key_or_parameters(input, rest, &mut steps)?.0;
            }
            match rest.strip_prefix('/') {
                Some(next) if !is_last => input = next,
                _ if matches!(steps[..], [Step::Root(_)]) => return Err(self.expected(rest, "'/' and an entity set")),
                _ => return Ok((rest, steps)),
            }
        }
    }

    fn step(&self, input: &'a str, is_first: bool) -> Parsed<'a, Step> {
        if input.starts_with('$') {
            return if is_first { self.variable(input) } else { self.collection_step(input) };
        }
        if input.starts_with('@') {
            return self.alias_or_annotation(input, is_first);
        }
        let Ok((rest, name)) = dotted(input) else {
            let hint = if input.starts_with('"') { " A string goes in single quotes." } else { "" };
            return Err(self.expected_with(input, if is_first { "a value" } else { "a property" }, hint));
        };
        if rest.starts_with('(') && ["any", "all", "aggregate"].iter().any(|word| self.spells(name, word)) {
            if is_first {
                return Err(self.refuse(input, format!("Expected a collection and '/' before '{name}'.")));
            }
            return self.over_collection(input, name, rest);
        }
        Ok((rest, Step::Member(self.name_at(input, name))))
    }

    fn variable(&self, input: &'a str) -> Parsed<'a, Step> {
        let (rest, word) = prefixed(input).map_err(|_| self.expected(input, "a value"))?;
        let span = self.span(input);
        let (step, first) = match word {
            "$it" => (Step::It(span), Version::V3),
            "$this" => (Step::This(span), Version::V4),
            "$root" => (Step::Root(span), Version::V4),
            "$these" => (Step::Unsupported(self.unsupported(input, "$these")), Version::V4),
            _ => return Err(self.expected_with(input, "a value", &suggestion(word, ["$it", "$this", "$root"]))),
        };
        self.since(first, input, word)?;
        Ok((rest, step))
    }

    fn collection_step(&self, input: &'a str) -> Parsed<'a, Step> {
        if let Some(rest) = self.keyword(input, "$count") {
            self.since(Version::V4, input, "$count in an expression")?;
            let (rest, options) = self.nested_options(rest, Place::Count)?;
            Ok((rest, Step::Count(self.span(input), options.unwrap_or_default())))
        } else if let Some(rest) = self.keyword(input, "$filter") {
            self.since(Version::V4, input, "$filter in an expression")?;
            self.bracketed(rest, |input| self.expression(input))
                .map(|(rest, expr)| (rest, Step::Filter(Box::new(expr))))
        } else {
            Err(self.expected(input, "a property, $count or $filter"))
        }
    }

    fn alias_or_annotation(&self, input: &'a str, is_first: bool) -> Parsed<'a, Step> {
        let (rest, text) = annotation(input).map_err(|_| self.expected(&input[1..], "a name after '@'"))?;
        if is_first && !text.contains(['.', '#']) {
            self.since(Version::V3, input, "A parameter alias")?;
            return Ok((rest, Step::Alias(self.name_at(input, &text[1..]))));
        }
        self.since(Version::V4, input, "An annotation")?;
        Ok((rest, Step::Unsupported(self.unsupported(input, "An annotation in an expression"))))
    }

    /// `any`, `all` or `aggregate`, where `brackets` starts after that name.
    fn over_collection(&self, input: &'a str, name: &str, brackets: &'a str) -> Parsed<'a, Step> {
        if self.spells(name, "aggregate") {
            self.since(Version::V4, input, "'aggregate'")?;
            let (rest, _) = self.bracketed(brackets, |input| self.aggregation(input))?;
            return Ok((rest, Step::Unsupported(self.unsupported(input, "'aggregate' in an expression"))));
        }
        let (span, is_any) = (self.span(input), self.spells(name, "any"));
        self.since(Version::V3, input, if is_any { "'any'" } else { "'all'" })?;
        self.bracketed(brackets, |input| {
            if is_any && input.starts_with(')') {
                return Ok((input, Step::Any(span, None)));
            }
            let (rest, variable) = self.identifier(input, "a variable and a condition, such as x:x/Name eq 'a'")?;
            let (rest, predicate) = self.expression(self.mark(rest, ':')?.0)?;
            let lambda = Lambda { variable, predicate: Box::new(predicate) };
            Ok((rest, if is_any { Step::Any(span, Some(lambda)) } else { Step::All(span, lambda) }))
        })
    }

    /// The `brackets` after the last step, which starts at `input`. Without a model, whatever could be a key is one.
    fn key_or_parameters(&self, input: &'a str, brackets: &'a str, steps: &mut Vec<Step>) -> Parsed<'a, ()> {
        let inside = skip_space(&brackets[1..]);
        let Some(Step::Member(name)) = steps.last() else { return self.key_step(brackets, steps) };
        if !inside.starts_with(')') && assignment(inside).is_err() {
            let (rest, literal) = self.literal(inside)?;
            let is_key = inside.starts_with('@') || (literal.is_some() && !skip_space(rest).starts_with(','));
            if !is_key && steps.len() == 1 {
                return Err(self.unknown_function(input, &name.text));
            }
            return self.key_step(brackets, steps);
        }
        let (rest, key) = self.parameters(brackets)?;
        if !name.text.contains('.') && !key.parts.is_empty() && key.parts.iter().all(|(_, value)| value.is_constant()) {
            steps.push(Step::Key(key));
        } else {
            steps.pop();
            steps.push(Step::Unsupported(self.unsupported(input, "A function that is not built in")));
        }
        if rest.starts_with('(') { self.key_step(rest, steps) } else { Ok((rest, ())) }
    }

    fn key_step(&self, input: &'a str, steps: &mut Vec<Step>) -> Parsed<'a, ()> {
        self.key(input).map(|(rest, key)| (rest, steps.push(Step::Key(key))))
    }

    /// `(A=1,B=X add 2)` or `()`.
    pub fn parameters(&self, input: &'a str) -> Parsed<'a, Key> {
        let parameter = |input| self.named(input, |input| self.expression(input));
        let (rest, parts) = self.bracketed(input, |input| self.optional_list(input, parameter))?;
        Ok((rest, Key { parts, span: self.span(input) }))
    }

    pub fn key(&self, input: &'a str) -> Parsed<'a, Key> {
        let (rest, parts) = self.bracketed(input, |input| {
            if assignment(input).is_ok() {
                return self.list(input, |input| self.named(input, |input| self.key_value(input)));
            }
            let (rest, value) = self.key_value(input)?;
            if skip_space(rest).starts_with(',') {
                return Err(self.refuse(input, "Expected a name for each part of the key, as in (A=1,B=2)."));
            }
            Ok((rest, vec![(None, value)]))
        })?;
        Ok((rest, Key { parts, span: self.span(input) }))
    }

    fn named(&self, input: &'a str, value: impl Fn(&'a str) -> Parsed<'a, Expr>) -> Parsed<'a, (Option<Name>, Expr)> {
        let (rest, name) = assignment(input).map_err(|_| self.expected(input, "a name and '='"))?;
        value(rest).map(|(rest, value)| (rest, (Some(self.name_at(input, name)), value)))
    }

    fn key_value(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, kind) = match self.literal(input)? {
            (rest, Some(literal)) => (rest, literal),
            _ if input.starts_with('@') => {
                self.alias_or_annotation(input, true).map(|(rest, step)| (rest, ExprKind::Path(vec![step])))?
            }
            _ => return Err(self.expected(input, "a key value, such as 5 or 'text'")),
        };
        Ok((rest, Expr { kind, span: self.span(input) }))
    }
}
