//! The transformations of `$apply`.

use nom::Parser;
use nom::multi::separated_list1;

use super::reader::Reader;
use super::token::{Parsed, dotted, mark, skip_space};
use super::{Expr, OrderBy, Transformation};
use crate::base::suggestion;

const IMPLEMENTED: [&str; 12] = [
    "aggregate",
    "groupby",
    "filter",
    "search",
    "compute",
    "orderby",
    "top",
    "skip",
    "topcount",
    "bottomcount",
    "concat",
    "identity",
];

/// Each with the words for it in an error.
const UNSUPPORTED: [(&str, &str); 12] = [
    ("topsum", "The transformation 'topsum'"),
    ("bottomsum", "The transformation 'bottomsum'"),
    ("toppercent", "The transformation 'toppercent'"),
    ("bottompercent", "The transformation 'bottompercent'"),
    ("nest", "The transformation 'nest'"),
    ("addnested", "The transformation 'addnested'"),
    ("join", "The transformation 'join'"),
    ("outerjoin", "The transformation 'outerjoin'"),
    ("expand", "The transformation 'expand'"),
    ("ancestors", "The transformation 'ancestors'"),
    ("descendants", "The transformation 'descendants'"),
    ("traverse", "The transformation 'traverse'"),
];

fn names() -> impl Iterator<Item = &'static str> {
    IMPLEMENTED.into_iter().chain(UNSUPPORTED.map(|(name, _)| name))
}

