//! The access and compliance team, which alone may change what restricts a download.

use crate::areas::people::is_admin;
use crate::areas::people::role::COMPLIANCE;
use crate::base::{Code, Result};
use crate::engine::write::Transaction;

/// The access and compliance team needs no entry in an access list.
pub fn is_compliance(tx: &Transaction) -> bool {
    is_admin(tx) || tx.context.caller.role == COMPLIANCE
}

pub fn require_compliance(tx: &Transaction, deed: &str) -> Result<()> {
    if is_compliance(tx) {
        Ok(())
    } else {
        Err(Code::Forbidden.because(format!("Only the access and compliance team may {deed}.")))
    }
}
