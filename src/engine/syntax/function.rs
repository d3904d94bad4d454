//! Calls of the built-in functions.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::character::complete::char;
use nom::combinator::recognize;
use nom::sequence::delimited;

use super::reader::Reader;
use super::token::{Failure, Parsed, dotted, skip_space};
use super::{Expr, ExprKind, Function, Name};
use crate::base::suggestion;
use crate::engine::Version::{self, V2, V3, V4, V401};

#[derive(Clone, Copy, PartialEq)]
enum Meaning {
    Call(Function),
    SubstringOf,
    Cast,
    IsOf,
    Case,
    Unsupported(&'static str),
}

struct BuiltIn {
    name: &'static str,
    meaning: Meaning,
    /// The fewest and the most that it takes.
    arguments: (usize, usize),
    /// The first and the last that have it.
    versions: (Version, Version),
}

const ALWAYS: (Version, Version) = (V2, V401);
const LEGACY: (Version, Version) = (V2, V3);
const FROM_V3: (Version, Version) = (V3, V401);
const FROM_V4: (Version, Version) = (V4, V401);

const fn row(name: &'static str, meaning: Meaning, arguments: (usize, usize), versions: (Version, Version)) -> BuiltIn {
    BuiltIn { name, meaning, arguments, versions }
}

const BUILT_INS: &[BuiltIn] = &[
    row("contains", Meaning::Call(Function::Contains), (2, 2), FROM_V4),
    row("substringof", Meaning::SubstringOf, (2, 2), LEGACY),
    row("concat", Meaning::Call(Function::Concat), (2, 2), ALWAYS),
    row("endswith", Meaning::Call(Function::EndsWith), (2, 2), ALWAYS),
    row("indexof", Meaning::Call(Function::IndexOf), (2, 2), ALWAYS),
    row("length", Meaning::Call(Function::Length), (1, 1), ALWAYS),
    row("matchesPattern", Meaning::Call(Function::MatchesPattern), (2, 2), FROM_V4),
    row("replace", Meaning::Call(Function::Replace), (3, 3), LEGACY),
    row("startswith", Meaning::Call(Function::StartsWith), (2, 2), ALWAYS),
    row("substring", Meaning::Call(Function::Substring), (2, 3), ALWAYS),
    row("tolower", Meaning::Call(Function::ToLower), (1, 1), ALWAYS),
    row("toupper", Meaning::Call(Function::ToUpper), (1, 1), ALWAYS),
    row("trim", Meaning::Call(Function::Trim), (1, 1), ALWAYS),
    row("year", Meaning::Call(Function::Year), (1, 1), ALWAYS),
    row("month", Meaning::Call(Function::Month), (1, 1), ALWAYS),
    row("day", Meaning::Call(Function::Day), (1, 1), ALWAYS),
    row("hour", Meaning::Call(Function::Hour), (1, 1), ALWAYS),
    row("minute", Meaning::Call(Function::Minute), (1, 1), ALWAYS),
    row("second", Meaning::Call(Function::Second), (1, 1), ALWAYS),
    row("fractionalseconds", Meaning::Call(Function::FractionalSeconds), (1, 1), FROM_V4),
    row("totalseconds", Meaning::Call(Function::TotalSeconds), (1, 1), FROM_V4),
    row("date", Meaning::Call(Function::Date), (1, 1), FROM_V4),
    row("time", Meaning::Call(Function::Time), (1, 1), FROM_V4),
    row("totaloffsetminutes", Meaning::Call(Function::TotalOffsetMinutes), (1, 1), FROM_V4),
    row("mindatetime", Meaning::Call(Function::MinDateTime), (0, 0), FROM_V4),
    row("maxdatetime", Meaning::Call(Function::MaxDateTime), (0, 0), FROM_V4),
    row("now", Meaning::Call(Function::Now), (0, 0), FROM_V4),
    row("round", Meaning::Call(Function::Round), (1, 1), ALWAYS),
    row("floor", Meaning::Call(Function::Floor), (1, 1), ALWAYS),
    row("ceiling", Meaning::Call(Function::Ceiling), (1, 1), ALWAYS),
    row("cast", Meaning::Cast, (1, 2), ALWAYS),
    row("isof", Meaning::IsOf, (1, 2), ALWAYS),
    row("case", Meaning::Case, (1, usize::MAX), FROM_V4),
    row("hassubset", Meaning::Unsupported("The function 'hassubset'"), (2, 2), FROM_V4),
    row("hassubsequence", Meaning::Unsupported("The function 'hassubsequence'"), (2, 2), FROM_V4),
    row("isdefined", Meaning::Unsupported("The function 'isdefined'"), (1, 1), FROM_V4),
    row("geo.distance", Meaning::Unsupported("The function 'geo.distance'"), (2, 2), FROM_V3),
    row("geo.intersects", Meaning::Unsupported("The function 'geo.intersects'"), (2, 2), FROM_V3),
    row("geo.length", Meaning::Unsupported("The function 'geo.length'"), (1, 1), FROM_V3),
];

impl BuiltIn {
    fn is_in(&self, version: Version) -> bool {
        (self.versions.0..=self.versions.1).contains(&version)
    }
}

pub(super) fn function_name(function: Function) -> &'static str {
    BUILT_INS.iter().find(|row| row.meaning == Meaning::Call(function)).map_or("", |row| row.name)
}

