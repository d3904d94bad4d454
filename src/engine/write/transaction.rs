//! Reading and writing whole rows, with no regard to who asked: callers have checked that.

use std::cell::RefCell;

use super::statements::{Shape, mask, template};
use super::{Draft, Record, Rules, media};
use crate::base::{Code, Error, Result};
use crate::engine::bind::Selection;
use crate::engine::model::{Caller, Concurrency, EntitySet, Fallback, Navigation};
use crate::engine::syntax::{self, Dialect};
use crate::engine::{Context, Version, address, execute, primitive};
use crate::store::{self, Db, Value, blobs};

pub struct Transaction<'a> {
    pub db: &'a Db,
    pub context: Context<'a>,
    pub mode: Mode,
    deferred: RefCell<Vec<Deferred>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Request,
    /// Rows are being restored as they were, so a change sets nothing else off.
    Import,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Once a request's whole body is stored, and before its reply is written.
    EndOfRequest,
    /// After the last request of a change set, so that those before may pass through a broken state.
    Commit,
}

type Chore = fn(&Transaction, &Record) -> Result<()>;

struct Deferred {
    stage: Stage,
    set: &'static EntitySet,
    key: Box<[Value]>,
    chore: Chore,
}

impl<'a> Transaction<'a> {
    pub fn new(db: &'a Db, context: Context<'a>, mode: Mode) -> Self {
        Self { db, context, mode, deferred: RefCell::default() }
    }

    /// Does part of the work in another's name, or with another's rights.
    pub fn acting_as<T>(&self, caller: &Caller, work: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let inner = Transaction::new(self.db, Context { caller, ..self.context }, self.mode);
        let outcome = work(&inner)?;
        inner.reach(Stage::EndOfRequest)?;
        self.deferred.borrow_mut().append(&mut inner.deferred.borrow_mut());
        Ok(outcome)
    }

    pub fn draft(&self, set: &str) -> Draft {
        Draft::new(self.context.model.set(set))
    }

    pub fn find(&self, set: &'static EntitySet, key: &[Value]) -> Result<Option<Record>> {
        Record::with_key(self.db, set, key)
    }

    /// The row of a set whose key is one number, which it is an error for there not to be.
    pub fn numbered(&self, set: &str, id: i64) -> Result<Record> {
        let set = self.context.model.set(set);
        self.find(set, &[id.into()])?
            .ok_or_else(|| Code::NotFound.because(format!("There is no {} {id}.", set.type_name)))
    }

    /// Any one row of `set` whose columns have these values.
    pub fn find_by(&self, set: &str, equal: &[(&str, &Value)]) -> Result<Option<Record>> {
        let set = self.context.model.set(set);
        self.first_with(set, equal.iter().map(|(column, value)| (set.index(column), (*value).clone())).collect())
    }

    fn first_with(&self, set: &'static EntitySet, equal: Vec<(usize, Value)>) -> Result<Option<Record>> {
        let (by, values) = in_column_order(equal);
        Ok(self.db.first(&template(set, Shape::Select { by }).with(&values), |row| Record::read(set, &row))?)
    }

    /// In the order of their keys.
    pub fn related(&self, record: &Record, navigation: &str) -> Result<Vec<Record>> {
        let navigation = record.set.navigation(navigation);
        let (set, (by, values)) = (navigation.target(), in_column_order(record.link(navigation)));
        Ok(self.db.all(&template(set, Shape::List { by }).with(&values), |row| Record::read(set, &row))?)
    }

    pub fn first_related(&self, record: &Record, navigation: &str) -> Result<Option<Record>> {
        let navigation = record.set.navigation(navigation);
        self.first_with(navigation.target(), record.link(navigation))
    }

    /// The row that `record` refers to, which it is an error for there not to be.
    pub fn parent(&self, record: &Record, navigation: &str) -> Result<Record> {
        self.first_related(record, navigation)?.ok_or_else(|| dangling(record, record.set.navigation(navigation)))
    }

