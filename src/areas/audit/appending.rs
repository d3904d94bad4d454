//! An import cannot overwrite an event, though another tenant's export uses the same ids.

use super::tables::AuditEvents;
use crate::base::Result;
use crate::engine::write::{Draft, Record, Rule, Transaction};
use crate::store::Value;

pub(super) struct AppendOnly;

impl Rule<AuditEvents> for AppendOnly {
    const SUMMARY: &str = "An imported event that has another event's id is added under a new one.";

    fn before_write(
        &self,
        tx: &Transaction,
        old: Option<&Record<AuditEvents>>,
        new: &mut Draft<AuditEvents>,
    ) -> Result<()> {
        let Some(old) = old else { return Ok(()) };
        let imported = new.to_record()?;
        // Which result it belongs to may change, as when an export brings a deleted result back.
        if tell_the_same(old, &imported) {
            return Ok(());
        }
        let mut renumbered = std::mem::replace(new, old.edit());
        let alike = tx
            .rows(AuditEvents)
            .filter(AuditEvents::QuestionID.eq(imported.get(AuditEvents::QuestionID)))
            .equal(AuditEvents::TimeStampUtc, imported.get(AuditEvents::TimeStampUtc))
            .equal(AuditEvents::Entity, imported.get(AuditEvents::Entity));
        let result = imported.get(AuditEvents::ResultID);
        let mut candidates = alike.clone().filter(AuditEvents::ResultID.eq(result)).all()?;
        // One that was added before has lost its `ResultID` if another result has that id.
        if let Some(id) = result {
            candidates.extend(alike.equal(AuditEvents::DeletedResultID, id).all()?);
        }
        if !candidates.iter().any(|stored| tell_the_same(stored, &imported)) {
            renumbered.put_at(0, Value::Null);
            tx.insert(renumbered)?;
        }
        Ok(())
    }
}

fn tell_the_same(one: &Record<AuditEvents>, other: &Record<AuditEvents>) -> bool {
    let told = one.set.index(AuditEvents::TimeStampUtc.name())..one.set.index(AuditEvents::ResultID.name());
    one.values[told.clone()] == other.values[told]
}
