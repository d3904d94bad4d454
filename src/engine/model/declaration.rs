//! Giving a set its behaviour: concurrency, media, policies and rules.

use std::marker::PhantomData;
use std::panic::Location;

use super::policy::{Effect, Policy, Roles};
use super::{
    Action, BaseKind, Col, Column, Concurrency, Condition, EntitySet, Exposure, Media, Nav, Navigation, Operation,
    Table, Text, Time, Type,
};
use crate::engine::write::{AttachedRule, CreateOnRead, Rule, Typed};

/// A set that is being declared. It is closed to every role that no policy names.
pub struct Declaration<S>(EntitySet, PhantomData<S>);

/// Everything declared so far.
#[derive(Default)]
pub struct Declarations {
    pub(super) sets: Vec<EntitySet>,
    pub(super) actions: Vec<Action>,
}

impl Declarations {
    /// A set comes after those that its rows refer to, which is the order of an import.
    pub fn add<S>(&mut self, set: Declaration<S>) {
        self.sets.push(set.0);
    }

    pub fn add_action(&mut self, action: Action) {
        self.actions.push(action);
    }

    /// Adds columns, policies or rules to a set that another area has declared.
    #[track_caller]
    pub fn amend<S: Table>(&mut self, _: S, change: impl FnOnce(Declaration<S>) -> Declaration<S>) {
        let place = self.place_of(S::NAME);
        let mut amended = change(Declaration(self.sets.remove(place), PhantomData)).0;
        amended.amended_at.push(Location::caller());
        self.sets.insert(place, amended);
    }

    /// Adds navigations to a set that another area has declared. [`super::extend_sets`] calls this.
    pub fn link_from<S: Table>(&mut self, _: S, added: Vec<Navigation>) {
        let place = self.place_of(S::NAME);
        let navigations = &mut self.sets[place].navigations;
        for navigation in added {
            let follower = navigations.iter().position(|other| Some(other.name) == navigation.ahead_of);
            navigations.insert(follower.unwrap_or(navigations.len()), navigation);
        }
    }

    fn place_of(&self, name: &str) -> usize {
        self.sets.iter().position(|set| set.name == name).unwrap_or_else(|| panic!("{name} is not declared yet"))
    }
}

/// The structure. [`super::entity_set`] calls the first three.
impl<S: Table> Declaration<S> {
    pub fn new(type_name: &'static str, description: &'static str, key: Vec<Column>) -> Self {
        let mut set = EntitySet::empty(S::NAME, type_name, description);
        set.key_length = key.len();
        Self(set, PhantomData).with_columns(key)
    }

    pub fn with_columns(mut self, columns: Vec<Column>) -> Self {
        self.0.columns.extend(columns);
        self
    }

    pub fn with_navigations(mut self, navigations: Vec<Navigation>) -> Self {
        self.0.navigations.extend(navigations);
        self
    }

    /// Gives each row an ETag, from a hidden count of its changes.
    pub fn versioned(mut self) -> Self {
        self.0.concurrency = Some(Concurrency::Version(self.0.columns.len()));
        self.with_columns(vec![Column { nullable: false, ..Column::new("Version", Type::Int64).hidden().or(1) }])
    }

    /// Gives each row an ETag from this time, which an update must send back.
    pub fn stamped_by(mut self, column: Col<S, Time>) -> Self {
        self.0.concurrency = Some(Concurrency::Stamp(self.0.index(column.name())));
        self
    }

    /// Each row has a stream. Until one is stored, the column's text is served in its place.
    pub fn media_or(self, stand_in: Col<S, Option<Text>>) -> Self {
        let stand_in = Some(self.0.index(stand_in.name()));
        self.with_media(stand_in, None)
    }

    /// Each row has a stream, whose first characters are kept in the column.
    pub fn media_previewed_in(self, preview: Col<S, Option<Text>>, characters: usize) -> Self {
        let preview = Some((self.0.index(preview.name()), characters));
        self.with_media(None, preview)
    }

