//! Operators, by precedence climbing.

use super::reader::Reader;
use super::token::{Failure, Parsed, after_space, identifier, is_space, skip_space};
use super::{Arithmetic, Comparison, Compute, Expr, ExprKind, Name, OrderBy, Span, Step, Unsupported};
use crate::base::suggestion;
use crate::engine::Version;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
    In,
    Has,
}

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Precedence {
    Or,
    And,
    Equality,
    Order,
    Sum,
    Product,
    Prefix,
    Membership,
    Operand,
}

const OPERATORS: [(&str, Operator); 16] = [
    ("eq", Operator::Compare(Comparison::Eq)),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("ne", Operator::Compare(Comparison::Ne)),
    ("gt", Operator::Compare(Comparison::Gt)),
    ("ge", Operator::Compare(Comparison::Ge)),
    ("lt", Operator::Compare(Comparison::Lt)),
    ("le", Operator::Compare(Comparison::Le)),
    ("in", Operator::In),
    ("add", Operator::Arithmetic(Arithmetic::Add)),
    ("sub", Operator::Arithmetic(Arithmetic::Sub)),
    ("mul", Operator::Arithmetic(Arithmetic::Mul)),
    ("div", Operator::Arithmetic(Arithmetic::Div)),
    ("divby", Operator::Arithmetic(Arithmetic::DivBy)),
    ("mod", Operator::Arithmetic(Arithmetic::Mod)),
    ("has", Operator::Has),
];

/// The other words that may come after an expression.
const FOLLOWERS: [&str; 5] = ["asc", "desc", "as", "with", "from"];

/// Spellings from other languages, for which likeness would suggest nothing or the wrong operator.
const FOREIGN: [(&str, &str); 14] = [
    ("gte", "ge"),
    ("lte", "le"),
    (">=", "ge"),
    ("<=", "le"),
    ("<>", "ne"),
    ("!=", "ne"),
    ("=", "eq"),
    (">", "gt"),
    ("<", "lt"),
    ("&&", "and"),
    ("||", "or"),
    ("+", "add"),
    ("-", "sub"),
    ("*", "mul"),
];

impl Operator {
    pub fn name(self) -> &'static str {
        OPERATORS.iter().find(|(_, operator)| *operator == self).map_or("", |(name, _)| name)
    }

    /// Its own precedence, and the loosest that its right operand may have.
    pub fn precedence(self) -> (Precedence, Precedence) {
        match self {
            Self::Or => (Precedence::Or, Precedence::And),
            Self::And => (Precedence::And, Precedence::Equality),
            Self::Compare(Comparison::Eq | Comparison::Ne) => (Precedence::Equality, Precedence::Order),
            Self::Compare(_) => (Precedence::Order, Precedence::Sum),
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Sub) => (Precedence::Sum, Precedence::Product),
            Self::Arithmetic(_) => (Precedence::Product, Precedence::Prefix),
            Self::In | Self::Has => (Precedence::Membership, Precedence::Operand),
        }
    }

    /// What v2 and v3 write instead, if they lack it.
    fn legacy_hint(self) -> Option<&'static str> {
        match self {
            Self::In => Some("Join 'eq' comparisons with 'or'."),
            Self::Arithmetic(Arithmetic::DivBy) => Some("Write 'div'."),
            Self::Has => Some("It needs OData 4.0."),
            _ => None,
        }
    }
}

