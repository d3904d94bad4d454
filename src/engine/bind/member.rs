//! Paths inside expressions: properties, navigations, lambdas and counts.

use std::rc::Rc;

use super::binder::{Binder, Entity, RowShape, Scope};
use super::pin;
use super::term::{Kind, Term};
use crate::base::{Code, Error, Result, excerpt, suggestion};
use crate::engine::model::{CALLER, EntitySet, Type};
use crate::engine::syntax::{Expr, Lambda, Name, Options, Span, Step};

/// What a path has led to.
pub(super) enum Operand<'a> {
    Value(Term),
    Entity(Entity),
    Collection(Collection<'a>),
    /// A row with members of its own, and the names already taken towards one.
    Row(Rc<RowShape>, Vec<&'a str>),
    /// After `$root`.
    Service,
}

pub(super) struct Collection<'a> {
    pub set: &'static EntitySet,
    /// The entity that it belongs to, and the columns that link its members to that entity.
    owner: Option<Entity>,
    link: Vec<(usize, Term)>,
    filters: Vec<&'a Expr>,
}

impl Operand<'_> {
    pub fn into_value(self) -> Result<Term> {
        let problem = match self {
            Self::Value(term) => return Ok(term),
            Self::Collection(_) => "This is a collection, not a single value. Follow it with /any(...) or /$count.",
            _ => "This is an entity, not a single value. Follow it with / and the name of a property.",
        };
        Err(Code::TypeMismatch.because(problem))
    }

    fn of(shape: &Rc<RowShape>) -> Self {
        match &shape.entity {
            Some(entity) if shape.members.is_empty() => Self::Entity(entity.clone()),
            _ => Self::Row(Rc::clone(shape), Vec::new()),
        }
    }
}

