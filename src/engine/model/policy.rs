//! Who may read and write which rows and columns of a set.

use std::panic::Location;

use super::condition::Test;
use super::{Caller, EntitySet, Trail};
use crate::base::{Code, Result};
use crate::engine::syntax::Expr;

pub type Roles = &'static [&'static str];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Create,
    Update,
    Delete,
}

/// One statement about some roles. Their order does not matter.
pub struct Policy {
    pub roles: Roles,
    pub effect: Effect,
    /// `None` is true of every row.
    pub(in crate::engine) test: Option<Test>,
    /// The test, in the form that is bound.
    pub condition: Option<Expr>,
    pub origin: &'static Location<'static>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    /// The roles read the rows that meet the condition, and those that any other such policy gives them.
    GrantRead,
    /// The roles read only rows that meet the condition, whatever they have been granted.
    RestrictRead,
    /// The roles may send these changes through OData.
    GrantWrite(&'static [Operation]),
    /// The roles change only rows that meet the condition, by any route. A refusal gives `reason`.
    RestrictWrite { operations: &'static [Operation], reason: &'static str },
    /// To the roles, this column is null and cannot be changed, except in rows that meet the condition.
    Mask(usize),
}

/// The rows that a role may read.
pub enum Rows {
    All,
    Where(Expr, Option<Trail>),
}

impl Operation {
    pub const ALL: &[Self] = &[Self::Create, Self::Update, Self::Delete];

    pub fn verb(self) -> &'static str {
        match self {
            Self::Create => "create",
            Self::Update => "update",
            Self::Delete => "delete",
        }
    }
}

impl Policy {
    #[track_caller]
    pub(super) fn new(roles: Roles, effect: Effect, test: Option<Test>) -> Self {
        Self { roles, effect, condition: test.as_ref().map(Test::expr), test, origin: Location::caller() }
    }
}

impl EntitySet {
    /// Works out what each role reads, once every policy has been declared.
    pub(super) fn combine_read_policies(&self) -> Vec<(&'static str, Rows)> {
        let with_effect = |effect| self.policies.iter().filter(move |policy| policy.effect == effect);
        let mut roles: Vec<_> = with_effect(Effect::GrantRead).flat_map(|policy| policy.roles).copied().collect();
        roles.sort_unstable();
        roles.dedup();
        let rows_of = |role: &'static str| {
            let tests = |effect| {
                with_effect(effect)
                    .filter(|policy| policy.roles.contains(&role))
                    .map(|policy| policy.test.clone())
                    .collect::<Vec<_>>()
            };
            let grants = tests(Effect::GrantRead);
            assert!(
                grants.len() == 1 || grants.iter().all(Option::is_some),
                "{role} reads all of {}, so a further grant does nothing. To narrow, use read_only_where",
                self.name
            );
            let granted = grants.into_iter().collect::<Option<Vec<_>>>().map(Test::any);
            let required: Vec<_> =
                granted.into_iter().chain(tests(Effect::RestrictRead).into_iter().flatten()).collect();
            if required.is_empty() {
                return (role, Rows::All);
            }
            let test = Test::all(required);
            (role, Rows::Where(test.expr(), Trail::of(&test).filter(|_| !self.is_unindexed)))
        };
        roles.into_iter().map(rows_of).collect()
    }

    pub fn rows_for(&self, caller: &Caller) -> Result<&Rows> {
        let rows = self.rows_of_role(caller.role);
        rows.ok_or_else(|| Code::Forbidden.because(format!("The role '{}' may not read {}.", caller.role, self.name)))
    }

    pub fn rows_of_role(&self, role: &str) -> Option<&Rows> {
        self.readers.iter().find(|(reader, _)| *reader == role).map(|(_, rows)| rows)
    }

    /// The way from the caller to the rows that they may read, if their policy has one.
    pub fn trail_for(&self, caller: &Caller) -> Option<&Trail> {
        match self.rows_of_role(caller.role)? {
            Rows::All => None,
            Rows::Where(_, trail) => trail.as_ref(),
        }
    }

    /// Each masked column, with a condition that a row must meet for the caller to see it there.
    pub fn masks_for(&self, caller: &Caller) -> impl Iterator<Item = (usize, &Expr)> {
        // This is asked for every column of every query, so the cheap test comes first.
        self.policies.iter().filter_map(|policy| match policy.effect {
            Effect::Mask(column) if policy.roles.contains(&caller.role) => Some((column, policy.condition.as_ref()?)),
            _ => None,
        })
    }

    /// The conditions that a row must meet for the caller to change it so, each with the reason for a refusal.
    pub fn restrictions_on(
        &self,
        caller: &Caller,
        operation: Operation,
    ) -> impl Iterator<Item = (&Expr, &'static str)> {
        self.write_restrictions(caller, operation)
            .filter_map(|(policy, reason)| Some((policy.condition.as_ref()?, reason)))
    }

    /// What a row must meet for the caller to update it.
    pub(in crate::engine) fn update_tests(&self, caller: &Caller) -> impl Iterator<Item = &Test> {
        self.write_restrictions(caller, Operation::Update).filter_map(|(policy, _)| policy.test.as_ref())
    }

    /// Whether changing these columns can alter which rows the caller may update.
    pub fn restrictions_read(&self, caller: &Caller, columns: &[usize]) -> bool {
        let is_changed = |set: &Self, column| set.name == self.name && columns.contains(&column);
        self.update_tests(caller).any(|test| test.reads(self, self, &is_changed))
    }

    fn write_restrictions(
        &self,
        caller: &Caller,
        operation: Operation,
    ) -> impl Iterator<Item = (&Policy, &'static str)> {
        self.policies.iter().filter_map(move |policy| match policy.effect {
            Effect::RestrictWrite { operations, reason }
                if operations.contains(&operation) && policy.roles.contains(&caller.role) =>
            {
                Some((policy, reason))
            }
            _ => None,
        })
    }

    fn writers(&self, operation: Operation) -> impl Iterator<Item = &'static str> {
        let grants = move |policy: &&Policy| matches!(policy.effect, Effect::GrantWrite(granted) if granted.contains(&operation));
        self.policies.iter().filter(grants).flat_map(|policy| policy.roles).copied()
    }

    /// Whether anyone may do this through OData.
    pub fn offers(&self, operation: Operation) -> bool {
        self.writers(operation).next().is_some()
    }

    pub fn allows(&self, caller: &Caller, operation: Operation) -> bool {
        self.allows_role(caller.role, operation)
    }

    pub fn allows_role(&self, role: &str, operation: Operation) -> bool {
        self.writers(operation).any(|writer| writer == role)
    }

    pub fn permit(&self, caller: &Caller, operation: Operation) -> Result<()> {
        if self.allows(caller, operation) {
            return Ok(());
        }
        Err(Code::Forbidden.because(format!("The role '{}' may not {} {}.", caller.role, operation.verb(), self.name)))
    }
}
