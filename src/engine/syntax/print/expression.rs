//! The text of an expression, with no more brackets than it needs.

use std::fmt::{self, Display, Formatter};

use super::literal::write_literal;
use super::options::nested;
use super::{UNSUPPORTED_MEMBER, bracketed_if, joined};
use crate::engine::syntax::expression::{Operator, Precedence};
use crate::engine::syntax::function::function_name;
use crate::engine::syntax::{Expr, ExprKind, Key, Lambda, Name, Step};

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.kind {
            ExprKind::Literal(literal) => write_literal(f, literal),
            ExprKind::Path(steps) => steps.iter().enumerate().try_for_each(|(at, step)| write_step(f, step, at == 0)),
            ExprKind::And(terms) => {
                joined(terms.iter().map(|term| operand(term, Precedence::Equality)), " and ").fmt(f)
            }
            ExprKind::Or(terms) => joined(terms.iter().map(|term| operand(term, Precedence::And)), " or ").fmt(f),
            ExprKind::Not(inner) => write!(f, "not {}", operand(inner, Precedence::Prefix)),
            // The space keeps the sign from joining a literal.
            ExprKind::Negate(inner) => write!(f, "- {}", operand(inner, Precedence::Prefix)),
            ExprKind::Compare(comparison, left, right) => write_binary(f, left, Operator::Compare(*comparison), right),
            ExprKind::Arithmetic(arithmetic, left, right) => {
                write_binary(f, left, Operator::Arithmetic(*arithmetic), right)
            }
            ExprKind::In(left, right) => write_in(f, left, right),
            ExprKind::List(items) => write!(f, "[{}]", joined(items, ",")),
            ExprKind::Call(function, arguments) => {
                write!(f, "{}({})", function_name(*function), joined(arguments, ","))
            }
            ExprKind::Cast(inner, name) => write_type_test(f, "cast", inner.as_deref(), name),
            ExprKind::IsOf(inner, name) => write_type_test(f, "isof", inner.as_deref(), name),
            ExprKind::Case(branches) => write!(f, "case({})", joined(branches.iter().map(branch), ",")),
            ExprKind::Unsupported(_) => f.write_str("binary''"),
        }
    }
}

fn precedence(expr: &Expr) -> Precedence {
    match expr.kind {
        ExprKind::Or(_) => Precedence::Or,
        ExprKind::And(_) => Precedence::And,
        ExprKind::Compare(comparison, ..) => Operator::Compare(comparison).precedence().0,
        ExprKind::Arithmetic(arithmetic, ..) => Operator::Arithmetic(arithmetic).precedence().0,
        ExprKind::Not(_) | ExprKind::Negate(_) => Precedence::Prefix,
        ExprKind::In(..) => Precedence::Membership,
        _ => Precedence::Operand,
    }
}

fn operand(expr: &Expr, loosest: Precedence) -> impl Display {
    bracketed_if(precedence(expr) < loosest, expr)
}

fn write_binary(f: &mut Formatter, left: &Expr, operator: Operator, right: &Expr) -> fmt::Result {
    let (own, tighter) = operator.precedence();
    write!(f, "{} {} {}", operand(left, own), operator.name(), operand(right, tighter))
}

fn write_in(f: &mut Formatter, left: &Expr, right: &Expr) -> fmt::Result {
    write!(f, "{} in ", operand(left, Precedence::Membership))?;
    match &right.kind {
        ExprKind::List(items) if items.iter().all(Expr::is_constant) => write!(f, "({})", joined(items, ",")),
        // Brackets here would make a list of it.
        _ => right.fmt(f),
    }
}

fn write_type_test(f: &mut Formatter, function: &str, inner: Option<&Expr>, name: &Name) -> fmt::Result {
    match inner {
        Some(inner) => write!(f, "{function}({inner},{})", name.text),
        None => write!(f, "{function}({})", name.text),
    }
}

/// The spaces keep two numbers from reading as a time.
fn branch((condition, result): &(Expr, Expr)) -> impl Display {
    fmt::from_fn(move |f| write!(f, "{condition} : {result}"))
}

fn write_step(f: &mut Formatter, step: &Step, is_first: bool) -> fmt::Result {
    if !is_first && !matches!(step, Step::Key(_)) {
        f.write_str("/")?;
    }
    match step {
        Step::Member(name) => f.write_str(&name.text),
        Step::Key(key) => write_key(f, key),
        Step::Alias(name) => write!(f, "@{}", name.text),
        Step::It(_) => f.write_str("$it"),
        Step::This(_) => f.write_str("$this"),
        Step::Root(_) => f.write_str("$root"),
        Step::Count(_, options) => write!(f, "$count{}", nested(options)),
        Step::Filter(condition) => write!(f, "$filter({condition})"),
        Step::Any(_, None) => f.write_str("any()"),
        Step::Any(_, Some(Lambda { variable, predicate })) => write!(f, "any({}:{predicate})", variable.text),
        Step::All(_, Lambda { variable, predicate }) => write!(f, "all({}:{predicate})", variable.text),
        Step::Unsupported(_) => f.write_str(UNSUPPORTED_MEMBER),
    }
}

fn write_key(f: &mut Formatter, key: &Key) -> fmt::Result {
    let parts = key.parts.iter().map(|(name, value)| {
        fmt::from_fn(move |f| match name {
            Some(name) => write!(f, "{}={value}", name.text),
            None => value.fmt(f),
        })
    });
    write!(f, "({})", joined(parts, ","))
}
