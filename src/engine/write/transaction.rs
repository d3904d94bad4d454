//! Inserting, updating and deleting rows.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::deferral::{Deferred, Notes};
use super::draft::check_values;
use super::statements::{StatementKind, bits, in_column_order, template};
use super::{Draft, Record, RowOf, Stage, media};
use crate::base::{Code, Error, Result, excerpt};
use crate::engine::model::{Caller, Concurrency, EntitySet, Fallback, Navigation, Operation, SetRef};
use crate::engine::{Context, primitive};
use crate::store::{self, Db, Value, blobs};

/// The one way in which rows change. It runs each set's rules, and holds the caller to its write policies and masks.
///
/// Whether a role may use a set or a route at all is settled before, by whoever takes the request.
pub struct Transaction<'a> {
    pub db: &'a Db,
    pub context: Context<'a>,
    pub mode: Mode,
    pub(super) deferred: RefCell<Vec<Deferred>>,
    pub(super) notes: Rc<Notes>,
    /// Set while a rule runs. What a rule writes is not the caller's own doing.
    pub(super) is_consequence: Cell<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Request,
    /// Rows are being restored as they were, so a change sets nothing else off.
    Import,
}

impl<'a> Transaction<'a> {
    pub fn new(db: &'a Db, context: Context<'a>, mode: Mode) -> Self {
        Self { db, context, mode, deferred: RefCell::default(), notes: Rc::default(), is_consequence: Cell::new(false) }
    }

    /// Does `work`, and then all that it has deferred. The database transaction is the caller's to end.
    pub fn run<T>(db: &Db, context: Context, mode: Mode, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let tx = Transaction::new(db, context, mode);
        let outcome = work(&tx)?;
        tx.reach(Stage::Commit).map(|()| outcome)
    }

    /// Does part of the work in another's name, or with another's rights.
    pub fn acting_as<T>(&self, caller: &Caller, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let inner = Transaction::new(self.db, Context { caller, ..self.context }, self.mode);
        let inner = Transaction { notes: Rc::clone(&self.notes), ..inner };
        inner.is_consequence.set(self.is_consequence.get());
        let outcome = work(&inner)?;
        inner.reach(Stage::EndOfRequest)?;
        self.deferred.borrow_mut().append(&mut inner.deferred.borrow_mut());
        Ok(outcome)
    }

    /// A new row, with no value yet.
    pub fn draft<R: SetRef>(&self, set: R) -> Draft<R::Set> {
        Draft::new(set.in_model(self.context.model)).into_draft_of()
    }

    pub fn insert<S>(&self, draft: Draft<S>) -> Result<Record<S>> {
        Ok(self.insert_any(draft.into_draft_of())?.as_row_of())
    }

    pub fn update<S>(&self, old: &Record<S>, draft: Draft<S>) -> Result<Record<S>> {
        Ok(self.update_any(&old.untyped(), draft.into_draft_of())?.as_row_of())
    }

    /// Also deletes the rows that it owns.
    pub fn delete<S>(&self, record: &Record<S>) -> Result<()> {
        self.delete_any(&record.untyped())
    }

    /// Stores the cached columns that the draft has been given. No rule runs and the ETag stays, since they only
    /// repeat what other rows say.
    pub fn refresh_cached<S>(&self, draft: Draft<S>) -> Result<()> {
        let draft: Draft = draft.into_draft_of();
        let given: Vec<usize> = (0..draft.values.len()).filter(|index| draft.is_given_at(*index)).collect();
        if let Some(column) = given.iter().map(|index| &draft.set.columns[*index]).find(|column| !column.is_cached) {
            return Err(Code::InternalError.because(format!("{} of {} is not cached", column.name, draft.set.name)));
        }
        self.store_columns(&draft, draft.key(), &given)
    }

    /// Takes the next unused id, for a row that must know its own before it is stored.
    pub fn next_id(&self, set: impl SetRef) -> Result<i64> {
        let set = set.in_model(self.context.model);
        let next = self.db.next_id(set.name)?.filter(|id| set.columns[0].ty.holds(*id));
        next.ok_or_else(|| Code::Conflict.because(format!("{} has used its highest id. Give a free one.", set.name)))
    }

