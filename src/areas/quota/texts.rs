//! A row's text counts in whole blocks, so that the usual short row costs no bookkeeping.

use super::tables::TextCharges;
use super::usage::Counted;
use crate::base::Result;
use crate::engine::model::Table;
use crate::engine::write::{Record, Rule, Transaction, Written};

const BLOCK_BYTES: usize = 4 << 10;

impl Counted for TextCharges {
    fn user(charge: &Record<Self>) -> i64 {
        charge.get(Self::UserID)
    }

    fn bytes(charge: &Record<Self>) -> i64 {
        charge.get(Self::Bytes)
    }
}

pub(super) struct ChargeLongText;

impl<S: Table> Rule<S> for ChargeLongText {
    const SUMMARY: &str = "Long text counts against the storage quota of the user who last made it longer.";

    fn after_write(&self, tx: &Transaction, old: Option<&Record<S>>, new: &Written<S>) -> Result<()> {
        let before = old.map_or(0, charged_bytes);
        let after = charged_bytes(new);
        if after == before {
            return Ok(());
        }
        let address = new.to_string();
        let earlier = tx.rows(TextCharges).equal(TextCharges::Address, address.as_str()).one()?;
        match (tx.context.caller.id, earlier) {
            (Some(user), earlier) if after > before => {
                earlier.iter().try_for_each(|charge| tx.delete(charge))?;
                let charge = tx.draft(TextCharges).with(TextCharges::Address, address).with(TextCharges::UserID, user);
                tx.insert(charge.with(TextCharges::Bytes, after)).map(drop)
            }
            (_, Some(charge)) if after == 0 => tx.delete(&charge),
            (_, Some(charge)) if after < TextCharges::bytes(&charge) => {
                tx.update(&charge, charge.edit().with(TextCharges::Bytes, after)).map(drop)
            }
            _ => Ok(()),
        }
    }

    fn before_delete(&self, tx: &Transaction, old: &Record<S>) -> Result<()> {
        if charged_bytes(old) == 0 {
            return Ok(());
        }
        tx.rows(TextCharges).equal(TextCharges::Address, old.to_string()).delete_all()
    }
}

fn charged_bytes<S>(row: &Record<S>) -> i64 {
    let bytes: usize = row.values.iter().filter_map(|value| value.cell().text()).map(str::len).sum();
    (bytes - bytes % BLOCK_BYTES) as i64
}
