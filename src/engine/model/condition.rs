//! Conditions on rows, built from typed handles. Policies and the areas' own queries are written in them.
//!
//! A condition becomes the `$filter` expression that it stands for, so the engine has one way to run both.

use std::marker::PhantomData;
use std::ops::Not;

use super::{BaseKind, Boolean, Col, EntitySet, Fits, Int64, Kind, Nav, Text, Type, pair};
use crate::engine::syntax::{Comparison, Expr, ExprKind, Function, Lambda, Literal, Name, Span, Step};
use crate::store::Value;

/// The parameter alias that is the caller's id.
pub const CALLER: &str = "me";
const SPAN: Span = Span { source: "a condition", offset: 0 };

/// True or false of each row of `S`. It sees every row and column that it reaches, whoever the caller is.
pub struct Condition<S>(pub(in crate::engine) Test, PhantomData<fn() -> S>);

#[derive(Clone)]
pub(in crate::engine) enum Test {
    Is(Operand),
    Compare(Operand, Comparison, Operand),
    In(Operand, Vec<Operand>),
    Call(Function, [Operand; 2]),
    And(Vec<Test>),
    Or(Vec<Test>),
    Not(Box<Test>),
    /// Of the one row that a navigation leads to.
    Through(&'static str, Box<Test>),
    /// Of any of the rows that a navigation leads to.
    Any(&'static str, Option<Box<Test>>),
}

#[derive(Clone)]
pub(in crate::engine) enum Operand {
    Member(&'static str),
    /// A column of the row from which the nearest [`Test::Any`] starts.
    OuterColumn(&'static str),
    Literal(Literal),
    Caller,
    Lowercase(Box<Operand>),
}

impl<S> Clone for Condition<S> {
    fn clone(&self) -> Self {
        Self::new(self.0.clone())
    }
}

impl<S> Condition<S> {
    fn new(test: Test) -> Self {
        Self(test, PhantomData)
    }

    pub fn caller_is_signed_in() -> Self {
        Self::new(Test::Compare(Operand::Caller, Comparison::Gt, Operand::Literal(Literal::Integer(0))))
    }

    pub fn and(self, other: Self) -> Self {
        Self::new(Test::all([self.0, other.0]))
    }

    pub fn or(self, other: Self) -> Self {
        Self::new(Test::any([self.0, other.0]))
    }
}

impl<S> Not for Condition<S> {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(Test::Not(Box::new(self.0)))
    }
}

impl<S, K: Kind> Col<S, K> {
    fn compare(self, comparison: Comparison, value: Value) -> Condition<S> {
        Condition::new(Test::Compare(Operand::Member(self.name()), comparison, literal::<K>(value)))
    }

    /// Null equals null.
    pub fn eq(self, value: impl Fits<K>) -> Condition<S> {
        self.compare(Comparison::Eq, value.into())
    }

    pub fn ne(self, value: impl Fits<K>) -> Condition<S> {
        self.compare(Comparison::Ne, value.into())
    }

    pub fn gt(self, value: impl Fits<K::Base>) -> Condition<S> {
        self.compare(Comparison::Gt, value.into())
    }

    pub fn lt(self, value: impl Fits<K::Base>) -> Condition<S> {
        self.compare(Comparison::Lt, value.into())
    }

    pub fn le(self, value: impl Fits<K::Base>) -> Condition<S> {
        self.compare(Comparison::Le, value.into())
    }

    /// It is greater than another column of its row.
    pub fn exceeds(self, other: Self) -> Condition<S> {
        Condition::new(Test::Compare(Operand::Member(self.name()), Comparison::Gt, Operand::Member(other.name())))
    }

    pub fn is_in(self, values: impl IntoIterator<Item: Fits<K::Base>>) -> Condition<S> {
        let values = values.into_iter().map(|value| literal::<K>(value.into())).collect();
        Condition::new(Test::In(Operand::Member(self.name()), values))
    }
}

impl<S, B: BaseKind> Col<S, Option<B>> {
    pub fn is_null(self) -> Condition<S> {
        self.compare(Comparison::Eq, Value::Null)
    }

    pub fn is_not_null(self) -> Condition<S> {
        self.compare(Comparison::Ne, Value::Null)
    }
}

impl<S, K: Kind> Col<S, K> {
    /// False for a caller who has not signed in.
    pub fn is_caller(self) -> Condition<S>
    where
        K: Kind<Base = Int64>,
    {
        Condition::new(Test::Compare(Operand::Member(self.name()), Comparison::Eq, Operand::Caller))
    }

    pub fn is_true(self) -> Condition<S>
    where
        K: Kind<Base = Boolean>,
    {
        Condition::new(Test::Is(Operand::Member(self.name())))
    }

    pub fn ends_with(self, end: &str) -> Condition<S>
    where
        K: Kind<Base = Text>,
    {
        Condition::new(Test::Call(Function::EndsWith, [Operand::Member(self.name()), literal::<K>(end.into())]))
    }

    pub fn contains_in_any_case(self, part: &str) -> Condition<S>
    where
        K: Kind<Base = Text>,
    {
        let operands = [Operand::Member(self.name()), literal::<K>(part.into())];
        Condition::new(Test::Call(Function::Contains, operands.map(|operand| Operand::Lowercase(Box::new(operand)))))
    }
}

impl<S, T> Nav<S, T> {
    /// For a navigation to one row: that row meets the condition.
    pub fn has(self, condition: Condition<T>) -> Condition<S> {
        Condition::new(Test::Through(self.name(), Box::new(condition.0)))
    }

    /// For a navigation to one row: there is none.
    pub fn is_absent(self) -> Condition<S> {
        Condition::new(Test::Compare(Operand::Member(self.name()), Comparison::Eq, Operand::Literal(Literal::Null)))
    }

    /// For a navigation to many rows: one of them meets the condition.
    pub fn any(self, condition: Condition<T>) -> Condition<S> {
        Condition::new(Test::Any(self.name(), Some(Box::new(condition.0))))
    }

    /// As [`Self::any`], among the rows whose column `far` equals this row's column `near`.
    pub fn any_with<A, B>(self, far: Col<T, B>, near: Col<S, A>, condition: Condition<T>) -> Condition<S>
    where
        A: Kind,
        B: Kind<Base: BaseKind<Owned = <A::Base as BaseKind>::Owned>>,
    {
        let (near, far) = pair(near, far);
        self.any(condition.and(Condition::new(Test::Compare(
            Operand::Member(far),
            Comparison::Eq,
            Operand::OuterColumn(near),
        ))))
    }

    /// For a navigation to many rows: there are none.
    pub fn is_empty(self) -> Condition<S> {
        !Condition::new(Test::Any(self.name(), None))
    }
}

fn literal<K: Kind>(value: Value) -> Operand {
    Operand::Literal(match (value, K::Base::TYPE) {
        (Value::Integer(truth), Type::Boolean) => Literal::Boolean(truth != 0),
        (Value::Integer(millis), Type::DateTime) => {
            Literal::DateTime { nanos: i128::from(millis) * 1_000_000, offset_minutes: 0 }
        }
        (Value::Integer(number), _) => Literal::Integer(number),
        (Value::Real(number), _) => Literal::Double(number),
        (Value::Text(text), _) => Literal::String(text),
        (Value::Null | Value::Bytes(_), _) => Literal::Null,
    })
}

/// The paths to the row that a test is about and to the row outside its lambda, and how many lambdas it is in.
#[derive(Clone, Copy, Default)]
struct Position<'a> {
    row: &'a [Step],
    outer: &'a [Step],
    depth: usize,
}

impl Test {
    /// Of at least one test.
    pub fn all(tests: impl IntoIterator<Item = Self>) -> Self {
        let parts = tests.into_iter().flat_map(|test| if let Self::And(parts) = test { parts } else { vec![test] });
        Self::only_or(parts.collect(), Self::And)
    }

    /// Of at least one test.
    pub fn any(tests: impl IntoIterator<Item = Self>) -> Self {
        let parts = tests.into_iter().flat_map(|test| if let Self::Or(parts) = test { parts } else { vec![test] });
        Self::only_or(parts.collect(), Self::Or)
    }

    fn only_or(tests: Vec<Self>, join: fn(Vec<Self>) -> Self) -> Self {
        <[Self; 1]>::try_from(tests).map_or_else(join, |[only]| only)
    }

    /// Whether it reads a column that `is_sought`. It tests a row of `set`, inside a lambda on a row of `outer`.
    pub fn reads(&self, set: &EntitySet, outer: &EntitySet, is_sought: &dyn Fn(&EntitySet, usize) -> bool) -> bool {
        let links = |name| {
            let navigation = set.navigation(name);
            navigation.pairs().iter().any(|(near, far)| is_sought(set, *near) || is_sought(navigation.target(), *far))
        };
        let is_read = |mut operand: &Operand| loop {
            match operand {
                Operand::Member(name) => {
                    break set.find_column(name).map_or_else(|| links(name), |column| is_sought(set, column));
                }
                Operand::OuterColumn(name) => break is_sought(outer, outer.index(name)),
                Operand::Lowercase(inner) => operand = inner,
                Operand::Literal(_) | Operand::Caller => break false,
            }
        };
        match self {
            Self::Is(operand) => is_read(operand),
            Self::Compare(left, _, right) | Self::Call(_, [left, right]) => is_read(left) || is_read(right),
            Self::In(item, list) => is_read(item) || list.iter().any(is_read),
            Self::And(tests) | Self::Or(tests) => tests.iter().any(|test| test.reads(set, outer, is_sought)),
            Self::Not(test) => test.reads(set, outer, is_sought),
            Self::Through(name, test) => links(name) || test.reads(set.navigation(name).target(), outer, is_sought),
            Self::Any(name, test) => {
                links(name) || test.iter().any(|test| test.reads(set.navigation(name).target(), set, is_sought))
            }
        }
    }

    pub fn expr(&self) -> Expr {
        self.expr_at(Position::default())
    }

    fn expr_at(&self, at: Position) -> Expr {
        let each = |tests: &[Self]| tests.iter().map(|test| test.expr_at(at)).collect();
        let operands = |operands: &[Operand]| operands.iter().map(|operand| operand.expr(at)).collect();
        expr(match self {
            Self::Is(operand) => return operand.expr(at),
            Self::Compare(left, comparison, right) => {
                ExprKind::Compare(*comparison, left.expr(at).into(), right.expr(at).into())
            }
            Self::In(item, list) => ExprKind::In(item.expr(at).into(), expr(ExprKind::List(operands(list))).into()),
            Self::Call(function, arguments) => ExprKind::Call(*function, operands(arguments)),
            Self::And(tests) => ExprKind::And(each(tests)),
            Self::Or(tests) => ExprKind::Or(each(tests)),
            Self::Not(test) => ExprKind::Not(test.expr_at(at).into()),
            Self::Through(navigation, test) => return test.expr_at(Position { row: &path(at.row, navigation), ..at }),
            Self::Any(navigation, test) => {
                // No property starts with a small letter, so these names hide none.
                let variable = name(&format!("x{}", at.depth + 1));
                let row = [Step::Member(variable.clone())];
                let inside = Position { row: &row, outer: at.row, depth: at.depth + 1 };
                let lambda = test.as_ref().map(|test| Lambda { variable, predicate: test.expr_at(inside).into() });
                ExprKind::Path([path(at.row, navigation), vec![Step::Any(SPAN, lambda)]].concat())
            }
        })
    }
}

impl Operand {
    pub fn member_expr(member: &'static str) -> Expr {
        Self::Member(member).expr(Position::default())
    }

    fn expr(&self, at: Position) -> Expr {
        expr(match self {
            Self::Member(member) => ExprKind::Path(path(at.row, member)),
            Self::OuterColumn(column) => ExprKind::Path(path(at.outer, column)),
            Self::Literal(literal) => ExprKind::Literal(literal.clone()),
            Self::Caller => ExprKind::Path(vec![Step::Alias(name(CALLER))]),
            Self::Lowercase(operand) => ExprKind::Call(Function::ToLower, vec![operand.expr(at)]),
        })
    }
}

fn expr(kind: ExprKind) -> Expr {
    Expr { kind, span: SPAN }
}

fn name(text: &str) -> Name {
    Name { text: text.to_owned(), span: SPAN }
}

fn path(start: &[Step], member: &str) -> Vec<Step> {
    start.iter().cloned().chain([Step::Member(name(member))]).collect()
}