    fn with_media(mut self, stand_in: Option<usize>, preview: Option<(usize, usize)>) -> Self {
        let blob = self.0.columns.len();
        self.0.media = Some(Media { blob, content_type: blob + 1, stand_in, preview });
        self.with_columns(vec![
            Column::new("BlobID", Type::Int64).hidden(),
            Column::new("MediaType", Type::String).hidden(),
        ])
    }

    /// `$search` also reads the rows that this navigation leads to.
    pub fn searched_through<T>(mut self, navigation: Nav<S, T>) -> Self {
        self.0.searched_navigation = Some(navigation.name());
        self
    }

    /// `import` loads it and `export` writes it. An import skips policies, so its rules must keep it sound.
    pub fn importable(mut self) -> Self {
        self.0.exposure = Exposure::Importable;
        self
    }

    /// No request can name it. It holds secrets or bookkeeping.
    pub fn internal(mut self) -> Self {
        self.0.exposure = Exposure::Internal;
        self
    }

    /// For a view that ranks or groups its rows, in which no index finds one by its key.
    pub fn unindexed(mut self) -> Self {
        self.0.is_unindexed = true;
        self
    }

    /// The v2 and v3 roots have neither the set nor any navigation to it.
    pub fn v4_only(mut self) -> Self {
        self.0.is_v4_only = true;
        self
    }
}

/// Rules.
impl<S: Table> Declaration<S> {
    /// Rules run in the order in which they are added.
    #[track_caller]
    pub fn ruled_by<R: Rule<S>>(mut self, rule: R) -> Self {
        let rule = Box::new(Typed::new(rule));
        self.0.rules.0.push(AttachedRule { summary: R::SUMMARY, origin: Location::caller(), rule });
        self
    }

    pub fn creating_on_read<T>(mut self, navigation: Nav<S, T>, hook: impl CreateOnRead<S>) -> Self {
        let declared = self.0.navigations.iter_mut().find(|declared| declared.name == navigation.name());
        declared.expect("the navigation is declared").on_read = Some(Box::new(Typed::new(hook)));
        self
    }
}

/// Policies. [`Effect`] says what each means.
impl<S: Table> Declaration<S> {
    #[track_caller]
    fn with_policy(mut self, roles: Roles, effect: Effect, condition: Option<Condition<S>>) -> Self {
        self.0.policies.push(Policy::new(roles, effect, condition.map(|condition| condition.0)));
        self
    }

    #[track_caller]
    pub fn read_by(self, roles: Roles) -> Self {
        self.with_policy(roles, Effect::GrantRead, None)
    }

    /// Widens what the roles read.
    #[track_caller]
    pub fn read_where(self, roles: Roles, condition: Condition<S>) -> Self {
        self.with_policy(roles, Effect::GrantRead, Some(condition))
    }

    /// Narrows what the roles read.
    #[track_caller]
    pub fn read_only_where(self, roles: Roles, condition: Condition<S>) -> Self {
        self.with_policy(roles, Effect::RestrictRead, Some(condition))
    }

    #[track_caller]
    pub fn written_by(self, roles: Roles, operations: &'static [Operation]) -> Self {
        self.with_policy(roles, Effect::GrantWrite(operations), None)
    }

    /// Narrows what the roles write. A row must meet the condition both before and after a change.
    #[track_caller]
    pub fn written_only_where(
        self,
        roles: Roles,
        operations: &'static [Operation],
        condition: Condition<S>,
        reason: &'static str,
    ) -> Self {
        self.with_policy(roles, Effect::RestrictWrite { operations, reason }, Some(condition))
    }

    /// The column must be nullable, since `$metadata` is the same for every role.
    #[track_caller]
    pub fn masked_unless<B: BaseKind>(self, roles: Roles, column: Col<S, Option<B>>, condition: Condition<S>) -> Self {
        let index = self.0.index(column.name());
        self.with_policy(roles, Effect::Mask(index), Some(condition))
    }
}
