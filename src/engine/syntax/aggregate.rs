//! What `aggregate` and `groupby` hold.

use nom::Parser;
use nom::character::complete::char;
use nom::multi::separated_list1;

use super::reader::Reader;
use super::token::{Parsed, dotted, mark, skip_space};
use super::{Aggregate, AggregateKind, Expr, ExprKind, Method, Name, Options, Span, Step, Transformation, Unsupported};
use crate::base::suggestion;

pub(super) const METHODS: [(&str, Method); 5] = [
    ("sum", Method::Sum),
    ("min", Method::Min),
    ("max", Method::Max),
    ("average", Method::Average),
    ("countdistinct", Method::CountDistinct),
];

const CUSTOM_AGGREGATE: &str = "An aggregate without 'with' and a method";

type Supported<T> = Result<T, Unsupported>;

impl<'a> Reader<'a> {
    /// The arguments of the transformation `aggregate`.
    pub fn aggregate(&self, input: &'a str) -> Parsed<'a, Transformation> {
        let (rest, items) = self.list(input, |input| {
            let (rest, kind) = self.aggregation(input)?;
            match kind {
                // A custom aggregate has a name of its own.
                Err(custom) if custom.feature == CUSTOM_AGGREGATE && self.infix(rest, "as").is_none() => {
                    Ok((rest, Err(custom)))
                }
                _ => self.named_as(rest).map(|(rest, alias)| (rest, kind.map(|kind| Aggregate { kind, alias }))),
            }
        })?;
        let items: Supported<_> = items.into_iter().collect();
        Ok((rest, items.map_or_else(Transformation::Unsupported, Transformation::Aggregate)))
    }

    /// One aggregate, up to its `as`.
    pub fn aggregation(&self, input: &'a str) -> Parsed<'a, Supported<AggregateKind>> {
        let (mut rest, mut kind) = match self.keyword(input, "$count") {
            Some(rest) => (rest, Ok(AggregateKind::Count(Vec::new()))),
            None => self.aggregated_value(input)?,
        };
        let is_custom = kind.as_ref().is_err_and(|custom| custom.feature == CUSTOM_AGGREGATE);
        while let Some(paths) = self.infix(rest, "from") {
            kind = Err(self.unsupported(skip_space(rest), "'from' in an aggregate"));
            (rest, _) = self.list(paths, |input| self.property_path(input))?;
            match self.infix(rest, "with") {
                Some(method) => (rest, _) = self.method(method)?,
                None if is_custom => {}
                None => return Err(self.expected(skip_space(rest), "'with' and a method")),
            }
        }
        Ok((rest, kind))
    }

    fn aggregated_value(&self, input: &'a str) -> Parsed<'a, Supported<AggregateKind>> {
        let (rest, expr) = self.expression(input)?;
        if let Some(method) = self.infix(rest, "with") {
            return self
                .method(method)
                .map(|(rest, method)| (rest, method.map(|method| AggregateKind::With(expr, method))));
        }
        let Expr { kind: ExprKind::Path(mut steps), .. } = expr else {
            return Err(self.expected(skip_space(rest), "'with' and a method"));
        };
        if steps.pop_if(|last| matches!(last, Step::Count(_, options) if **options == Options::default())).is_none() {
            return Ok((rest, Err(self.unsupported(input, CUSTOM_AGGREGATE))));
        }
        let names = steps.into_iter().map(|step| match step {
            Step::Member(name) => Ok(name),
            _ => Err(self.unsupported(input, "Counting along anything but navigation properties")),
        });
        Ok((rest, names.collect::<Supported<_>>().map(AggregateKind::Count)))
    }

    fn method(&self, input: &'a str) -> Parsed<'a, Supported<Method>> {
        let (rest, word) = dotted(input).unwrap_or((input, ""));
        match METHODS.iter().find(|(name, _)| self.spells(word, name)) {
            Some((_, method)) => Ok((rest, Ok(*method))),
            None if word.contains('.') => Ok((rest, Err(self.unsupported(input, "A custom aggregation method")))),
            None => {
                let nearest = suggestion(word, METHODS.map(|(name, _)| name));
                Err(self.expected_with(input, "sum, min, max, average or countdistinct", &nearest))
            }
        }
    }

    /// The arguments of `groupby`.
    pub fn group_by(&self, input: &'a str, span: Span) -> Parsed<'a, Transformation> {
        let (rest, paths) = self.bracketed(input, |input| self.list(input, |input| self.grouping(input)))?;
        let (rest, steps) = self.further_transformations(rest)?;
        let paths: Supported<_> = paths.into_iter().collect();
        Ok((rest, paths.map_or_else(Transformation::Unsupported, |paths| Transformation::GroupBy(span, paths, steps))))
    }

    fn grouping(&self, input: &'a str) -> Parsed<'a, Supported<Vec<Name>>> {
        let call = |name| self.keyword(input, name).filter(|rest| rest.starts_with('('));
        if let Some(rest) = call("rollup") {
            let (rest, _) = self.bracketed(rest, |input| {
                let after_all = self.keyword(input, "$all").and_then(|rest| mark(',')(rest).ok());
                self.list(after_all.map_or(input, |(rest, ())| rest), |input| self.property_path(input))
            })?;
            Ok((rest, Err(self.unsupported(input, "'rollup'"))))
        } else if let Some(rest) = call("rolluprecursive") {
            let (rest, _) = self.bracketed(rest, |input| self.further_transformations(self.hierarchy(input)?.0))?;
            Ok((rest, Err(self.unsupported(input, "'rolluprecursive'"))))
        } else {
            self.property_path(input).map(|(rest, path)| (rest, Ok(path)))
        }
    }

    pub fn property_path(&self, input: &'a str) -> Parsed<'a, Vec<Name>> {
        separated_list1(char('/'), |input| self.dotted(input, "a property")).parse(input)
    }
}
