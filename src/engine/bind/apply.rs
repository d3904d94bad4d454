//! `$apply`: a chain of transformations, each a step on the stream.

use std::mem;
use std::rc::Rc;

use super::binder::{Binder, Entity, Member, MemberOrigin, Place, RowShape};
use super::member::Operand;
use super::relation::{Relation, Sort, Source};
use super::stream::Stream;
use super::term::{Field, Kind, Term};
use crate::base::{Code, Result};
use crate::engine::model::Type;
use crate::engine::syntax::{Aggregate, Name, Span, Transformation};
use crate::store::Value;

/// The name of a grouping that sets apart the rows which an outer `groupby` has put out of play.
const IN_PLAY: &str = "$in-play";

impl<'a> Binder<'a> {
    pub fn apply(&mut self, stream: &mut Stream, steps: &'a [Transformation]) -> Result<()> {
        for step in steps {
            self.spend(400)?;
            match step {
                Transformation::Identity => {}
                Transformation::Filter(filter) => {
                    let condition = self.condition(filter)?;
                    self.keep(stream, condition);
                }
                Transformation::Search(search) => {
                    let found = self.search(search, &stream.shape)?;
                    self.keep(stream, found);
                }
                Transformation::Compute(computed) => self.compute(stream, computed)?,
                Transformation::OrderBy(order) => self.sort(stream, order)?,
                Transformation::Top(top) => self.cut(stream, 0, Some(*top))?,
                Transformation::Skip(skip) => self.cut(stream, *skip, None)?,
                Transformation::Extremes { count, by } => {
                    let Some(&Value::Integer(top @ 0..)) = self.value(count)?.constant() else {
                        return Err(Code::InvalidQuery.because("The count must be a whole number.").at(count.span));
                    };
                    self.sort(stream, std::slice::from_ref(by))?;
                    self.cut(stream, 0, Some(top.unsigned_abs()))?;
                }
                Transformation::Aggregate(aggregates) => self.collapse(stream, aggregates)?,
                Transformation::GroupBy(span, paths, steps) => {
                    self.group(stream, paths, steps).map_err(|error| error.at(*span))?;
                }
                Transformation::Concat(span, branches) => self.concat(stream, *span, branches)?,
                Transformation::Unsupported(syntax) => return Err(syntax.into()),
            }
        }
        Ok(())
    }

    /// Aggregates, and keeps out of play what comes of rows that were.
    fn collapse(&mut self, stream: &mut Stream, aggregates: &'a [Aggregate]) -> Result<()> {
        self.aggregate(stream, aggregates)?;
        stream.in_play = stream.groups.iter().rfind(|group| group.path == [IN_PLAY]).map(|group| group.term.clone());
        Ok(())
    }

    fn group(&mut self, stream: &mut Stream, paths: &'a [Vec<Name>], steps: &'a [Transformation]) -> Result<()> {
        let outer = stream.groups.len();
        if let Some(in_play) = &stream.in_play {
            let (path, term) = (vec![IN_PLAY.to_owned()], self.copy(in_play)?);
            stream.groups.push(Member { path, term, present: None, origin: MemberOrigin::Declared });
        }
        for path in paths {
            let members = self.grouping(path)?;
            self.spend(500 * members.len() as u32)?;
            stream.groups.extend(members);
        }
        if steps.is_empty() { self.collapse(stream, &[]) } else { self.apply(stream, steps) }?;
        if outer == 0 {
            self.drop_rows_out_of_play(stream);
        }

        let mut groups = stream.groups.split_off(outer);
        stream.identity.extend(groups.extract_if(.., |group| group.path == [IN_PLAY]).map(|group| group.term));
        stream.order.splice(0..0, groups.iter().map(|group| Sort::ascending(group.term.clone())));
        let entity = stream.shape.entity.clone();
        let mut members: Vec<Member> = Vec::new();
        for member in groups.into_iter().chain(stream.shape.members.iter().cloned()) {
            let clash = members.iter().find(|earlier| earlier.path.iter().zip(&member.path).all(|(a, b)| a == b));
            match clash {
                Some(earlier) if earlier.path == member.path && earlier.term.kind == member.term.kind => {}
                Some(earlier) if earlier.origin != MemberOrigin::Alias && member.origin != MemberOrigin::Alias => {}
                Some(_) => {
                    let message = format!("The name '{}' is taken. Choose another alias.", member.path[0]);
                    return Err(Code::InvalidQuery.because(message));
                }
                None if entity.as_ref().is_some_and(|entity| entity.set.find_property(&member.path[0]).is_some()) => {}
                None => members.push(member),
            }
        }
        stream.shape = Rc::new(RowShape { entity, members });
        self.enter(stream);
        Ok(())
    }

    /// The values that one path of a `groupby` stands for.
    fn grouping(&mut self, names: &'a [Name]) -> Result<Vec<Member>> {
        let path: Vec<String> = names.iter().filter(|name| !name.text.contains('.')).map(|n| n.text.clone()).collect();
        let earlier = self.scope.this.members.iter().filter(|member| member.path.starts_with(&path));
        let earlier: Vec<_> = earlier.cloned().collect();
        let mut operand = self.this();
        for name in names {
            operand = self.member(operand, name).map_err(|error| error.at(name.span))?;
        }
        match operand {
            Operand::Value(_) | Operand::Row(..) if !earlier.is_empty() && !path.is_empty() => Ok(earlier),
            Operand::Value(term) => Ok(vec![Member { path, term, present: None, origin: MemberOrigin::Declared }]),
            Operand::Entity(entity) if !path.is_empty() => self.properties(&entity, &path),
            _ => Err(Code::TypeMismatch.because("groupby takes properties and to-one navigations, not collections.")),
        }
    }

