//! Typed expressions over columns, with every name resolved.

use std::rc::Rc;

use super::relation::{Relation, Sort};
use crate::base::{Code, Result};
use crate::engine::model::Type;
use crate::engine::syntax::Comparison;
use crate::store::{Cell, Routine, Value};

/// Tells apart the tables and subqueries of one statement.
pub type SourceId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Named(&'static str),
    Numbered(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub kind: Kind,
    pub ty: Type,
    pub nullable: bool,
    pub measure: Measure,
}

/// What a term costs, summed over its parts as it is built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Measure {
    pub size: u32,
    pub depth: u16,
    pub can_fail: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Value(Value),
    Column(SourceId, Field),
    And(Vec<Term>),
    Or(Vec<Term>),
    Not(Box<Term>),
    IsTrue(Box<Term>),
    IsNull(Box<Term>),
    /// Never null. Two nulls are equal, and a null is neither more nor less than anything.
    Compare(Comparison, Box<[Term; 2]>),
    /// SQL's own `=`, by which null matches nothing.
    Matches(Box<[Term; 2]>),
    /// SQL's own `IN`, of values that are not null.
    In(Box<Term>, Vec<Value>),
    Call(Callee, Vec<Term>),
    /// Conditions, each followed by its result.
    Case(Vec<Term>),
    Exists(Box<Relation>),
    /// The one value that a relation selects.
    Single(Box<Relation>),
    CountRows,
    Aggregate(Aggregator, Box<Term>),
    RowNumber(Vec<Term>, Vec<Sort>),
    /// Whether a relation selects these values.
    Among(Vec<Term>, Box<Relation>),
    /// Whether these values are one of the listed rows.
    Listed(Vec<Term>, Rc<[Vec<Value>]>),
    /// Whether the blob with this id has a folded phrase in it.
    HasPhrase(Box<Term>, String),
    /// The same number, in a form for which no index is chosen.
    Unindexed(Box<Term>),
}

#[derive(Clone, Copy, Debug)]
pub struct Callee(pub &'static Routine);

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.0.name == other.0.name
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregator {
    Sum,
    Min,
    Max,
    Average,
    Count,
    CountDistinct,
}

impl Measure {
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Term>) -> Self {
        parts.into_iter().fold(Self::default(), |sum, part| sum.and(part.measure))
    }

    pub fn and(self, other: Self) -> Self {
        let (size, depth) = (self.size.saturating_add(other.size), self.depth.max(other.depth));
        Self { size, depth, can_fail: self.can_fail || other.can_fail }
    }
}

impl Kind {
    fn measure(&self) -> Measure {
        let own = |size: usize, can_fail| Measure { size: size as u32, depth: 0, can_fail };
        let parts = match self {
            Self::Value(Value::Text(text)) => own(text.len() / 64, false),
            Self::Value(_) | Self::Column(..) | Self::CountRows => Measure::default(),
            Self::And(parts) | Self::Or(parts) | Self::Case(parts) | Self::Listed(parts, _) => Measure::of(parts),
            Self::Not(part) | Self::IsTrue(part) | Self::IsNull(part) | Self::Aggregate(_, part) => part.measure,
            Self::Unindexed(part) => part.measure,
            Self::Among(parts, relation) => Measure::of(parts).and(relation.measure()),
            Self::HasPhrase(part, phrase) => part.measure.and(own(phrase.len() / 8, false)),
            Self::Compare(_, pair) | Self::Matches(pair) => Measure::of(pair.iter()),
            Self::In(part, values) => part.measure.and(own(values.len(), false)),
            Self::Call(Callee(routine), parts) => Measure::of(parts).and(own(0, routine.can_fail)),
            Self::Exists(relation) | Self::Single(relation) => relation.measure(),
            Self::RowNumber(groups, order) => Measure::of(groups.iter().chain(order.iter().map(|sort| &sort.term))),
        };
        Measure { size: parts.size.saturating_add(1), depth: parts.depth.saturating_add(1), ..parts }
    }
}

impl Term {
    pub fn new(kind: Kind, ty: Type, nullable: bool) -> Self {
        Self { measure: kind.measure(), kind, ty, nullable }
    }

    pub fn value(value: impl Into<Value>, ty: Type) -> Self {
        let value = value.into();
        let nullable = value.is_null();
        Self::new(Kind::Value(value), ty, nullable)
    }

    pub fn integer(number: i64) -> Self {
        Self::value(number, Type::Int32)
    }

    pub fn truth(truth: bool) -> Self {
        Self::value(truth, Type::Boolean)
    }

    pub fn null(ty: Type) -> Self {
        Self::value(Value::Null, ty)
    }

    /// A Boolean that is never null.
    pub fn test(kind: Kind) -> Self {
        Self::new(kind, Type::Boolean, false)
    }

    pub fn constant(&self) -> Option<&Value> {
        if let Kind::Value(value) = &self.kind { Some(value) } else { None }
    }

    /// A call on constants is made at once, which leaves a value that an index can seek.
    pub fn call(routine: &'static Routine, arguments: Vec<Self>, ty: Type) -> Result<Self> {
        if arguments.iter().all(|argument| argument.constant().is_some()) {
            let cell = |index| arguments.get(index).and_then(Self::constant).map_or(Cell::Null, Value::cell);
            let result = (routine.run)(std::array::from_fn(cell));
            return Ok(Self::value(result.map_err(|reason| Code::EvaluationFailed.because(reason))?, ty));
        }
        let nullable = arguments.iter().any(|argument| argument.nullable);
        Ok(Self::new(Kind::Call(Callee(routine), arguments), ty, nullable))
    }

    pub fn all(terms: Vec<Self>) -> Self {
        Self::junction(terms, true, Kind::And)
    }

    pub fn any(terms: Vec<Self>) -> Self {
        Self::junction(terms, false, Kind::Or)
    }

    fn junction(mut terms: Vec<Self>, when_empty: bool, kind: fn(Vec<Self>) -> Kind) -> Self {
        if terms.len() <= 1 {
            return terms.pop().unwrap_or_else(|| Self::truth(when_empty));
        }
        let nullable = terms.iter().any(|term| term.nullable);
        Self::new(kind(terms), Type::Boolean, nullable)
    }

    pub fn negated(self) -> Self {
        let nullable = self.nullable;
        Self::new(Kind::Not(Box::new(self)), Type::Boolean, nullable)
    }

    /// False in place of null.
    pub fn definitely(self) -> Self {
        if self.nullable { Self::test(Kind::IsTrue(Box::new(self))) } else { self }
    }

    pub fn absent(self) -> Self {
        Self::test(Kind::IsNull(Box::new(self)))
    }

    pub fn compare(self, comparison: Comparison, other: Self) -> Self {
        Self::test(Kind::Compare(comparison, Box::new([self, other])))
    }

    pub fn matches(self, other: Self) -> Self {
        let nullable = self.nullable || other.nullable;
        Self::new(Kind::Matches(Box::new([self, other])), Type::Boolean, nullable)
    }

    pub fn among(self, values: Vec<Value>) -> Self {
        let nullable = self.nullable;
        Self::new(Kind::In(Box::new(self), values), Type::Boolean, nullable)
    }

    /// Null unless `condition` is true.
    pub fn when(self, condition: Self) -> Self {
        let ty = self.ty;
        Self::new(Kind::Case(vec![condition, self]), ty, true)
    }
}
