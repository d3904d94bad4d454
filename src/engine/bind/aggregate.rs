//! `aggregate`, which leaves one row for each group.

use std::mem;
use std::rc::Rc;

use super::binder::{Binder, Entity, RowShape};
use super::member::Operand;
use super::relation::{Relation, Source};
use super::stream::Stream;
use super::term::{Aggregator, Field, Kind, Term};
use crate::base::{Code, Result};
use crate::engine::model::Type;
use crate::engine::routines::number;
use crate::engine::syntax::{Aggregate, AggregateKind, Expr, ExprKind, Method, Name, Step};

/// A relation that selects each group, and an aggregate that it can select beside them.
struct Totals {
    relation: Relation,
    total: Term,
}

impl<'a> Binder<'a> {
    pub fn aggregate(&mut self, stream: &mut Stream, aggregates: &'a [Aggregate]) -> Result<()> {
        let mut shape = RowShape::default();
        let mut related = Vec::new();
        for Aggregate { kind, alias } in aggregates {
            let term = match self.related_aggregate(stream, kind).map_err(|error| error.at(alias.span))? {
                Some(totals) => {
                    let Term { ty, nullable, .. } = totals.total;
                    related.push((shape.members.len(), totals));
                    // What a group has when its navigations lead nowhere.
                    if nullable { Term::null(ty) } else { Term::value(0, ty) }
                }
                None => self.own_aggregate(stream, kind)?,
            };
            self.add_alias(&mut shape, alias, term)?;
        }
        self.frame().group_by = stream.group_terms();
        if !related.is_empty() {
            self.merge(stream, &mut shape, related);
        }
        (stream.identity, stream.shape, stream.order, stream.in_play) =
            (stream.group_terms(), Rc::new(shape), Vec::new(), None);
        self.nest(stream)
    }

    /// Stacks the related totals under the groups' own and groups them again. A join would have to
    /// match null with null, for which no database has an index.
    fn merge(&mut self, stream: &mut Stream, shape: &mut RowShape, mut related: Vec<(usize, Totals)>) {
        let (id, mut own) = (self.new_source(), mem::take(self.frame()));
        for group in &mut stream.groups {
            let (ty, nullable) = (group.term.ty, group.term.nullable);
            let column = Kind::Column(id, Field::Numbered(own.columns.len()));
            own.append(mem::replace(&mut group.term, Term::new(column, ty, nullable)));
        }
        let totals = shape.members.iter_mut().map(|member| &mut member.term);
        for (place, term) in totals.chain(stream.groups.iter_mut().flat_map(|group| &mut group.present)).enumerate() {
            let (ty, nullable) = (term.ty, term.nullable);
            for (owner, Totals { relation, total }) in &mut related {
                relation.append(if *owner == place { total.clone() } else { Term::null(ty) });
            }
            let column = Term::new(Kind::Column(id, Field::Numbered(own.columns.len())), ty, true);
            let greatest = Term::new(Kind::Aggregate(Aggregator::Max, Box::new(column)), ty, nullable);
            own.append(mem::replace(term, greatest));
        }
        let parts = [own].into_iter().chain(related.into_iter().map(|(_, totals)| totals.relation));
        *self.frame() =
            Relation { group_by: stream.group_terms(), ..Relation::new(Source::Nested(parts.collect()), id) };
    }

    fn own_aggregate(&mut self, stream: &Stream, kind: &'a AggregateKind) -> Result<Term> {
        let in_play = stream.in_play.as_ref().map(|in_play| self.copy(in_play)).transpose()?;
        match kind {
            AggregateKind::Count(path) => match path.first() {
                None => Ok(count_rows(in_play)),
                Some(name) => {
                    self.member(self.this(), name).map_err(|error| error.at(name.span))?;
                    Err(Code::TypeMismatch.because("$count can follow only navigations.").at(name.span))
                }
            },
            AggregateKind::With(expr, method) => {
                let value = match self.operand(expr)? {
                    Operand::Row(..) if *method == Method::CountDistinct => {
                        let advice =
                            "countdistinct of a grouped navigation is not implemented. Count one of its properties.";
                        Err(Code::NotImplemented.because(advice))
                    }
                    operand => operand.into_value(),
                };
                let value = value.map_err(|error| error.at(expr.span))?;
                let value = if let Some(in_play) = in_play { value.when(in_play) } else { value };
                self.summarise(value, *method).map_err(|error| error.at(expr.span))
            }
        }
    }