impl<'a> Binder<'a> {
    pub fn this(&self) -> Operand<'a> {
        Operand::of(&self.scope.this)
    }

    pub fn path(&mut self, steps: &'a [Step]) -> Result<Operand<'a>> {
        let variable = |name: &Name| self.scope.variables.iter().rev().find(|(known, _)| *known == name.text);
        let (mut operand, rest) = match steps {
            [Step::Member(name), rest @ ..] => variable(name)
                .map_or_else(|| (self.this(), steps), |(_, entity)| (Operand::Entity(entity.clone()), rest)),
            [Step::Alias(name), rest @ ..] => (self.alias_operand(name)?, rest),
            [Step::This(_), rest @ ..] => (self.this(), rest),
            [Step::Root(_), rest @ ..] => (Operand::Service, rest),
            [Step::It(span), rest @ ..] => (self.it(*span)?, rest),
            _ => (self.this(), steps),
        };
        for step in rest {
            self.spend(1)?;
            operand = self.step(operand, step)?;
        }
        Ok(match operand {
            Operand::Row(shape, taken) => match &shape.entity {
                Some(entity) if taken.is_empty() => Operand::Entity(entity.clone()),
                _ => Operand::Row(shape, taken),
            },
            operand => operand,
        })
    }

    fn it(&mut self, span: Span) -> Result<Operand<'a>> {
        if let Some(entity) = self.pinned(pin::IT) {
            return self.operand(entity);
        }
        let unreachable = "$it is implemented in $expand only where each level has a single parent.";
        self.scope.it.as_ref().map(Operand::of).ok_or_else(|| Code::NotImplemented.because(unreachable).at(span))
    }

    fn alias_operand(&mut self, name: &Name) -> Result<Operand<'a>> {
        match self.alias(&name.text) {
            Some(expr) => self.operand(expr),
            None if self.trusted && name.text == CALLER => {
                Ok(Operand::Value(Term::value(self.context.caller.id_in_policies(), Type::Int64)))
            }
            None => Ok(Operand::Value(Term::null(Type::Null))),
        }
    }

    fn step(&mut self, from: Operand<'a>, step: &'a Step) -> Result<Operand<'a>> {
        match (from, step) {
            (_, Step::Unsupported(syntax)) => Err(syntax.into()),
            (from, Step::Member(name)) => self.member(from, name).map_err(|error| error.at(name.span)),
            (Operand::Collection(mut collection), Step::Filter(filter)) => {
                collection.filters.push(filter);
                Ok(Operand::Collection(collection))
            }
            (Operand::Collection(collection), Step::Key(key)) if collection.filters.is_empty() => {
                let Collection { set, mut link, .. } = collection;
                let values = self.key_values(set, key, &|index| link.iter().any(|(linked, _)| *linked == index))?;
                link.extend(
                    values.into_iter().map(|(index, value)| (index, Term::value(value, set.columns[index].ty))),
                );
                Ok(Operand::Entity(self.join(self.frames.len() - 1, set, link, false)?))
            }
            (Operand::Collection(_), Step::Key(key)) => {
                Err(Code::NotImplemented.because("A key after /$filter is not implemented here.").at(key.span))
            }
            (Operand::Collection(collection), Step::Count(_, options)) => {
                self.count(collection, options).map(Operand::Value)
            }
            (Operand::Collection(collection), Step::Any(_, lambda)) => {
                self.exists(collection, lambda.as_ref(), |predicate| predicate).map(Operand::Value)
            }
            (Operand::Collection(collection), Step::All(_, lambda)) => {
                let exception = self.exists(collection, Some(lambda), |predicate| predicate.definitely().negated())?;
                Ok(Operand::Value(exception.negated()))
            }
            (_, Step::Count(span, _) | Step::Any(span, _) | Step::All(span, _)) => Err(not_a_collection(*span)),
            (_, Step::Key(key)) => Err(not_a_collection(key.span)),
            (_, Step::Filter(filter)) => Err(not_a_collection(filter.span)),
            (_, Step::Alias(Name { span, .. }) | Step::It(span) | Step::This(span) | Step::Root(span)) => {
                Err(Code::InvalidQuery.because("This can only start a path.").at(*span))
            }
        }
    }

    pub fn member(&mut self, from: Operand<'a>, name: &'a Name) -> Result<Operand<'a>> {
        let (model, text) = (self.context.model, name.text.as_str());
        match from {
            Operand::Entity(Entity { set, .. }) | Operand::Collection(Collection { set, .. })
                if model.is_type_of(set, text) =>
            {
                Ok(from)
            }
            Operand::Entity(entity) => self.entity_member(&entity, text),
            Operand::Row(shape, taken) => self.row_member(shape, taken, name),
            Operand::Service => {
                let set =
                    model.find_set(text).ok_or_else(|| Error { code: Code::UnknownName, ..model.no_such_set(text) })?;
                Ok(Operand::Collection(Collection { set, owner: None, link: Vec::new(), filters: Vec::new() }))
            }
            Operand::Collection(_) => {
                let advice = format!("A collection has no properties. Use /any(x:x/{} ...) or /$count.", excerpt(text));
                Err(Code::TypeMismatch.because(advice))
            }
            Operand::Value(Term { ty: Type::Null, .. }) => Ok(from),
            Operand::Value(term) => {
                let (ty, text) = (self.name_of(term.ty), excerpt(text));
                Err(Code::TypeMismatch.because(format!("An {ty} has no property '{text}'.")))
            }
        }
    }

    fn entity_member(&mut self, entity: &Entity, name: &str) -> Result<Operand<'a>> {
        let set = entity.set;
        if let Some(index) = if self.trusted { set.find_column(name) } else { set.find_property(name) } {
            return self.column(entity, index).map(Operand::Value);
        }
        let navigation =
            set.navigations.iter().find(|navigation| navigation.name == name && (self.trusted || !navigation.hidden));
        let navigation = navigation.ok_or_else(|| set.no_such_member(Code::UnknownName, name))?;
        if !navigation.is_collection {
            return self.follow(entity, navigation).map(Operand::Entity);
        }
        let (owner, link) = (Some(entity.clone()), self.link(entity, navigation)?);
        Ok(Operand::Collection(Collection { set: navigation.target(), owner, link, filters: Vec::new() }))
    }

    fn row_member(&mut self, shape: Rc<RowShape>, mut taken: Vec<&'a str>, name: &'a Name) -> Result<Operand<'a>> {
        let (depth, text) = (taken.len(), name.text.as_str());
        let entity = shape.entity.as_ref().filter(|_| depth == 0);
        match entity {
            Some(entity) if self.context.model.is_type_of(entity.set, text) => return Ok(Operand::Row(shape, taken)),
            Some(entity) if entity.set.member_names().any(|known| known == text) => {
                return self.entity_member(entity, text);
            }
            _ => {}
        }
        let siblings =
            || shape.members.iter().filter(|member| member.path.len() > depth && member.path[..depth] == taken);
        match siblings().find(|member| member.path[depth] == text) {
            Some(member) if member.path.len() == depth + 1 => self.copy(&member.term).map(Operand::Value),
            Some(_) => {
                taken.push(text);
                Ok(Operand::Row(shape, taken))
            }
            None => {
                let declared = entity.into_iter().flat_map(|entity| entity.set.member_names().map(|name| name as &str));
                let hint = suggestion(text, siblings().map(|member| member.path[depth].as_str()).chain(declared));
                let owner = entity.map_or("The result of $apply", |entity| entity.set.type_name);
                Err(Code::UnknownName.because(format!("{owner} has no property '{}'.{hint}", excerpt(text))))
            }
        }
    }

    /// Starts a subquery over a collection's members. The caller closes it.
    pub fn open_collection(&mut self, collection: Collection<'a>) -> Result<Entity> {
        let member = self.open_linked(collection.set, collection.link)?;
        for filter in collection.filters {
            self.keep_members(&member, filter)?;
        }
        Ok(member)
    }

    fn keep_members(&mut self, member: &Entity, filter: &'a Expr) -> Result<()> {
        let scope = Scope { this: member.shape(), ..self.scope.clone() };
        let condition = self.with_scope(scope, |binder| binder.condition(filter))?;
        self.frame().require(condition);
        Ok(())
    }

    fn count(&mut self, mut collection: Collection<'a>, options: &'a Options) -> Result<Term> {
        let owner = collection.owner.take().filter(|owner| owner.optional);
        let member = self.open_collection(collection)?;
        if let Some(filter) = &options.filter {
            self.keep_members(&member, filter)?;
        }
        if let Some(search) = &options.search {
            let found = self.search(search, &member.shape())?;
            self.frame().require(found);
        }
        let count = Term::new(Kind::Single(Box::new(self.close().counted())), Type::Int64, false);
        Ok(match owner {
            Some(owner) => count.when(self.column(&owner, 0)?.absent().negated()),
            None => count,
        })
    }

    fn exists(
        &mut self,
        collection: Collection<'a>,
        lambda: Option<&'a Lambda>,
        test: fn(Term) -> Term,
    ) -> Result<Term> {
        let member = self.open_collection(collection)?;
        if let Some(lambda) = lambda {
            self.scope.variables.push((&lambda.variable.text, member));
            let predicate = self.condition(&lambda.predicate)?;
            self.scope.variables.pop();
            self.frame().require(test(predicate));
        }
        Ok(Term::test(Kind::Exists(Box::new(self.close()))))
    }
}

fn not_a_collection(span: Span) -> Error {
    Code::TypeMismatch.because("This applies only to a collection of entities.").at(span)
}