    /// The first row that the caller may see, by the program's `options` and the caller's `filter`.
    pub fn first(&self, set: &str, options: &str, filter: Option<(&str, &'static str)>) -> Result<Option<Record>> {
        let dialect = Dialect { version: Version::V401, max_nesting: self.context.limits.nesting };
        let own = syntax::options(options, Dialect { max_nesting: 64, ..dialect })?;
        let filter = filter.map(|(text, source)| syntax::expression(text, source, dialect)).transpose()?;
        let selection = Selection { filters: filter.iter().collect(), ..Selection::all(self.context.model.set(set)) };
        execute::first_record(self.db, &self.context, &selection, &[], Some(&own))
    }

    pub fn insert(&self, mut draft: Draft) -> Result<Record> {
        let set = draft.set;
        let given_id = draft.values[0].cell().integer();
        let given_id = given_id.filter(|_| matches!(set.columns[0].fallback, Fallback::Generated | Fallback::Assigned));
        for (index, column) in set.columns.iter().enumerate() {
            if draft.values[index].is_null() && !(column.nullable && draft.is_given_at(index)) {
                draft.record.values[index] = match &column.fallback {
                    Fallback::Nothing => continue,
                    Fallback::Assigned => self.db.preallocate_id(set.name)?.into(),
                    Fallback::Value(value) => value.clone(),
                    Fallback::Now => self.context.now.into(),
                    Fallback::Generated => self.next_id(set)?.into(),
                };
            }
        }
        self.prepare(None, &mut draft)?;
        let insertion = template(set, Shape::Insert);
        let statement = insertion.with(&draft.values);
        let stored = match draft.values[0] {
            Value::Null => self.db.insert(&statement).map(Some),
            _ => self.db.execute(&statement).map(|_| None),
        };
        if let Some(id) = stored.map_err(|error| self.explain(error, &draft))? {
            draft.put_at(0, id.into());
        }
        given_id.into_iter().for_each(|id| self.db.reserve_id(set.name, id));
        set.rules.after_write(self, None, &draft)?;
        Ok(draft.record)
    }

    pub fn next_id(&self, set: &EntitySet) -> Result<i64> {
        let next = self.db.next_id(set.name)?.filter(|id| set.columns[0].ty.holds(*id));
        next.ok_or_else(|| Code::Conflict.because(format!("{} has used its highest id. Give a free one.", set.name)))
    }

    pub fn update(&self, old: &Record, mut draft: Draft) -> Result<Record> {
        let set = old.set;
        self.prepare(Some(old), &mut draft)?;
        if self.mode == Mode::Import && draft.values == old.values {
            return Ok(draft.record);
        }
        self.advance_version(old, &mut draft);
        let changed: Vec<usize> =
            (0..set.columns.len()).filter(|index| draft.values[*index] != old.values[*index]).collect();
        if !changed.is_empty() {
            let values =
                changed.iter().map(|index| &draft.values[*index]).chain(old.key()).cloned().collect::<Vec<_>>();
            let shape = Shape::Update { columns: mask(changed.iter().copied()), by: mask(0..set.key_length) };
            self.db.execute(&template(set, shape).with(&values)).map_err(|error| self.explain(error, &draft))?;
            self.refresh_copies(&draft, &changed)?;
        }
        set.rules.after_write(self, Some(old), &draft)?;
        Ok(draft.record)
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
        set.rules.before_write(self, old, draft)?;
        for navigation in set.navigations.iter().filter(|navigation| !navigation.copies().is_empty()) {
            if old.is_none_or(|old| navigation.pairs().iter().any(|(near, _)| old.values[*near] != draft.values[*near]))
            {
                let parent = self.parent(draft, navigation.name)?;
                navigation.copies().iter().for_each(|(near, far)| draft.put_at(*near, parent.values[*far].clone()));
            }
        }
        for (column, value) in set.columns.iter().zip(&draft.values) {
            let problem = match value {
                Value::Null if !column.nullable && column.fallback != Fallback::Assigned => "needs a value".to_owned(),
                Value::Integer(number) if !column.ty.holds(*number) => format!("cannot hold {number}"),
                _ => continue,
            };
            return Err(Code::InvalidValue
                .because(format!("{} of {} {problem}.", column.name, set.name))
                .about(column.name));
        }
        media::store(self.db, old, draft)
    }

    fn refresh_copies(&self, record: &Record, changed: &[usize]) -> Result<()> {
        for set in &self.context.model.sets {
            for navigation in set.navigations.iter().filter(|navigation| copies_from(navigation, record.set)) {
                let seen_from_copy = |(near, far): &(usize, usize)| (*near, record.values[*far].clone());
                let stale = navigation.copies().iter().filter(|(_, far)| changed.contains(far));
                let (columns, values) = in_column_order(stale.map(seen_from_copy).collect());
                if columns != 0 {
                    let (by, link) = in_column_order(navigation.pairs().iter().map(seen_from_copy).collect());
                    self.db.execute(&template(set, Shape::Update { columns, by }).with(&[values, link].concat()))?;
                }
            }
        }
        Ok(())
    }

    pub fn delete(&self, record: &Record) -> Result<()> {
        let set = record.set;
        set.rules.before_delete(self, record)?;
        // Backwards, since what is declared later may refer to what is declared earlier.
        for navigation in set.navigations.iter().rev() {
            if navigation.owns {
                self.related(record, navigation.name)?.iter().try_for_each(|child| self.delete(child))?;
            } else if navigation.partner().is_some_and(|back| back.refers)
                && let Some(child) = self.first_related(record, navigation.name)?
            {
                return Err(Code::Conflict.because(format!("{record} cannot be deleted while {child} refers to it.")));
            }
        }
        self.db.execute(&template(set, Shape::Delete { by: mask(0..set.key_length) }).with(record.key()))?;
        let blob = set.media.and_then(|media| record.values[media.blob].cell().integer());
        Ok(blob.map_or(Ok(()), |blob| blobs::delete(self.db, blob))?)
    }

    /// Says which constraint the database found broken.
    fn explain(&self, error: store::Error, draft: &Draft) -> Error {
        let set = draft.set;
        let cause = match error {
            store::Error::Dangling => {
                set.navigations.iter().filter(|navigation| navigation.refers).find_map(|navigation| {
                    let is_linked = navigation.pairs().iter().all(|(near, _)| !draft.values[*near].is_null());
                    is_linked.then(|| self.parent(draft, navigation.name).err()).flatten()
                })
            }
            store::Error::Duplicate => {
                let code = if draft.nested_in.is_some() { Code::InvalidValue } else { Code::Conflict };
                let taken = set.columns.iter().zip(&draft.values).filter(|(column, _)| column.unique).find_map(
                    |(column, value)| {
                        let holder = self
                            .find_by(set.name, &[(column.name, value)])
                            .ok()?
                            .filter(|row| row.key() != draft.key())?;
                        let (name, text) =
                            (column.name, crate::base::excerpt(&primitive::to_text(value.cell(), column.ty)));
                        Some(Code::Conflict.because(format!("{holder} has the {name} '{text}' already.")).about(name))
                    },
                );
                taken.or_else(|| Some(code.because(format!("{} exists already.", draft.record))))
            }
            _ => None,
        };
        cause.unwrap_or_else(|| error.into())
    }

    /// Runs `chore` later on the row as it then is, unless it has been deleted.
    pub fn defer(&self, stage: Stage, record: &Record, chore: Chore) {
        let mut deferred = self.deferred.borrow_mut();
        let is_repeat = |last: &Deferred| {
            (last.set.name, &*last.key) == (record.set.name, record.key()) && std::ptr::fn_addr_eq(last.chore, chore)
        };
        if !deferred.last().is_some_and(is_repeat) {
            deferred.push(Deferred { stage, set: record.set, key: record.key().into(), chore });
        }
    }

    /// Runs what was deferred to this stage or an earlier one.
    pub fn reach(&self, stage: Stage) -> Result<()> {
        loop {
            let due: Vec<_> = self.deferred.borrow_mut().extract_if(.., |deferred| deferred.stage <= stage).collect();
            if due.is_empty() {
                return Ok(());
            }
            for Deferred { set, key, chore, .. } in due {
                self.find(set, &key)?.map_or(Ok(()), |record| chore(self, &record))?;
            }
        }
    }
}

fn copies_from(navigation: &Navigation, set: &EntitySet) -> bool {
    !navigation.copies().is_empty() && navigation.target().name == set.name
}

fn in_column_order(mut columns: Vec<(usize, Value)>) -> (u64, Vec<Value>) {
    columns.sort_by_key(|(index, _)| *index);
    (mask(columns.iter().map(|(index, _)| *index)), columns.into_iter().map(|(_, value)| value).collect())
}

fn dangling(record: &Record, navigation: &Navigation) -> Error {
    let (target, pairs) = (navigation.target(), navigation.pairs());
    let missing = pairs.iter().find(|(near, _)| record.values[*near].is_null());
    let column = record.set.columns[missing.unwrap_or(&pairs[0]).0].name;
    let key =
        address::key(pairs.iter().map(|(near, far)| (&target.columns[*far], record.values[*near].cell())), Version::V4);
    let problem = match missing {
        Some(_) => format!("{column} of {} needs a value.", record.set.name),
        None => format!("{column} of {} refers to {}{key}, which does not exist.", record.set.name, target.name),
    };
    Code::InvalidValue.because(problem).about(column)
}