    fn summarise(&mut self, value: Term, method: Method) -> Result<Term> {
        let ty = value.ty;
        let of = |aggregator, value, ty| Term::new(Kind::Aggregate(aggregator, Box::new(value)), ty, true);
        let aggregator = match method {
            Method::Min => return Ok(of(Aggregator::Min, value, ty)),
            Method::Max => return Ok(of(Aggregator::Max, value, ty)),
            Method::CountDistinct => {
                return Ok(Term { nullable: false, ..of(Aggregator::CountDistinct, value, Type::Decimal) });
            }
            Method::Sum => Aggregator::Sum,
            Method::Average => Aggregator::Average,
        };
        match ty {
            Type::Decimal | Type::Double => {
                let greatest = of(Aggregator::Max, self.copy(&value)?, ty);
                let tidy = Term::truth(ty == Type::Decimal && method == Method::Sum);
                Term::call(&number::SETTLE, vec![of(aggregator, value, ty), greatest, tidy], ty)
            }
            Type::Duration => Ok(of(aggregator, value, ty)),
            _ if !ty.is_integer() => {
                let message = format!("Only numbers can be summed or averaged, and this is an {}.", self.name_of(ty));
                Err(Code::TypeMismatch.because(message))
            }
            _ => Ok(of(aggregator, value, if method == Method::Sum { Type::Int64 } else { Type::Decimal })),
        }
    }

    /// An aggregate through navigations takes each entity that they reach once, however many rows lead
    /// to it. So it has a relation of its own.
    fn related_aggregate(&mut self, stream: &Stream, kind: &'a AggregateKind) -> Result<Option<Totals>> {
        let (names, method) = match kind {
            AggregateKind::Count(path) => (path.iter().collect(), None),
            AggregateKind::With(expr, method) => (plain_path(expr), Some(*method)),
        };
        let names: Vec<&Name> = names;
        let leads_away =
            |entity: &&Entity| names.first().and_then(|name| entity.set.find_navigation(&name.text)).is_some();
        let Some(mut entity) = stream.shape.entity.as_ref().filter(leads_away).cloned() else { return Ok(None) };

        let input = self.branch()?;
        let mut rest = names.as_slice();
        while let [name, later @ ..] = rest
            && let Some(navigation) = entity.set.find_navigation(&name.text)
        {
            let link = self.link(&entity, navigation)?;
            entity = self.join(entity.frame, navigation.target(), link, true)?;
            rest = later;
        }
        let mut operand = Operand::Entity(entity.clone());
        for name in rest {
            operand = self.member(operand, name).map_err(|error| error.at(name.span))?;
        }
        let value = match (operand, method) {
            (Operand::Entity(_), None | Some(Method::CountDistinct)) => None,
            (_, None) => return Err(Code::TypeMismatch.because("$count can follow only navigations.")),
            (operand, Some(method)) => Some((operand.into_value()?, method)),
        };
        let key = self.key(&entity)?;
        let mut distinct = mem::replace(self.frame(), input);
        distinct.filter.extend(stream.in_play.clone());
        distinct.group_by = stream.group_terms().into_iter().chain(key).collect();

        let id = self.new_source();
        distinct.select(Term::integer(1));
        let groups: Vec<Term> = stream.group_terms().into_iter().map(|group| distinct.export(group, id)).collect();
        let total = match value {
            Some((value, method)) => self.summarise(distinct.export(value, id), method)?,
            None => count_rows(None),
        };
        let mut relation = Relation { group_by: groups.clone(), ..Relation::new(Source::Nested(vec![distinct]), id) };
        for group in groups {
            relation.append(group);
        }
        Ok(Some(Totals { relation, total }))
    }
}

/// The aggregation extension makes every count a Decimal.
fn count_rows(in_play: Option<Term>) -> Term {
    let counted = |in_play| Kind::Aggregate(Aggregator::Count, Box::new(Term::integer(1).when(in_play)));
    Term::new(in_play.map_or(Kind::CountRows, counted), Type::Decimal, false)
}

/// The names in an expression that is nothing but a path, or none.
fn plain_path(expr: &Expr) -> Vec<&Name> {
    let ExprKind::Path(steps) = &expr.kind else { return Vec::new() };
    let names = steps.iter().map(|step| if let Step::Member(name) = step { Some(name) } else { None });
    names.collect::<Option<_>>().unwrap_or_default()
}
