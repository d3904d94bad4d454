//! The state of binding, and the one place where a set is reached and so gets its row policy and masks.

use std::mem;
use std::rc::Rc;

use super::relation::{Join, Relation, Source};
use super::term::{Field, Kind, SourceId, Term};
use crate::base::{Code, Result};
use crate::engine::Context;
use crate::engine::model::{EntitySet, Navigation, Rows};
use crate::engine::syntax::Expr;

/// Aliases, computed properties and `concat` can each multiply a short text, so its cost is capped.
const BUDGET: u32 = 100_000;
pub(super) const DEEPEST_TERM: u16 = 256;

pub(super) struct Binder<'a> {
    pub context: &'a Context<'a>,
    /// The relations being built, each a subquery of the one before.
    pub frames: Vec<Relation>,
    pub scope: Scope<'a>,
    /// The innermost come last.
    pub aliases: Vec<&'a (String, Expr)>,
    /// Set inside a row policy, which sees every row and column.
    pub trusted: bool,
    /// The pins that the text has asked for and the request lacks.
    pub unpinned: Vec<&'static str>,
    pub depth: u16,
    spent: u32,
    sources: SourceId,
}

/// What the names in an expression refer to.
#[derive(Clone, Default)]
pub(super) struct Scope<'a> {
    pub this: Rc<RowShape>,
    /// `None` in an expansion from which there is no single way back.
    pub it: Option<Rc<RowShape>>,
    pub variables: Vec<(&'a str, Entity)>,
}

