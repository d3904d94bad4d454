//! One file: each row as an insert or an update.

use super::RowCounts;
use super::columns::{self, ColumnKind, Columns, Fault};
use super::keys::{SeenKeys, repeated_key};
use crate::base::Result;
use crate::engine::model::{EntitySet, Fallback};
use crate::engine::write::{Draft, Transaction};
use crate::sheets::{Faults, Files, ReadOptions, Row, Table};
use crate::store::Value;

pub(super) struct FileLoader<'a> {
    tx: &'a Transaction<'a>,
    files: &'a dyn Files,
    set: &'static EntitySet,
    was_empty: bool,
    /// After a file with faults, rows are only read. Storing them would blame them for what that file lacks.
    only_reads: bool,
    faults: &'a mut Faults,
    counts: RowCounts,
    keys: SeenKeys,
}

impl<'a> FileLoader<'a> {
    pub fn new(
        tx: &'a Transaction<'a>,
        files: &'a dyn Files,
        set: &'static EntitySet,
        was_empty: bool,
        faults: &'a mut Faults,
    ) -> Self {
        let only_reads = !faults.is_empty();
        Self { tx, files, set, was_empty, only_reads, faults, counts: RowCounts::default(), keys: SeenKeys::default() }
    }

    pub fn run(mut self, name: &str, options: &ReadOptions) -> Result<RowCounts> {
        let set = self.set;
        let recognises = |header: &str| columns::kind(set, header).is_some();
        match Table::open(self.files, name, options, &recognises) {
            Err(error) => self.faults.add(error)?,
            Ok(table) => match Columns::new(set, &table.header) {
                Err(faults) => self.note(&table, &table.header, faults)?,
                Ok(columns) => self.load(table, &columns)?,
            },
        }
        Ok(self.counts)
    }

    fn note(&mut self, table: &Table, row: &Row, faults: Vec<Fault>) -> Result<()> {
        faults.into_iter().try_for_each(|(place, error)| self.faults.note(table, row, place, error))
    }

    fn load(&mut self, mut table: Table, columns: &Columns) -> Result<()> {
        if columns.place(ColumnKind::EmptyText).is_some() {
            table.read_exactly();
        }
        let (mut row, mut early) = (Row::default(), Vec::new());
        while self.faults.next_row(&mut table, &mut row)? {
            if !self.take(&table, columns, &row, true)? {
                early.push(row.clone());
            }
        }
        // Rows that came before their parent in the same file are tried until no more will go.
        while !early.is_empty() {
            let waiting = std::mem::take(&mut early);
            for row in &waiting {
                if !self.take(&table, columns, row, true)? {
                    early.push(row.clone());
                }
            }
            if early.len() == waiting.len() {
                self.take(&table, columns, &early.remove(0), false)?;
            }
        }
        // The second row with a key is an update, so a file without updates has none.
        if self.counts.updated > 0
            && let Some((first, line)) = self.keys.first_repeat()
        {
            self.faults.note(&table, &Row { line, ..Row::default() }, None, repeated_key(self.set, first))?;
        }
        Ok(())
    }

    /// Returns false if the row is to be tried again later.
    fn take(&mut self, table: &Table, columns: &Columns, row: &Row, may_wait: bool) -> Result<bool> {
        let outcome = match columns.draft(table, row, self.files) {
            Ok(_) if self.only_reads => Ok(true),
            Ok(draft) => self.store(draft, row.line, may_wait).map_err(|error| vec![(None, error)]),
            Err(faults) => Err(faults),
        };
        outcome.or_else(|faults| self.note(table, row, faults).map(|()| true))
    }

    /// Returns false if the row `may_wait` and must, because its parent in this set is still to come.
    fn store(&mut self, mut draft: Draft, line: u64, may_wait: bool) -> Result<bool> {
        let (tx, set) = (self.tx, self.set);
        for navigation in
            set.navigations.iter().filter(|link| may_wait && link.refers && link.target().name == set.name)
        {
            let is_linked = navigation.pairs().iter().all(|(near, _)| !draft.values[*near].is_null());
            if is_linked && tx.first_related(&draft, navigation)?.is_none() {
                return Ok(false);
            }
        }
        for (index, column) in set.key_columns().iter().enumerate() {
            if let (Value::Null, Fallback::Value(default)) = (&draft.values[index], &column.fallback) {
                draft.put_at(index, default.clone());
            }
        }
        let old = if self.was_empty { None } else { tx.find(set, draft.key())? };
        let Some(old) = old else { return self.add(draft, line).map(|()| true) };
        let mut changed = old.edit();
        for (index, column) in set.columns.iter().enumerate().filter(|(index, _)| draft.is_given_at(*index)) {
            if column.nullable || !draft.values[index].is_null() {
                changed.put_at(index, draft.values[index].clone());
            }
        }
        changed.mark_as_exported(draft.is_from_export());
        changed.media = draft.media;
        changed.exported_copies = draft.exported_copies;
        self.counts.updated += 1;
        self.keys.note(&tx.update(&old, changed)?, line);
        Ok(true)
    }

    fn add(&mut self, draft: Draft, line: u64) -> Result<()> {
        let (set, key) = (self.set, draft.key().to_vec());
        let added = match self.tx.insert(draft) {
            Ok(added) => added,
            Err(error) => {
                let first = self.tx.find(set, &key)?.and_then(|earlier| self.keys.line_of(&earlier));
                return Err(first.map_or(error, |first| repeated_key(set, first)));
            }
        };
        self.counts.added += 1;
        self.keys.note(&added, line);
        Ok(())
    }
}
