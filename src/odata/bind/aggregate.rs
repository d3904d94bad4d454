//! `aggregate`, which leaves one row for each group.

use std::mem;
use std::rc::Rc;

use super::binder::{Binder, Entity, Shape};
use super::member::Operand;
use super::relation::{Join, Relation, Source};
use super::stream::Stream;
use super::term::{Aggregator, Field, Kind, Term};
use crate::odata::error::{Code, Result};
use crate::odata::model::Type;
use crate::odata::routines::number;
use crate::odata::syntax::{Aggregate, AggregateKind, Expr, ExprKind, Method, Name, Step};

impl<'a> Binder<'a> {
    pub fn aggregate(&mut self, stream: &mut Stream, aggregates: &'a [Aggregate]) -> Result<()> {
        let mut shape = Shape::default();
        let mut related = Vec::new();
        for Aggregate { kind, alias } in aggregates {
            let term = match self.related_aggregate(stream, kind).map_err(|error| error.at(alias.span))? {
                Some(relation) => {
                    related.push((shape.members.len(), relation));
                    count_rows(None)
                }
                None => self.own_aggregate(stream, kind)?,
            };
            self.add_alias(&mut shape, alias, term)?;
        }
        let groups = stream.group_terms();
        self.frame().group_by.clone_from(&groups);
        (stream.shape, stream.order, stream.identity, stream.mask) = (Rc::new(shape), Vec::new(), groups, None);
        self.nest(stream)?;

        for (place, relation) in related {
            let id = self.new_source();
            let (field, total) = relation.columns[0].clone();
            let total = Term::new(Kind::Column(id, field), total.ty, true).or_else(match total.nullable {
                true => Term::null(total.ty),
                false => Term::integer(0),
            });
            Rc::make_mut(&mut stream.shape).members[place].term = total;
            let on = (1..).map(Field::Numbered).zip(stream.group_terms()).collect();
            let source = Source::Nested(vec![relation]);
            self.frame().joins.push(Join { source, id, on, policy: None, inner: false, null_matches: true });
        }
        self.enter(stream);
        Ok(())
    }

    fn own_aggregate(&mut self, stream: &Stream, kind: &'a AggregateKind) -> Result<Term> {
        let mask = stream.mask.as_ref().map(|mask| self.copy(mask)).transpose()?;
        match kind {
            AggregateKind::Count(path) => match path.first() {
                None => Ok(count_rows(mask)),
                Some(name) => {
                    self.member(self.this(), name).map_err(|error| error.at(name.span))?;
                    Err(Code::TypeMismatch.because("$count can follow only navigations.").at(name.span))
                }
            },
            AggregateKind::With(expr, method) => {
                let value = self.value(expr)?;
                let value = if let Some(mask) = mask { value.when(mask) } else { value };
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
    /// to it. So it has a relation of its own, which selects the result and then the group.
    fn related_aggregate(&mut self, stream: &Stream, kind: &'a AggregateKind) -> Result<Option<Relation>> {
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
        distinct.filter.extend(stream.mask.clone());
        distinct.group_by = stream.group_terms().into_iter().chain(key).collect();

        let id = self.new_source();
        distinct.select(Term::integer(1));
        let groups: Vec<Term> = stream.group_terms().into_iter().map(|group| distinct.export(group, id)).collect();
        let total = match value {
            Some((value, method)) => self.summarise(distinct.export(value, id), method)?,
            None => count_rows(None),
        };
        let mut totals = Relation { group_by: groups.clone(), ..Relation::new(Source::Nested(vec![distinct]), id) };
        for term in [total].into_iter().chain(groups) {
            totals.append(term);
        }
        Ok(Some(totals))
    }
}

/// The aggregation extension makes every count a Decimal.
fn count_rows(mask: Option<Term>) -> Term {
    let counted = |mask| Kind::Aggregate(Aggregator::Count, Box::new(Term::integer(1).when(mask)));
    Term::new(mask.map_or(Kind::CountRows, counted), Type::Decimal, false)
}

/// The names in an expression that is nothing but a path, or none.
fn plain_path(expr: &Expr) -> Vec<&Name> {
    let ExprKind::Path(steps) = &expr.kind else { return Vec::new() };
    let names = steps.iter().map(|step| if let Step::Member(name) = step { Some(name) } else { None });
    names.collect::<Option<_>>().unwrap_or_default()
}
