//! The text of query options.

use std::fmt::{self, Display, Formatter};

use super::{UNSUPPORTED_MEMBER, bracketed_if, joined, path, quoted};
use crate::engine::syntax::aggregate::METHODS;
use crate::engine::syntax::{
    Aggregate, AggregateKind, Compute, Expand, ExpandAs, Levels, Options, OrderBy, Search, Select, Transformation,
};

impl Options {
    /// The decoded names and values of the options that may be nested in `$expand`, aliases included.
    pub fn pairs(&self) -> Vec<(String, String)> {
        let levels = self.levels.map(|levels| match levels {
            Levels::Exactly(levels) => levels.to_string(),
            Levels::Max => "max".to_owned(),
        });
        let system = [
            ("$filter", self.filter.as_ref().map(ToString::to_string)),
            ("$search", self.search.as_ref().map(ToString::to_string)),
            ("$orderby", listed(&self.order_by)),
            ("$skip", self.skip.map(|skip| skip.to_string())),
            ("$top", self.top.map(|top| top.to_string())),
            ("$count", self.count.map(|count| count.to_string())),
            ("$select", listed(&self.select)),
            ("$expand", listed(&self.expand)),
            ("$compute", listed(&self.compute)),
            ("$apply", (!self.apply.is_empty()).then(|| sequence(&self.apply).to_string())),
            ("$levels", levels),
        ];
        let aliases = self.aliases.iter().map(|(name, value)| (format!("@{name}"), value.to_string()));
        system.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).chain(aliases).collect()
    }
}

fn listed(items: &[impl Display]) -> Option<String> {
    (!items.is_empty()).then(|| joined(items, ",").to_string())
}

/// The options in brackets, or nothing if there are none.
pub(super) fn nested(options: &Options) -> impl Display {
    fmt::from_fn(move |f| {
        let pairs = options.pairs();
        let assignments = pairs.iter().map(|(name, value)| fmt::from_fn(move |f| write!(f, "{name}={value}")));
        bracketed_if(!pairs.is_empty(), joined(assignments, ";")).fmt(f)
    })
}

impl Display for OrderBy {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}{}", self.expr, if self.descending { " desc" } else { "" })
    }
}

impl Display for Compute {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} as {}", self.expr, self.alias.text)
    }
}

impl Display for Search {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let tight = |term| bracketed_if(matches!(term, &Self::And(_) | &Self::Or(_)), term);
        match self {
            Self::Words(text) if text.is_empty() || text.contains('"') => quoted(text).fmt(f),
            Self::Words(text) => write!(f, "\"{text}\""),
            Self::Not(term) => write!(f, "NOT {}", tight(term)),
            Self::And(terms) => joined(terms.iter().map(tight), " AND ").fmt(f),
            Self::Or(terms) => {
                joined(terms.iter().map(|term| bracketed_if(matches!(term, Self::Or(_)), term)), " OR ").fmt(f)
            }
        }
    }
}

impl Display for Select {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::Path(names, None) => path(names).fmt(f),
            Self::Path(names, Some(options)) => write!(f, "{}{}", path(names), nested(options)),
            Self::Unsupported(_) => f.write_str(UNSUPPORTED_MEMBER),
        }
    }
}

impl Display for Expand {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Self::Path(names, form, options) = self else { return f.write_str(UNSUPPORTED_MEMBER) };
        let suffix = match form {
            ExpandAs::Entities => "",
            ExpandAs::References => "/$ref",
            ExpandAs::Count => "/$count",
        };
        write!(f, "{}{suffix}{}", path(names), nested(options))
    }
}

fn sequence(steps: &[Transformation]) -> impl Display {
    joined(steps.iter().map(|step| fmt::from_fn(move |f| write_transformation(f, step))), "/")
}

fn write_transformation(f: &mut Formatter, step: &Transformation) -> fmt::Result {
    match step {
        Transformation::Aggregate(items) => write!(f, "aggregate({})", joined(items.iter().map(aggregate), ",")),
        Transformation::GroupBy(_, paths, steps) => {
            let (paths, comma) = (paths.iter().map(|names| path(names)), if steps.is_empty() { "" } else { "," });
            write!(f, "groupby(({}){comma}{})", joined(paths, ","), sequence(steps))
        }
        Transformation::Filter(condition) => write!(f, "filter({condition})"),
        Transformation::Search(search) => write!(f, "search({search})"),
        Transformation::Compute(items) => write!(f, "compute({})", joined(items, ",")),
        Transformation::OrderBy(items) => write!(f, "orderby({})", joined(items, ",")),
        Transformation::Top(count) => write!(f, "top({count})"),
        Transformation::Skip(count) => write!(f, "skip({count})"),
        Transformation::Extremes { count, by } => {
            write!(f, "{}({count},{})", if by.descending { "topcount" } else { "bottomcount" }, by.expr)
        }
        Transformation::Concat(_, branches) => {
            write!(f, "concat({})", joined(branches.iter().map(|steps| sequence(steps)), ","))
        }
        Transformation::Identity => f.write_str("identity"),
        Transformation::Unsupported(_) => f.write_str("Not.Implemented()"),
    }
}

fn aggregate(Aggregate { kind, alias }: &Aggregate) -> impl Display {
    fmt::from_fn(move |f| match kind {
        AggregateKind::Count(names) if names.is_empty() => write!(f, "$count as {}", alias.text),
        AggregateKind::Count(names) => write!(f, "{}/$count as {}", path(names), alias.text),
        AggregateKind::With(expr, method) => {
            let name = METHODS.iter().find(|(_, known)| known == method).map_or("", |(name, _)| name);
            write!(f, "{expr} with {name} as {}", alias.text)
        }
    })
}