/// The members of a row: an entity's, those that a query added, or both.
#[derive(Clone, Default)]
pub(super) struct RowShape {
    pub entity: Option<Entity>,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub(super) struct Member {
    /// More than one name where a query grouped through navigations.
    pub path: Vec<String>,
    pub term: Term,
    /// After `concat`, true in the rows that have this member.
    pub present: Option<Term>,
    pub origin: MemberOrigin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MemberOrigin {
    Declared,
    /// The key of an entity that was grouped by as a whole. Where it is null, so is the entity.
    Witness,
    Alias,
}

#[derive(Clone)]
pub(super) struct Entity {
    pub set: &'static EntitySet,
    pub frame: usize,
    pub place: Place,
    /// It may be absent, and then all of its columns are null.
    pub optional: bool,
}

#[derive(Clone)]
pub(super) enum Place {
    Source(SourceId),
    /// Not joined until a column is needed that the first entity lacks.
    Beyond(Rc<Entity>, &'static Navigation),
}

impl Entity {
    pub fn shape(&self) -> Rc<RowShape> {
        Rc::new(RowShape { entity: Some(self.clone()), members: Vec::new() })
    }

    fn stored(&self, id: SourceId, index: usize) -> Term {
        let column = &self.set.columns[index];
        Term::new(Kind::Column(id, Field::Named(column.name)), column.ty, column.nullable || self.optional)
    }
}

impl<'a> Binder<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        let (frames, scope, aliases, unpinned) = Default::default();
        Self { context, frames, scope, aliases, unpinned, trusted: false, depth: 0, spent: 0, sources: 0 }
    }

    pub fn spend(&mut self, cost: u32) -> Result<()> {
        self.spent = self.spent.saturating_add(cost);
        if self.spent > BUDGET {
            return Err(Code::TooComplex.because("The query has too many parts. Split it into several."));
        }
        Ok(())
    }

    pub fn copy(&mut self, term: &Term) -> Result<Term> {
        self.spend(term.measure.size)?;
        Ok(term.clone())
    }

    pub fn new_source(&mut self) -> SourceId {
        self.sources += 1;
        self.sources - 1
    }

    /// The relation being built.
    pub fn frame(&mut self) -> &mut Relation {
        self.frames.last_mut().expect("a relation is open")
    }

    pub fn close(&mut self) -> Relation {
        self.frames.pop().expect("a relation is open")
    }

    pub fn with_scope<T>(&mut self, scope: Scope<'a>, bind: impl FnOnce(&mut Self) -> T) -> T {
        let outer = mem::replace(&mut self.scope, scope);
        let bound = bind(self);
        self.scope = outer;
        bound
    }

    fn policy_of(&self, set: &'static EntitySet) -> Result<Option<&'static Expr>> {
        if self.trusted {
            return Ok(None);
        }
        Ok(match set.rows_for(self.context.caller)? {
            Rows::All => None,
            Rows::Where(policy, _) => Some(policy),
        })
    }

    fn policy(&mut self, policy: &'static Expr, entity: &Entity) -> Result<Term> {
        let scope = Scope { this: entity.shape(), it: Some(entity.shape()), variables: Vec::new() };
        // The request's aliases must not reach into the policy.
        let aliases = mem::take(&mut self.aliases);
        let term = self.trusting(|binder| binder.with_scope(scope, |binder| binder.condition(policy)));
        self.aliases = aliases;
        term
    }

    /// Binds something of the program's own, which sees every row and column.
    pub fn trusting<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        let was_trusted = mem::replace(&mut self.trusted, true);
        let bound = bind(self);
        self.trusted = was_trusted;
        bound
    }

    /// The conditions under which the caller sees a column.
    fn masks_on(&self, set: &'static EntitySet, column: usize) -> Vec<&'static Expr> {
        let masks = set.masks_for(self.context.caller).filter(|(masked, _)| *masked == column && !self.trusted);
        masks.map(|(_, condition)| condition).collect()
    }

    /// Whether the caller may be unable to follow a navigation to a row that is there.
    fn may_hide(&self, source: &'static EntitySet, navigation: &Navigation) -> Result<bool> {
        let target = navigation.target();
        let is_masked = |set, column| !self.masks_on(set, column).is_empty();
        let has_masked_link =
            navigation.pairs().iter().any(|(near, far)| is_masked(source, *near) || is_masked(target, *far));
        Ok(self.policy_of(target)?.is_some() || has_masked_link)
    }

    fn policies(&mut self, policies: &[&'static Expr], entity: &Entity) -> Result<Term> {
        policies.iter().map(|policy| self.policy(policy, entity)).collect::<Result<_>>().map(Term::all)
    }

    /// Every use of a stored column comes through here, so no query feature can go round a mask.
    fn stored_column(&mut self, entity: &Entity, id: SourceId, index: usize) -> Result<Term> {
        let stored = entity.stored(id, index);
        match self.masks_on(entity.set, index).as_slice() {
            [] => Ok(stored),
            masks => Ok(stored.when(self.policies(masks, entity)?)),
        }
    }

    /// Starts a relation over the rows of `set` that the caller may see.
    pub fn open(&mut self, set: &'static EntitySet) -> Result<Entity> {
        self.spend(10)?;
        let id = self.new_source();
        let entity = Entity { set, frame: self.frames.len(), place: Place::Source(id), optional: false };
        self.frames.push(Relation::new(Source::Table(set.name), id));
        if let Some(policy) = self.policy_of(set)? {
            let policy = self.policy(policy, &entity)?;
            self.frame().require(policy);
        }
        Ok(entity)
    }

    /// Starts a relation over the visible rows whose columns have the given values.
    pub fn open_linked(&mut self, set: &'static EntitySet, link: Vec<(usize, Term)>) -> Result<Entity> {
        let entity = self.open(set)?;
        for (index, value) in link {
            let linked = self.column(&entity, index)?.matches(value);
            self.frame().require(linked);
        }
        Ok(entity)
    }

    /// The entity at the end of a to-one navigation.
    pub fn follow(&mut self, from: &Entity, navigation: &'static Navigation) -> Result<Entity> {
        let set = navigation.target();
        // For an inner join with a test such as "not the caller's", SQLite would first read the whole of the joined
        // table into a Bloom filter. It turns an outer join back into an inner one wherever that helps.
        let optional = self.trusted || self.may_hide(from.set, navigation)? || from.optional || !navigation.required;
        Ok(Entity { set, frame: from.frame, place: Place::Beyond(Rc::new(from.clone()), navigation), optional })
    }

    /// The target's columns, each with the value that it has in the entities linked to `from`.
    pub fn link(&mut self, from: &Entity, navigation: &Navigation) -> Result<Vec<(usize, Term)>> {
        navigation.pairs().iter().map(|(near, far)| Ok((*far, self.column(from, *near)?))).collect()
    }

    pub fn column(&mut self, entity: &Entity, index: usize) -> Result<Term> {
        let (from, navigation) = match &entity.place {
            Place::Source(id) => return self.stored_column(entity, *id, index),
            Place::Beyond(from, navigation) => (from, navigation),
        };
        // A copy has the masks of its original.
        if navigation.refers && !self.may_hide(from.set, navigation)? {
            let mut mirrored = navigation.pairs().iter().chain(navigation.copies());
            if let Some((near, _)) = mirrored.find(|(_, far)| *far == index) {
                return self.column(from, *near);
            }
        }
        let on = self.link(from, navigation)?;
        let joined = self.join(entity.frame, entity.set, on, !entity.optional)?;
        self.column(&joined, index)
    }

    pub fn key(&mut self, entity: &Entity) -> Result<Vec<Term>> {
        (0..entity.set.key_length).map(|index| self.column(entity, index)).collect()
    }

    /// Joins the visible rows of `set` whose columns have the given values.
    pub fn join(
        &mut self,
        frame: usize,
        set: &'static EntitySet,
        on: Vec<(usize, Term)>,
        inner: bool,
    ) -> Result<Entity> {
        // A masked column links to nothing.
        let masks = on.iter().flat_map(|(index, _)| self.masks_on(set, *index));
        let policies: Vec<_> = self.policy_of(set)?.into_iter().chain(masks).collect();
        let source = Source::Table(set.name);
        let on: Vec<_> = on.into_iter().map(|(index, term)| (Field::Named(set.columns[index].name), term)).collect();
        let entity = |frame, id, optional| Entity { set, frame, place: Place::Source(id), optional };
        let same = |join: &&Join| {
            (&join.source, &join.on, join.inner, join.policy.is_some()) == (&source, &on, inner, !policies.is_empty())
        };
        if let Some(join) = self.frames[frame].joins.iter().find(same) {
            return Ok(entity(frame, join.id, !inner));
        }
        self.spend(100)?;
        let id = self.new_source();
        let policy = (!policies.is_empty())
            .then(|| self.join_policy(&policies, &entity(self.frames.len(), id, false)))
            .transpose()?;
        self.frames[frame].joins.push(Join { source, id, on, policy, inner });
        Ok(entity(frame, id, !inner))
    }

    /// A join's condition cannot lean on later joins, so any that its policy needs go in a subquery.
    fn join_policy(&mut self, policies: &[&'static Expr], entity: &Entity) -> Result<Term> {
        let id = self.new_source();
        self.frames.push(Relation::new(Source::Unit, id));
        let term = self.policies(policies, entity)?;
        let mut subquery = self.close();
        if subquery.joins.is_empty() {
            return Ok(term);
        }
        subquery.require(term);
        Ok(Term::test(Kind::Exists(Box::new(subquery))))
    }
}
