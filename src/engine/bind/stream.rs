//! Rows on their way through a query, and the steps that keep, extend, sort and cut them.

use std::mem;
use std::rc::Rc;

use super::binder::{Binder, Entity, Member, MemberOrigin, Place, RowShape};
use super::relation::{Relation, Sort, Source};
use super::term::{Field, Kind, Term};
use crate::base::{Code, Result, excerpt};
use crate::engine::model::Type;
use crate::engine::syntax::{Comparison, Compute, Expr, Name, OrderBy};

/// What is known of the rows of the relation being built.
#[derive(Clone, Default)]
pub(super) struct Stream {
    pub shape: Rc<RowShape>,
    pub order: Vec<Sort>,
    /// No two rows agree in all of these.
    pub identity: Vec<Term>,
    /// Inside `groupby`, the values that the steps apply within.
    pub groups: Vec<Member>,
    /// Inside `groupby`, the rows still in play. The others stay, so that an emptied group still counts zero.
    pub in_play: Option<Term>,
}

impl Stream {
    pub fn group_terms(&self) -> Vec<Term> {
        self.groups.iter().map(|group| group.term.clone()).collect()
    }

    /// An order without ties: the order so far, then the identity. A term may come twice.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        let identity = self.identity.iter().cloned().map(Sort::ascending);
        self.order.iter().cloned().chain(identity).filter(|sort| sort.term.constant().is_none())
    }

    /// The same order, with each term once.
    pub fn total_order(&self) -> Vec<Sort> {
        let mut order: Vec<Sort> = Vec::new();
        for sort in self.sorts() {
            if order.iter().all(|earlier| earlier.term.kind != sort.term.kind) {
                order.push(sort);
            }
        }
        order
    }
}

impl<'a> Binder<'a> {
    pub fn stream_of(&mut self, entity: &Entity) -> Result<Stream> {
        Ok(Stream { shape: entity.shape(), identity: self.key(entity)?, ..Stream::default() })
    }

    /// Makes names refer to the stream's rows. In an expansion, `$it` stays the outermost entity.
    pub fn enter(&mut self, stream: &Stream) {
        if self.scope.it.as_ref().is_some_and(|it| Rc::ptr_eq(it, &self.scope.this)) {
            self.scope.it = Some(Rc::clone(&stream.shape));
        }
        self.scope.this = Rc::clone(&stream.shape);
    }

    pub fn keep(&mut self, stream: &mut Stream, condition: Term) {
        if stream.groups.is_empty() {
            self.frame().require(condition);
        } else {
            stream.in_play = Some(stream.in_play.take().into_iter().fold(condition, Term::when).definitely());
        }
    }

    /// A value that cannot fail on a row which is out of play.
    fn value_in_play(&mut self, stream: &Stream, expr: &'a Expr) -> Result<Term> {
        match (self.value(expr)?, &stream.in_play) {
            (term, Some(in_play)) if term.measure.can_fail => Ok(term.when(self.copy(in_play)?)),
            (term, _) => Ok(term),
        }
    }

    pub fn drop_rows_out_of_play(&mut self, stream: &mut Stream) {
        if let Some(in_play) = stream.in_play.take() {
            self.frame().require(in_play);
        }
    }

    pub fn compute(&mut self, stream: &mut Stream, computed: &'a [Compute]) -> Result<()> {
        if computed.is_empty() {
            return Ok(());
        }
        self.spend(stream.shape.members.iter().map(|member| member.term.measure.size).sum())?;
        let mut shape = RowShape::clone(&stream.shape);
        for Compute { expr, alias } in computed {
            let term = self.value_in_play(stream, expr)?;
            self.add_alias(&mut shape, alias, term)?;
        }
        stream.shape = Rc::new(shape);
        self.enter(stream);
        Ok(())
    }

    pub fn add_alias(&mut self, shape: &mut RowShape, alias: &Name, term: Term) -> Result<()> {
        self.spend(50)?;
        let declared = shape.entity.iter().flat_map(|entity| entity.set.member_names()).any(|name| name == alias.text);
        if declared || shape.members.iter().any(|member| member.path[0] == alias.text) {
            let message = format!("The name '{}' is taken. Choose another alias.", excerpt(&alias.text));
            return Err(Code::InvalidQuery.because(message).at(alias.span));
        }
        shape.members.push(Member { path: vec![alias.text.clone()], term, present: None, origin: MemberOrigin::Alias });
        Ok(())
    }

    pub fn sort(&mut self, stream: &mut Stream, order: &'a [OrderBy]) -> Result<()> {
        // Resuming after a row costs the square of this number.
        self.spend(500 * order.len() as u32)?;
        let sorts =
            order.iter().map(|by| Ok(Sort { term: self.value_in_play(stream, &by.expr)?, descending: by.descending }));
        let sorts = sorts.collect::<Result<Vec<_>>>()?;
        stream.order.splice(0..0, sorts);
        Ok(())
    }

    /// Skips and takes rows, within each group if there are groups.
    pub fn cut(&mut self, stream: &mut Stream, skip: u64, top: Option<u64>) -> Result<()> {
        let order = stream.total_order();
        if stream.groups.is_empty() {
            let relation = self.frame();
            (relation.order, relation.offset, relation.limit) = (order, skip, top);
            return self.nest(stream);
        }
        let partition = stream.group_terms().into_iter().chain(stream.in_play.clone()).collect();
        let place = Term::new(Kind::RowNumber(partition, order), Type::Int64, false);
        let bound = |number: u64| Term::value(i64::try_from(number).unwrap_or(i64::MAX), Type::Int64);
        let within = match top {
            Some(top) => place.compare(Comparison::Le, bound(top)),
            None => place.compare(Comparison::Gt, bound(skip)),
        };
        self.keep(stream, within);
        self.nest(stream)
    }

    /// Makes the relation so far the source of a new one, so that later steps see its finished rows.
    pub fn nest(&mut self, stream: &mut Stream) -> Result<()> {
        self.spend(1_000)?;
        let id = self.new_source();
        let mut shape = RowShape::clone(&stream.shape);
        if let Some(entity) = &mut shape.entity {
            self.select_entity(entity)?;
            entity.place = Place::Source(id);
        }
        let mut inner = mem::take(self.frame());
        let members = shape.members.iter_mut().chain(&mut stream.groups);
        let terms = members
            .flat_map(|member| [&mut member.term].into_iter().chain(&mut member.present))
            .chain(stream.order.iter_mut().map(|sort| &mut sort.term))
            .chain(&mut stream.identity)
            .chain(&mut stream.in_play);
        for term in terms {
            *term = inner.export(mem::replace(term, Term::null(Type::Null)), id);
        }
        *self.frame() = Relation::new(Source::Nested(vec![inner]), id);
        stream.shape = Rc::new(shape);
        self.enter(stream);
        Ok(())
    }

    /// Selects each of an entity's columns under its own name, unmasked. Whatever reads them from there masks them.
    pub fn select_entity(&mut self, entity: &Entity) -> Result<()> {
        for (index, column) in entity.set.columns.iter().enumerate() {
            let term = self.trusting(|binder| binder.column(entity, index))?;
            self.frame().columns.push((Field::Named(column.name), term));
        }
        Ok(())
    }

    /// A copy of the relation so far, to be taken a second way.
    pub fn branch(&mut self) -> Result<Relation> {
        let size = self.frame().measure().size;
        self.spend(size.saturating_mul(4).saturating_add(500))?;
        Ok(self.frame().clone())
    }
}