impl<'a> Reader<'a> {
    pub fn transformations(&self, input: &'a str) -> Parsed<'a, Vec<Transformation>> {
        separated_list1(mark('/'), |input| self.transformation(input)).parse(input)
    }

    /// The transformations after a comma, if one comes next.
    pub fn further_transformations(&self, input: &'a str) -> Parsed<'a, Vec<Transformation>> {
        mark(',')(input).map_or(Ok((input, Vec::new())), |(rest, ())| self.transformations(rest))
    }

    fn transformation(&self, input: &'a str) -> Parsed<'a, Transformation> {
        let (rest, word) = dotted(input).unwrap_or((input, ""));
        let unsupported = |(rest, ()), feature| (rest, Transformation::Unsupported(self.unsupported(input, feature)));
        if self.spells(word, "identity") {
            Ok((rest, Transformation::Identity))
        } else if let Some(name) = IMPLEMENTED.iter().find(|name| self.spells(word, name)) {
            self.bracketed(rest, |inside| self.implemented(input, name, inside))
        } else if let Some((name, feature)) = UNSUPPORTED.iter().find(|(name, _)| self.spells(word, name)) {
            self.bracketed(rest, |inside| self.unimplemented(name, inside)).map(|parsed| unsupported(parsed, *feature))
        } else if word.contains('.') {
            skipped(self.parameters(rest)).map(|parsed| unsupported(parsed, "A custom transformation"))
        } else {
            Err(self.expected_with(input, "a transformation", &suggestion(word, names())))
        }
    }

    /// The arguments of the transformation `name`, which starts at `start`.
    fn implemented(&self, start: &str, name: &str, input: &'a str) -> Parsed<'a, Transformation> {
        match name {
            "aggregate" => self.aggregate(input),
            "groupby" => self.group_by(input, self.span(start)),
            "filter" => wrapped(self.expression(input), Transformation::Filter),
            "search" => wrapped(self.search(input, false), Transformation::Search),
            "compute" => wrapped(self.compute(input), Transformation::Compute),
            "orderby" => wrapped(self.order_by(input), Transformation::OrderBy),
            "top" => wrapped(self.count(input), Transformation::Top),
            "skip" => wrapped(self.count(input), Transformation::Skip),
            "concat" => {
                let (rest, branches) = self.list(input, |input| self.transformations(input))?;
                if branches.len() < 2 {
                    return Err(self.expected(skip_space(rest), "',' and a second sequence of transformations"));
                }
                Ok((rest, Transformation::Concat(self.span(start), branches)))
            }
            _ => wrapped(self.two_expressions(input), |(count, expr)| Transformation::Extremes {
                count,
                by: OrderBy { expr, descending: name == "topcount" },
            }),
        }
    }

    /// Checks the arguments of the transformation `name`, so that a mistake in them is still a syntax error.
    fn unimplemented(&self, name: &str, input: &'a str) -> Parsed<'a, ()> {
        let nested = |input| skipped(self.list(input, |input| self.named_as(self.transformations(input)?.0)));
        match name {
            "nest" => nested(input),
            "addnested" => nested(self.mark(self.property_path(input)?.0, ',')?.0),
            "join" | "outerjoin" => {
                skipped(self.further_transformations(self.named_as(self.property_path(input)?.0)?.0))
            }
            "expand" => match self.property_path(input).map(|(rest, _)| (rest, mark(',')(rest)))? {
                (_, Ok((rest, ()))) => skipped(self.list(rest, |input| self.transformation(input))),
                (rest, _) => Ok((rest, ())),
            },
            "ancestors" | "descendants" => self.relatives(input),
            "traverse" => self.traversal(input),
            _ => skipped(self.two_expressions(input)),
        }
    }

    fn two_expressions(&self, input: &'a str) -> Parsed<'a, (Expr, Expr)> {
        let (rest, first) = self.expression(input)?;
        wrapped(self.expression(self.mark(rest, ',')?.0), |second| (first, second))
    }

    /// The nodes, the qualifier and the path to a node's identifier.
    pub fn hierarchy(&self, input: &'a str) -> Parsed<'a, ()> {
        let (rest, _) = self.expression(input)?;
        let (rest, _) = self.identifier(self.mark(rest, ',')?.0, "the qualifier of a hierarchy")?;
        skipped(self.property_path(self.mark(rest, ',')?.0))
    }

    fn relatives(&self, input: &'a str) -> Parsed<'a, ()> {
        let (mut rest, _) = self.transformations(self.mark(self.hierarchy(input)?.0, ',')?.0)?;
        if let Ok((distance, ())) = mark(',')(rest)
            && distance.starts_with(|c: char| c.is_ascii_digit())
        {
            (rest, _) = self.count(distance)?;
        }
        let Ok((last, ())) = mark(',')(rest) else { return Ok((rest, ())) };
        let rest = self.keyword(last, "keep").and_then(|rest| self.infix(rest, "start"));
        Ok((rest.ok_or_else(|| self.expected(last, "a distance or 'keep start'"))?, ()))
    }

    fn traversal(&self, input: &'a str) -> Parsed<'a, ()> {
        let (order, ()) = self.mark(self.hierarchy(input)?.0, ',')?;
        let rest = self.keyword(order, "preorder").or_else(|| self.keyword(order, "postorder"));
        let mut rest = rest.ok_or_else(|| self.expected(order, "'preorder' or 'postorder'"))?;
        if mark(',')(rest).is_ok_and(|(next, ())| self.starts_transformation(next)) {
            (rest, _) = self.further_transformations(rest)?;
        }
        mark(',')(rest).map_or(Ok((rest, ())), |(rest, ())| skipped(self.order_by(rest)))
    }

    fn starts_transformation(&self, input: &str) -> bool {
        dotted(input).is_ok_and(|(rest, word)| {
            let is_call = rest.starts_with('(') && (word.contains('.') || names().any(|name| self.spells(word, name)));
            is_call || self.spells(word, "identity")
        })
    }
}

fn wrapped<T, U>(parsed: Parsed<'_, T>, node: impl FnOnce(T) -> U) -> Parsed<'_, U> {
    parsed.map(|(rest, value)| (rest, node(value)))
}

fn skipped<T>(parsed: Parsed<'_, T>) -> Parsed<'_, ()> {
    wrapped(parsed, drop)
}