    fn properties(&mut self, entity: &Entity, prefix: &[String]) -> Result<Vec<Member>> {
        let members = entity.set.properties().map(|(index, column)| {
            let origin = if index == 0 && !prefix.is_empty() { MemberOrigin::Witness } else { MemberOrigin::Declared };
            let path = prefix.iter().cloned().chain([column.name.to_owned()]).collect();
            Ok(Member { path, term: self.column(entity, index)?, present: None, origin })
        });
        members.collect()
    }

    fn concat(&mut self, stream: &mut Stream, span: Span, branches: &'a [Vec<Transformation>]) -> Result<()> {
        let mut parts = Vec::new();
        for steps in branches {
            let (input, mut part) = (self.branch()?, stream.clone());
            self.enter(&part);
            self.apply(&mut part, steps)?;
            parts.push((mem::replace(self.frame(), input), part));
        }
        let all_entities = parts.iter().all(|(_, part)| part.shape.entity.is_some());
        for (relation, part) in &mut parts {
            let Some(entity) = part.shape.entity.clone() else { continue };
            mem::swap(self.frame(), relation);
            if all_entities {
                self.select_entity(&entity)?;
            } else {
                let properties = self.properties(&entity, &[])?;
                Rc::make_mut(&mut part.shape).members.splice(0..0, properties);
            }
            mem::swap(self.frame(), relation);
        }

        let id = self.new_source();
        let mut union = Union { parts, id };
        let branch = union.column(|index, _| Term::integer(index as i64), span)?;
        let place = union
            .column(|_, part| Term::new(Kind::RowNumber(Vec::new(), part.total_order()), Type::Int64, false), span)?;
        for (index, group) in stream.groups.iter_mut().enumerate() {
            group.term = union.column(|_, part| part.groups[index].term.clone(), span)?;
            group.present = None;
        }
        let has_rows_out_of_play = union.parts.iter().any(|(_, part)| part.in_play.is_some());
        let in_play = |_, part: &Stream| part.in_play.clone().unwrap_or_else(|| Term::truth(true));
        let in_play = has_rows_out_of_play.then(|| union.column(in_play, span)).transpose()?;
        let entity = stream.shape.entity.clone().filter(|_| all_entities);
        let entity = entity.map(|entity| Entity { place: Place::Source(id), ..entity });
        stream.shape = Rc::new(RowShape { entity, members: union.members(&stream.groups, span)? });
        (stream.order, stream.identity, stream.in_play) = (Vec::new(), vec![branch, place], in_play);
        *self.frame() = Relation::new(Source::Nested(union.parts.into_iter().map(|(part, _)| part).collect()), id);
        self.enter(stream);
        Ok(())
    }
}

/// The branches of a `concat`, which must select the same columns in the same order.
struct Union {
    parts: Vec<(Relation, Stream)>,
    id: usize,
}

impl Union {
    fn column(&mut self, term_of: impl Fn(usize, &Stream) -> Term, span: Span) -> Result<Term> {
        let (mut ty, mut nullable, mut place) = (Type::Null, false, 0);
        for (index, (relation, part)) in self.parts.iter_mut().enumerate() {
            let term = term_of(index, part);
            let differ =
                || Code::TypeMismatch.because("A name has different types in the branches of concat.").at(span);
            ty = ty.common(term.ty).ok_or_else(differ)?;
            nullable |= term.nullable;
            place = relation.append(term);
        }
        Ok(Term::new(Kind::Column(self.id, Field::Numbered(place)), ty, nullable))
    }

    fn members(&mut self, groups: &[Member], span: Span) -> Result<Vec<Member>> {
        let mut merged: Vec<Member> = Vec::new();
        for member in self.parts.iter().flat_map(|(_, part)| &part.shape.members) {
            if merged.iter().all(|known| known.path != member.path) {
                merged.push(member.clone());
            }
        }
        for member in &mut merged {
            let path = member.path.clone();
            let own = |part: &Stream| part.shape.members.iter().find(|own| own.path == path).cloned();
            let is_grouped_by = |index: &usize| {
                let is_same =
                    |part: &Stream| own(part).is_none_or(|own| own.term.kind == part.groups[*index].term.kind);
                groups[*index].path == path && self.parts.iter().all(|(_, part)| is_same(part))
            };
            if let Some(index) = (0..groups.len()).find(is_grouped_by) {
                *member = groups[index].clone();
                continue;
            }
            member.term = self.column(|_, part| own(part).map_or(Term::null(Type::Null), |own| own.term), span)?;
            let present = |_, part: &Stream| {
                own(part).map_or(Term::truth(false), |own| own.present.unwrap_or_else(|| Term::truth(true)))
            };
            member.present = Some(self.column(present, span)?);
        }
        Ok(merged)
    }
}