    fn insert_any(&self, mut draft: Draft) -> Result<Record> {
        let set = draft.set;
        let given_id = draft.values[0].cell().integer();
        let given_id = given_id.filter(|_| matches!(set.columns[0].fallback, Fallback::Generated | Fallback::Assigned));
        for (index, column) in set.columns.iter().enumerate() {
            if draft.values[index].is_null() && !(column.nullable && draft.is_given_at(index)) {
                let fallback = match &column.fallback {
                    Fallback::Nothing => continue,
                    Fallback::Assigned => self.db.preallocate_id(set.name)?.into(),
                    Fallback::Value(value) => value.clone(),
                    Fallback::Now => self.context.now.into(),
                    Fallback::Generated => self.next_id(set)?.into(),
                };
                draft.row.set_at(index, fallback);
            }
        }
        self.prepare(None, &mut draft)?;
        let insertion = template(set, StatementKind::Insert);
        let statement = insertion.with(&draft.values);
        let stored = match draft.values[0] {
            Value::Null => self.db.insert(&statement).map(Some),
            _ => self.db.execute(&statement).map(|_| None),
        };
        if let Some(id) = stored.map_err(|error| self.explain(error, &draft))? {
            draft.put_at(0, id.into());
        }
        given_id.into_iter().for_each(|id| self.db.reserve_id(set.name, id));
        self.check_write_policies(Operation::Create, &draft)?;
        set.rules.run(self, |rule| rule.after_write(self, None, &draft))?;
        Ok(draft.row)
    }

    fn update_any(&self, old: &Record, mut draft: Draft) -> Result<Record> {
        let set = old.set;
        self.check_before_update(old, &mut draft)?;
        self.prepare(Some(old), &mut draft)?;
        if self.mode == Mode::Import && draft.values == old.values {
            return Ok(draft.row);
        }
        self.advance_version(old, &mut draft);
        let changed: Vec<usize> =
            (0..set.columns.len()).filter(|index| draft.values[*index] != old.values[*index]).collect();
        self.store_columns(&draft, old.key(), &changed)?;
        self.check_after_update(&draft, &changed)?;
        set.rules.run(self, |rule| rule.after_write(self, Some(old), &draft))?;
        Ok(draft.row)
    }

    fn store_columns(&self, draft: &Draft, key: &[Value], columns: &[usize]) -> Result<()> {
        if columns.is_empty() {
            return Ok(());
        }
        let values: Vec<_> = columns.iter().map(|index| &draft.values[*index]).chain(key).cloned().collect();
        let kind = StatementKind::Update { columns: bits(columns.iter().copied()), by: bits(0..key.len()) };
        self.db.execute(&template(draft.set, kind).with(&values)).map_err(|error| self.explain(error, draft))?;
        self.refresh_copies(draft, columns)
    }

    fn advance_version(&self, old: &Record, draft: &mut Draft) {
        let next = |index: usize| old.values[index].cell().integer().unwrap_or(0).saturating_add(1);
        match old.set.concurrency {
            Some(Concurrency::Version(index)) => draft.put_at(index, next(index).into()),
            // A stamp that an import changes is kept. Any other rises, even within a millisecond.
            Some(Concurrency::Stamp(index)) if draft.values[index] == old.values[index] => {
                draft.put_at(index, next(index).max(self.context.now).into());
            }
            _ => {}
        }
    }

    fn prepare(&self, old: Option<&Record>, draft: &mut Draft) -> Result<()> {
        let set = draft.set;
        set.rules.run(self, |rule| rule.before_write(self, old, draft))?;
        for navigation in set.navigations.iter().filter(|navigation| !navigation.copies().is_empty()) {
            if old.is_none_or(|old| navigation.pairs().iter().any(|(near, _)| old.values[*near] != draft.values[*near]))
            {
                let parent = self.parent(draft, navigation)?;
                navigation.copies().iter().for_each(|(near, far)| draft.put_at(*near, parent.values[*far].clone()));
            }
        }
        check_values(draft)?;
        media::store(self.db, old, draft)
    }