impl<'a> Reader<'a> {
    pub fn expression(&self, input: &'a str) -> Parsed<'a, Expr> {
        self.binding(input, Precedence::Or)
    }

    /// An expression without any operator looser than `loosest`.
    fn binding(&self, input: &'a str, loosest: Precedence) -> Parsed<'a, Expr> {
        self.subtree(|| {
            let (mut rest, mut left) = self.operand(input)?;
            while let Some((right, operator)) = self.operator(rest)?
                && operator.precedence().0 >= loosest
            {
                let span = self.span(skip_space(rest));
                (rest, left) = self.below(span, || match operator {
                    Operator::And | Operator::Or => self.chain(left, operator, span, right),
                    _ => self.binary(left, operator, span, right),
                })?;
                self.grow(span)?;
            }
            Ok((rest, left))
        })
    }

    fn chain(&self, first: Expr, operator: Operator, span: Span, mut input: &'a str) -> Parsed<'a, Expr> {
        let mut terms = Vec::with_capacity(4);
        terms.push(first);
        loop {
            let (rest, term) = self.binding(input, operator.precedence().1)?;
            terms.push(term);
            match self.operator(rest)? {
                Some((next, same)) if same == operator => input = next,
                _ if operator == Operator::And => return Ok((rest, Expr { kind: ExprKind::And(terms), span })),
                _ => return Ok((rest, Expr { kind: ExprKind::Or(terms), span })),
            }
        }
    }

    fn binary(&self, left: Expr, operator: Operator, span: Span, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, right) = if operator == Operator::In && input.starts_with('(') {
            self.subtree(|| self.candidates(input))
        } else {
            self.binding(input, operator.precedence().1)
        }?;
        let (left, right) = (Box::new(left), Box::new(right));
        let kind = match operator {
            Operator::Compare(comparison) => ExprKind::Compare(comparison, left, right),
            Operator::Arithmetic(arithmetic) => ExprKind::Arithmetic(arithmetic, left, right),
            Operator::In => ExprKind::In(left, right),
            _ => ExprKind::Unsupported(Unsupported { feature: "The operator 'has'", span }),
        };
        Ok((rest, Expr { kind, span }))
    }

    /// The bracketed list of an `in`.
    fn candidates(&self, input: &'a str) -> Parsed<'a, Expr> {
        let (rest, items) = self.bracketed(input, |input| self.optional_list(input, |input| self.expression(input)))?;
        if items.len() > 1
            && let Some(item) = items.iter().find(|item| !item.is_constant())
        {
            let message = "Expected a literal. A list of other expressions goes in square brackets.";
            return Err(self.refuse_at(item.span, message));
        }
        let span = self.span(input);
        self.grow(span)?;
        Ok((rest, Expr { kind: ExprKind::List(items), span }))
    }

    /// The start of the right operand and the operator before it, if the expression goes on.
    fn operator(&self, input: &'a str) -> Result<Option<(&'a str, Operator)>, Failure> {
        let start = skip_space(input);
        if start.is_empty() || start.starts_with([')', ',', ';', ':', ']', '}']) {
            return Ok(None);
        }
        let word = after_space(input).and_then(|start| identifier(start).ok());
        let Some((rest, word)) = word else { return Err(self.not_an_operator(start)) };
        let Some(operator) = self.operator_named(word) else {
            let follows = FOLLOWERS.iter().any(|follower| self.spells(word, follower));
            return if follows { Ok(None) } else { Err(self.not_an_operator(start)) };
        };
        if self.version.is_legacy()
            && let Some(hint) = operator.legacy_hint()
        {
            return Err(self.wrong_version(start, &format!("The operator '{word}'"), hint));
        }
        if !rest.is_empty() && !rest.starts_with(|c| is_space(c) || c == '(') {
            return Err(self.expected(rest, &format!("a space and a value after '{word}'")));
        }
        Ok(Some((skip_space(rest), operator)))
    }

    fn operator_named(&self, word: &str) -> Option<Operator> {
        OPERATORS.iter().find(|(name, _)| self.spells(word, name)).map(|(_, operator)| *operator)
    }

    /// Whether an operator that gives a Boolean comes next.
    pub fn continues_condition(&self, input: &'a str) -> bool {
        !matches!(self.operator(input), Ok(None | Some((_, Operator::Arithmetic(_)))))
    }

    #[cold]
    fn not_an_operator(&self, input: &'a str) -> Failure {
        let hint = match (FOREIGN.iter().find(|(foreign, _)| input.starts_with(foreign)), identifier(input)) {
            (Some((_, name)), _) => format!(" Did you mean '{name}'?"),
            (_, Ok((_, word))) if self.operator_named(word).is_some() => " Put a space before it.".to_owned(),
            (_, Ok((_, word))) => {
                let usable = OPERATORS.iter().filter(|(_, it)| !self.version.is_legacy() || it.legacy_hint().is_none());
                let followers = match self.span(input).source {
                    "$filter" => &[],
                    "$orderby" => &FOLLOWERS[..2],
                    _ => &FOLLOWERS[..],
                };
                suggestion(word, usable.map(|(name, _)| *name).chain(followers.iter().copied()))
            }
            _ => String::new(),
        };
        self.expected_with(input, "an operator", &hint)
    }

    fn operand(&self, input: &'a str) -> Parsed<'a, Expr> {
        if input.starts_with('(') {
            return self.bracketed(input, |input| self.expression(input));
        }
        let (rest, kind) = match self.literal(input)? {
            (rest, Some(literal)) => (rest, literal),
            _ => self.computed(input)?,
        };
        let span = self.span(input);
        self.grow(span)?;
        Ok((rest, Expr { kind, span }))
    }

    /// An operand that is neither a literal nor in brackets.
    fn computed(&self, input: &'a str) -> Parsed<'a, ExprKind> {
        if let Some(rest) = input.strip_prefix('-') {
            self.prefixed(rest, ExprKind::Negate)
        } else if let Some(rest) =
            self.keyword(input, "not").filter(|rest| rest.starts_with(|c| is_space(c) || c == '('))
        {
            self.prefixed(rest, ExprKind::Not)
        } else if input.starts_with(['[', '{']) {
            self.since(Version::V3, input, "JSON in a URL")?;
            self.json(input)
        } else {
            self.call_or_path(input)
        }
    }

    fn prefixed(&self, input: &'a str, node: fn(Box<Expr>) -> ExprKind) -> Parsed<'a, ExprKind> {
        let (rest, operand) = self.nested(skip_space(input), |input| self.binding(input, Precedence::Prefix))?;
        Ok((rest, node(Box::new(operand))))
    }

    pub fn order_by(&self, input: &'a str) -> Parsed<'a, Vec<OrderBy>> {
        self.list(input, |input| {
            let (rest, expr) = self.expression(input)?;
            Ok(match self.infix(rest, "desc") {
                Some(rest) => (rest, OrderBy { expr, descending: true }),
                None => (self.infix(rest, "asc").unwrap_or(rest), OrderBy { expr, descending: false }),
            })
        })
    }

    pub fn compute(&self, input: &'a str) -> Parsed<'a, Vec<Compute>> {
        self.list(input, |input| {
            let (rest, expr) = self.expression(input)?;
            self.named_as(rest).map(|(rest, alias)| (rest, Compute { expr, alias }))
        })
    }

    /// The ` as Name` after something computed.
    pub fn named_as(&self, input: &'a str) -> Parsed<'a, Name> {
        let rest = self.infix(input, "as").ok_or_else(|| self.expected(skip_space(input), "'as' and a name"))?;
        self.identifier(rest, "a name")
    }
}

impl Expr {
    /// Whether it may stand where only literals and aliases may.
    pub(super) fn is_constant(&self) -> bool {
        match &self.kind {
            ExprKind::Literal(_) | ExprKind::Unsupported(_) => true,
            ExprKind::Path(steps) => matches!(steps[..], [Step::Alias(_)]),
            _ => false,
        }
    }
}
