//! Stored files count by their size. An upload in parts reserves its whole size when it starts.

use super::usage::{Counted, exceeded};
use crate::areas::files::{FileHandles, Uploads, handles};
use crate::engine::arrivals::{Allowance, Sender};
use crate::engine::write::{Record, Transaction};

impl Counted for FileHandles {
    fn user(handle: &Record<Self>) -> i64 {
        handle.get(Self::CreatedBy)
    }

    fn bytes(handle: &Record<Self>) -> i64 {
        if handles::is_released(handle) { 0 } else { stored_bytes(handle) }
    }
}

pub(super) fn stored_bytes(handle: &Record<FileHandles>) -> i64 {
    handles::blob(handle).map_or(0, |(_, length)| length as i64)
}

impl Counted for Uploads {
    fn user(upload: &Record<Self>) -> i64 {
        upload.get(Self::CreatedBy)
    }

    fn bytes(upload: &Record<Self>) -> i64 {
        if upload.get(Self::FileHandleID).is_some() { 0 } else { upload.get(Self::Size) }
    }
}

/// For an upload's own bytes. They have their room, but the same ones can be sent many times at once.
pub fn reserved_allowance(tx: &Transaction, upload: &Record<Uploads>) -> Allowance {
    let sender = Sender::Reserved(Uploads::user(upload));
    Allowance { sender, bytes: tx.context.limits.storage, refusal: exceeded(tx) }
}
