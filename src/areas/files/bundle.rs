//! An entity with its annotations and its file's handle, as one document.

use serde_json::{Value as Json, json};

use super::tables::Entities;
use super::{annotations, entities, handles};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

/// An entity with its annotations and its file's handle.
pub fn contents(tx: &Transaction, entity: &Record<Entities>, with_address: bool) -> Result<Json> {
    let handles: Vec<_> = tx
        .related(entity, Entities::FileHandle)?
        .iter()
        .map(|handle| handles::document(handle, with_address))
        .collect();
    Ok(
        json!({ "entity": entities::document(entity), "annotations": annotations::show(entity), "fileHandles": handles }),
    )
}
