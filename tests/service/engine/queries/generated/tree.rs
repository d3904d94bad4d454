//! Queries as trees, and as the text of each version.

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value as Json;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Boolean,
    Integer,
    /// Only halves, quarters and so on, in which doubles are as exact as decimals.
    Decimal,
    /// Any other fraction, so it is sorted by and not computed with.
    Average,
    Text,
    Time,
}

/// Values of one kind compare as OData sorts them.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    Null,
    Boolean(bool),
    Integer(i64),
    Decimal(f64),
    Text(String),
    /// Milliseconds since 1970.
    Time(i64),
}

#[derive(Clone, Copy)]
pub enum Origin {
    This,
    It,
    Variable(usize),
}

#[derive(Clone)]
pub struct Path {
    pub origin: Origin,
    pub names: Vec<String>,
}

pub enum Expr {
    Literal(Value),
    Property(Path),
    IsAbsent(Path),
    Not(Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
    In(Box<Expr>, Vec<Value>),
    Call(&'static str, Vec<Expr>),
    /// `any` or `all`, and the number of its variable.
    Lambda(Path, &'static str, usize, Box<Expr>),
    Count(Path, Option<Box<Expr>>),
}

/// Each term with whether it descends.
pub type Order = Vec<(Expr, bool)>;

pub enum Step {
    Filter(Expr),
    Compute(Expr, String),
    OrderBy(Order),
    Skip(usize),
    Top(usize),
    /// `topcount` if it descends, or else `bottomcount`.
    Extremes(usize, Order),
    Aggregate(Vec<(Aggregate, String)>),
    GroupBy(Vec<Path>, Vec<Step>),
    Concat([Vec<Step>; 2]),
}

pub enum Aggregate {
    Count,
    With(Expr, &'static str),
    /// Navigations, then a property and a method or else `$count`.
    Through(Vec<String>, Option<(&'static str, &'static str)>),
}

#[derive(Default)]
pub struct Query {
    pub apply: Vec<Step>,
    /// At most one each of compute, filter, orderby, skip and top, in that order.
    pub steps: Vec<Step>,
    pub count: bool,
    /// Paths of the values to compare.
    pub shown: Vec<String>,
    pub selects: bool,
    pub expand: Vec<(&'static super::world::Navigation, Query)>,
}

impl Value {
    pub fn json(&self) -> Json {
        match self {
            Self::Null => Json::Null,
            Self::Boolean(truth) => (*truth).into(),
            Self::Integer(number) => (*number).into(),
            Self::Decimal(number) => (*number).into(),
            Self::Text(text) => text.as_str().into(),
            Self::Time(millis) => {
                let digits = if millis % 1000 == 0 { 0 } else { 3 };
                format!("{:.digits$}", jiff::Timestamp::from_millisecond(*millis).unwrap()).into()
            }
        }
    }

    fn text(&self, legacy: bool) -> String {
        match (self, self.json()) {
            (Self::Text(text), _) => format!("'{}'", utf8_percent_encode(&text.replace('\'', "''"), NON_ALPHANUMERIC)),
            (Self::Decimal(number), _) => format!("{number:?}{}", if legacy { "M" } else { "" }),
            (_, Json::String(time)) if legacy => format!("datetime'{}'", time.trim_end_matches('Z')),
            (_, Json::String(time)) => time,
            (_, json) => json.to_string(),
        }
    }
}

fn list<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(separator)
}

impl Path {
    fn text(&self) -> String {
        match (self.origin, self.names.join("/")) {
            (Origin::This, names) => names,
            (Origin::It, names) => format!("$it/{names}"),
            (Origin::Variable(number), names) => format!("v{number}/{names}"),
        }
    }
}

impl Expr {
    fn precedence(&self) -> u8 {
        match self {
            Self::Binary(_, "or", _) => 1,
            Self::Binary(_, "and", _) => 2,
            Self::Binary(_, "eq" | "ne", _) | Self::IsAbsent(_) => 3,
            Self::Binary(_, "gt" | "ge" | "lt" | "le", _) => 4,
            Self::Binary(_, "add" | "sub", _) => 5,
            Self::Binary(..) => 6,
            Self::Not(_) => 7,
            Self::In(..) => 8,
            _ => 9,
        }
    }

    /// With only the brackets that it needs, so that the server's precedence is tested too.
    fn text(&self, legacy: bool) -> String {
        let text = |expr: &Self| expr.text(legacy);
        let own = self.precedence();
        let operand =
            |expr: &Self, least| if expr.precedence() < least { format!("({})", text(expr)) } else { text(expr) };
        match self {
            Self::Literal(value) => value.text(legacy),
            Self::Property(path) => path.text(),
            Self::IsAbsent(path) => format!("{} eq null", path.text()),
            Self::Not(inner) => format!("not {}", operand(inner, own)),
            Self::Binary(left, name, right) => format!("{} {name} {}", operand(left, own), operand(right, own + 1)),
            Self::In(item, values) => {
                format!("{} in ({})", operand(item, own + 1), list(values, ",", |value| value.text(legacy)))
            }
            Self::Call("contains", parts) if legacy => format!("substringof({},{})", text(&parts[1]), text(&parts[0])),
            Self::Call("case", parts) => format!("case({} : {})", text(&parts[0]), text(&parts[1])),
            Self::Call(name, arguments) => format!("{name}({})", list(arguments, ",", text)),
            Self::Lambda(path, name, variable, test) => format!("{}/{name}(v{variable}:{})", path.text(), text(test)),
            Self::Count(path, None) => format!("{}/$count", path.text()),
            Self::Count(path, Some(test)) => format!("{}/$count($filter={})", path.text(), text(test)),
        }
    }
}

impl Step {
    /// Its name and its arguments.
    fn parts(&self, legacy: bool) -> (&'static str, String) {
        let sort = |(by, descends): &(Expr, bool)| by.text(legacy) + if *descends { " desc" } else { "" };
        let aggregate = |(aggregate, alias): &(Aggregate, String)| match aggregate {
            Aggregate::Count => format!("$count as {alias}"),
            Aggregate::With(value, method) => format!("{} with {method} as {alias}", value.text(legacy)),
            Aggregate::Through(path, None) => format!("{}/$count as {alias}", path.join("/")),
            Aggregate::Through(path, Some((name, method))) => {
                format!("{}/{name} with {method} as {alias}", path.join("/"))
            }
        };
        match self {
            Self::Filter(test) => ("filter", test.text(legacy)),
            Self::Compute(value, alias) => ("compute", format!("{} as {alias}", value.text(legacy))),
            Self::OrderBy(order) => ("orderby", list(order, ",", sort)),
            Self::Skip(count) => ("skip", count.to_string()),
            Self::Top(count) => ("top", count.to_string()),
            Self::Extremes(count, by) => {
                (if by[0].1 { "topcount" } else { "bottomcount" }, format!("{count},{}", by[0].0.text(legacy)))
            }
            Self::Aggregate(aggregates) => ("aggregate", list(aggregates, ",", aggregate)),
            Self::GroupBy(paths, steps) => {
                let comma = if steps.is_empty() { "" } else { "," };
                ("groupby", format!("({}){comma}{}", list(paths, ",", Path::text), sequence(steps)))
            }
            Self::Concat(branches) => ("concat", list(branches, ",", |steps| sequence(steps))),
        }
    }
}

fn sequence(steps: &[Step]) -> String {
    list(steps, "/", |step| {
        let (name, arguments) = step.parts(false);
        format!("{name}({arguments})")
    })
}

impl Query {
    pub fn options(&self, legacy: bool) -> Vec<String> {
        let mut options: Vec<_> = self.steps.iter().map(|step| step.parts(legacy)).collect();
        let nested = |(navigation, query): &(&super::world::Navigation, Self)| match query.options(legacy).join(";") {
            options if options.is_empty() => navigation.name.to_owned(),
            options => format!("{}({options})", navigation.name),
        };
        options.push(("apply", sequence(&self.apply)));
        options.push(("expand", if legacy { self.paths().join(",") } else { list(&self.expand, ",", nested) }));
        options.extend(self.selects.then(|| ("select", self.shown.join(","))));
        let (count, wanted) = if legacy { ("inlinecount", "allpages") } else { ("count", "true") };
        options.extend(self.count.then(|| (count, wanted.to_owned())));
        options.iter().filter(|(_, value)| !value.is_empty()).map(|(name, value)| format!("${name}={value}")).collect()
    }

    /// The expansions as v3 writes them.
    fn paths(&self) -> Vec<String> {
        let mut paths = Vec::new();
        for (navigation, query) in &self.expand {
            paths.extend(query.paths().iter().map(|below| format!("{}/{below}", navigation.name)));
            paths.extend(query.expand.is_empty().then(|| navigation.name.to_owned()));
        }
        paths
    }
}