impl<'a> Reader<'a> {
    pub fn call_or_path(&self, input: &'a str) -> Parsed<'a, ExprKind> {
        let Some((rest, built_in)) = self.built_in(input) else {
            return self.member_path(input).map(|(rest, steps)| (rest, ExprKind::Path(steps)));
        };
        if !built_in.is_in(self.version) {
            return Err(self.function_of_other_version(input, built_in));
        }
        self.bracketed(rest, |inside| match built_in.meaning {
            Meaning::Cast => self.type_test(inside, ExprKind::Cast),
            Meaning::IsOf => self.type_test(inside, ExprKind::IsOf),
            Meaning::Case => {
                self.list(inside, |input| self.branch(input)).map(|(rest, all)| (rest, ExprKind::Case(all)))
            }
            _ => {
                let (rest, arguments) = self.optional_list(inside, |input| self.expression(input))?;
                self.mark(rest, ')')?;
                Ok((rest, self.call(input, built_in, arguments)?))
            }
        })
    }

    fn built_in(&self, input: &'a str) -> Option<(&'a str, &'static BuiltIn)> {
        let (rest, name) = dotted(input).ok()?;
        let rest = Some(skip_space(rest)).filter(|rest| rest.starts_with('('))?;
        Some((rest, BUILT_INS.iter().find(|row| self.spells(name, row.name))?))
    }

    fn call(&self, input: &str, built_in: &BuiltIn, mut arguments: Vec<Expr>) -> Result<ExprKind, Failure> {
        let (fewest, most) = built_in.arguments;
        if !(fewest..=most).contains(&arguments.len()) {
            let count = match most {
                0 => "no arguments".to_owned(),
                1 => "1 argument".to_owned(),
                _ if fewest == most => format!("{most} arguments"),
                _ => format!("{fewest} or {most} arguments"),
            };
            let message = format!("Expected {count} for '{}', but found {}.", built_in.name, arguments.len());
            return Err(self.refuse(input, message));
        }
        Ok(match built_in.meaning {
            Meaning::Call(function) => ExprKind::Call(function, arguments),
            Meaning::Unsupported(feature) => ExprKind::Unsupported(self.unsupported(input, feature)),
            _ => {
                arguments.reverse();
                ExprKind::Call(Function::Contains, arguments)
            }
        })
    }

    #[cold]
    fn function_of_other_version(&self, input: &str, built_in: &BuiltIn) -> Failure {
        let hint = match built_in.meaning {
            Meaning::SubstringOf => "Write contains(text,part).",
            Meaning::Call(Function::Contains) => "Write substringof(part,text).",
            _ if built_in.versions == LEGACY => "Only OData 2.0 and 3.0 have it.",
            _ => &format!("It needs OData {}.", built_in.versions.0.number()),
        };
        self.wrong_version(input, &format!("The function '{}'", built_in.name), hint)
    }

    #[cold]
    pub fn unknown_function(&self, input: &str, name: &str) -> Failure {
        let known = BUILT_INS.iter().filter(|row| row.is_in(self.version)).map(|row| row.name);
        self.expected_with(input, "a built-in function", &suggestion(name, known))
    }

    fn branch(&self, input: &'a str) -> Parsed<'a, (Expr, Expr)> {
        self.in_condition.set(true);
        let (rest, condition) = self.expression(input)?;
        self.in_condition.set(false);
        let (rest, ()) = self.mark(rest, ':')?;
        self.expression(rest).map(|(rest, result)| (rest, (condition, result)))
    }

    /// The arguments of `cast` or `isof`.
    fn type_test(&self, input: &'a str, node: fn(Option<Box<Expr>>, Name) -> ExprKind) -> Parsed<'a, ExprKind> {
        let (start, operand) = if type_name(input).is_ok_and(|(rest, _)| skip_space(rest).starts_with(')')) {
            (input, None)
        } else {
            let (rest, operand) = self.expression(input)?;
            (self.mark(rest, ',')?.0, Some(Box::new(operand)))
        };
        let (rest, name) = type_name(start).map_err(|_| self.expected(start, "the name of a type"))?;
        // The grammar of v3 has no quotes here, but its clients send them.
        match (start.starts_with('\''), self.version) {
            (true, V4 | V401) => Err(self.wrong_version(start, "A type name in quotes", "Leave them out.")),
            (false, V2) => Err(self.wrong_version(start, "A type name without quotes", "Write it as 'Edm.Int32'.")),
            _ if name.ends_with(')') => Ok((rest, ExprKind::Unsupported(self.unsupported(start, "A collection type")))),
            _ => Ok((rest, node(operand, self.name_at(start, name)))),
        }
    }
}

fn type_name(input: &str) -> Parsed<'_, &str> {
    let bare = || alt((recognize((tag("Collection("), dotted, char(')'))), dotted));
    alt((bare(), delimited(char('\''), bare(), char('\'')))).parse(input)
}
