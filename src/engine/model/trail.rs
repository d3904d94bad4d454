//! A condition about the caller, turned round so that it can be followed from the caller to the rows.
//!
//! "The answers whose result is mine, or whose task I review" is tested row by row, which reads the whole table. Its
//! trail is "my results, then their answers; my reviews, then their tasks, then their answers".

use super::condition::{Operand, Test};
use crate::engine::syntax::{Comparison, Expr, Literal};

/// Leads to every row that meets a condition, and perhaps to others. So it never takes the condition's place.
pub struct Trail {
    /// Each leads to some of the rows.
    pub legs: Vec<Leg>,
}

pub struct Leg {
    /// The rows are those from which this navigation leads to the end of another trail.
    pub from: Option<(&'static str, Trail)>,
    /// What their own columns must be.
    pub condition: Option<Expr>,
}

impl Trail {
    /// `None` if the condition does not start from the caller, or if the database can follow it unaided.
    pub(in crate::engine) fn of(test: &Test) -> Option<Self> {
        Self::meeting(test, &[]).filter(|_| test.names_caller() && !test.is_about_own_columns())
    }

    /// The rows must also meet `besides`, which are about their own columns.
    fn meeting(test: &Test, besides: &[Test]) -> Option<Self> {
        let condition = |tests: &[Test]| (!tests.is_empty()).then(|| Test::all(tests.iter().cloned()).expr());
        let legs = match test {
            _ if test.is_about_own_columns() => {
                let tests = [besides, std::slice::from_ref(test)].concat();
                vec![test.gives_a_value().then(|| Leg { from: None, condition: condition(&tests) })?]
            }
            Test::Through(navigation, inner) | Test::Any(navigation, Some(inner)) => {
                vec![Leg { from: Some((navigation, Self::meeting(inner, &[])?)), condition: condition(besides) }]
            }
            Test::Or(branches) => {
                let (own, mut branches): (Vec<_>, Vec<_>) =
                    branches.iter().cloned().partition(Test::is_about_own_columns);
                branches.extend((!own.is_empty()).then(|| Test::any(own)));
                let trails = branches.iter().map(|branch| Self::meeting(branch, besides));
                trails.collect::<Option<Vec<_>>>()?.into_iter().flat_map(|trail| trail.legs).collect()
            }
            // Any one part leads to all the rows.
            Test::And(parts) => {
                let mut starts = parts.iter().enumerate().filter(|(_, part)| part.names_caller());
                return starts.find_map(|(start, part)| {
                    let others = parts.iter().enumerate().filter(|(place, _)| *place != start);
                    let own = others.map(|(_, other)| other).filter(|other| other.is_about_own_columns());
                    Self::meeting(part, &besides.iter().chain(own).cloned().collect::<Vec<_>>())
                });
            }
            _ => return None,
        };
        Some(Self { legs })
    }
}

impl Test {
    fn names_caller(&self) -> bool {
        match self {
            Self::Compare(_, Comparison::Eq, Operand::Caller) => true,
            Self::And(parts) | Self::Or(parts) => parts.iter().any(Self::names_caller),
            Self::Through(_, inner) | Self::Any(_, Some(inner)) => inner.names_caller(),
            _ => false,
        }
    }

    fn is_about_own_columns(&self) -> bool {
        match self {
            Self::Is(operand) => operand.is_own(),
            Self::Compare(left, _, right) | Self::Call(_, [left, right]) => left.is_own() && right.is_own(),
            Self::In(item, list) => item.is_own() && list.iter().all(Operand::is_own),
            Self::And(parts) | Self::Or(parts) => parts.iter().all(Self::is_about_own_columns),
            Self::Not(inner) => inner.is_about_own_columns(),
            Self::Through(..) | Self::Any(..) => false,
        }
    }

    /// Whether it says what some column is, so that an index can find the rows and a row that is absent fails it.
    fn gives_a_value(&self) -> bool {
        let is_value = |operand: &Operand| match operand {
            Operand::Literal(literal) => *literal != Literal::Null,
            operand => matches!(operand, Operand::Caller),
        };
        match self {
            Self::Compare(Operand::Member(_), Comparison::Eq, value) => is_value(value),
            Self::In(Operand::Member(_), values) => values.iter().all(is_value),
            Self::And(parts) => parts.iter().any(Self::gives_a_value),
            Self::Or(parts) => parts.iter().all(Self::gives_a_value),
            _ => false,
        }
    }
}

impl Operand {
    fn is_own(&self) -> bool {
        match self {
            Self::OuterColumn(_) => false,
            Self::Lowercase(inner) => inner.is_own(),
            Self::Member(_) | Self::Literal(_) | Self::Caller => true,
        }
    }
}