    fn refresh_copies(&self, record: &Record, changed: &[usize]) -> Result<()> {
        for set in self.context.model.all_sets() {
            for navigation in set.navigations.iter().filter(|navigation| copies_from(navigation, record.set)) {
                let seen_from_copy = |(near, far): &(usize, usize)| (*near, record.values[*far].clone());
                let stale = navigation.copies().iter().filter(|(_, far)| changed.contains(far));
                let (columns, values) = in_column_order(stale.map(seen_from_copy).collect());
                if columns != 0 {
                    let (by, link) = in_column_order(navigation.pairs().iter().map(seen_from_copy).collect());
                    self.db.execute(
                        &template(set, StatementKind::Update { columns, by }).with(&[values, link].concat()),
                    )?;
                }
            }
        }
        Ok(())
    }

    fn delete_any(&self, record: &Record) -> Result<()> {
        let set = record.set;
        self.check_write_policies(Operation::Delete, record)?;
        set.rules.run(self, |rule| rule.before_delete(self, record))?;
        // Backwards, since what is declared later may refer to what is declared earlier.
        for navigation in set.navigations.iter().rev() {
            if navigation.owns {
                let children = self.related(record, navigation)?;
                self.as_consequence(|| children.iter().try_for_each(|child| self.delete_any(child)))?;
            } else if navigation.is_referred_to()
                && let Some(child) = self.first_related(record, navigation)?
            {
                return Err(Code::Conflict.because(format!("{record} cannot be deleted while {child} refers to it.")));
            }
        }
        self.db.execute(&template(set, StatementKind::Delete { by: bits(0..set.key_length) }).with(record.key()))?;
        Ok(record.media_blob().map_or(Ok(()), |blob| blobs::delete(self.db, blob))?)
    }

    /// Whether deleting a row of this set is one statement and nothing more.
    pub(super) fn can_delete_in_bulk(&self, set: &EntitySet) -> bool {
        set.rules.0.is_empty()
            && set.media.is_none()
            && set.restrictions_on(self.context.caller, Operation::Delete).next().is_none()
            && !set.navigations.iter().any(|navigation| navigation.owns || navigation.is_referred_to())
    }

    pub(super) fn delete_in_bulk(&self, set: &EntitySet, equal: Vec<(usize, Value)>) -> Result<()> {
        let (by, values) = in_column_order(equal);
        Ok(self.db.execute(&template(set, StatementKind::Delete { by }).with(&values)).map(drop)?)
    }

    pub(super) fn update_in_bulk(&self, draft: &Draft, equal: Vec<(usize, Value)>) -> Result<()> {
        let given = draft.values.iter().cloned().enumerate().filter(|(index, _)| draft.is_given_at(*index));
        let (columns, values) = in_column_order(given.collect());
        let (by, sought) = in_column_order(equal);
        let update = template(draft.set, StatementKind::Update { columns, by });
        Ok(self.db.execute(&update.with(&[values, sought].concat())).map(drop)?)
    }

    /// Says which constraint the database found broken.
    fn explain(&self, error: store::Error, draft: &Draft) -> Error {
        let set = draft.set;
        let cause = match error {
            store::Error::Dangling => {
                set.navigations.iter().filter(|navigation| navigation.refers).find_map(|navigation| {
                    let is_linked = navigation.pairs().iter().all(|(near, _)| !draft.values[*near].is_null());
                    is_linked.then(|| self.parent(draft, navigation).err()).flatten()
                })
            }
            store::Error::Duplicate => {
                let code = if draft.origin.nested_in.is_some() { Code::InvalidValue } else { Code::Conflict };
                let mut unique = set.columns.iter().enumerate().filter(|(_, column)| column.unique);
                let taken = unique.find_map(|(index, column)| {
                    let value = &draft.values[index];
                    let holder = self
                        .one_with(set, vec![(index, value.clone())])
                        .ok()?
                        .filter(|row| row.key() != draft.key())?;
                    let text = excerpt(&primitive::to_text(value.cell(), column.ty));
                    Some(
                        Code::Conflict
                            .because(format!("{holder} has the {} '{text}' already.", column.name))
                            .about(column.name),
                    )
                });
                taken.or_else(|| Some(code.because(format!("{} exists already.", draft))))
            }
            _ => None,
        };
        cause.unwrap_or_else(|| error.into())
    }
}

fn copies_from(navigation: &Navigation, set: &EntitySet) -> bool {
    !navigation.copies().is_empty() && navigation.target().name == set.name
}
