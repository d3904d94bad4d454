//! One `SELECT`, before it is SQL.

use super::term::{Field, Kind, Measure, SourceId, Term};
use crate::engine::model::Type;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Relation {
    pub source: Source,
    pub id: SourceId,
    pub joins: Vec<Join>,
    /// All must be true.
    pub filter: Vec<Term>,
    pub group_by: Vec<Term>,
    pub columns: Vec<(Field, Term)>,
    pub order: Vec<Sort>,
    pub limit: Option<u64>,
    pub offset: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Source {
    /// One row with no columns, for joins to hang from.
    #[default]
    Unit,
    Table(&'static str),
    /// The rows of each in turn.
    Nested(Vec<Relation>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub source: Source,
    pub id: SourceId,
    /// Each is a column of the joined source and the value that it must have.
    pub on: Vec<(Field, Term)>,
    pub policy: Option<Term>,
    /// Rows that find no match are dropped.
    pub inner: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sort {
    pub term: Term,
    pub descending: bool,
}

impl Sort {
    pub fn ascending(term: Term) -> Self {
        Self { term, descending: false }
    }
}

impl Relation {
    pub fn new(source: Source, id: SourceId) -> Self {
        Self { source, id, ..Self::default() }
    }

    pub fn require(&mut self, condition: Term) {
        match condition.kind {
            Kind::And(parts) => parts.into_iter().for_each(|part| self.require(part)),
            Kind::IsTrue(part) => self.require(*part),
            _ => self.filter.push(condition),
        }
    }

    /// Selects a term, unless it is selected already, and returns its place.
    pub fn select(&mut self, term: Term) -> usize {
        self.columns.iter().position(|(_, selected)| selected.kind == term.kind).unwrap_or_else(|| self.append(term))
    }

    pub fn append(&mut self, term: Term) -> usize {
        self.columns.push((Field::Numbered(self.columns.len()), term));
        self.columns.len() - 1
    }

    /// Selects a term, and returns it as a query sees it which calls this relation `id`.
    pub fn export(&mut self, term: Term, id: SourceId) -> Term {
        let (ty, nullable) = (term.ty, term.nullable);
        let place = self.select(term);
        Term::new(Kind::Column(id, self.columns[place].0), ty, nullable)
    }

    pub fn counted(mut self) -> Self {
        self.columns.clear();
        self.append(Term::new(Kind::CountRows, Type::Int64, false));
        self
    }

    pub fn measure(&self) -> Measure {
        let joined = self.joins.iter().flat_map(|join| join.on.iter().map(|(_, term)| term).chain(&join.policy));
        let selected = self.columns.iter().map(|(_, term)| term).chain(self.order.iter().map(|sort| &sort.term));
        let sources = self.joins.iter().map(|join| &join.source).chain([&self.source]);
        let own = Measure::of(self.filter.iter().chain(&self.group_by).chain(joined).chain(selected));
        sources.fold(own, |sum, source| match source {
            Source::Nested(parts) => parts.iter().fold(sum, |sum, part| sum.and(part.measure())),
            _ => sum.and(Measure { size: 10, ..Measure::default() }),
        })
    }
}
