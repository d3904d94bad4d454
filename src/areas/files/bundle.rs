//! An entity with its annotations and its file's handle, as one document.

use serde_json::{Value as Json, json};

use super::tables::Entities;
use super::{annotations, entities, handles};
use crate::base::Result;
use crate::engine::write::{Record, Transaction};

pub fn contents(tx: &Transaction, entity: &Record<Entities>, with_address: bool) -> Result<Json> {
    let handle = tx.first_related(entity, Entities::FileHandle)?;
    Ok(json!({
        "entity": entities::document(entity),
        "annotations": annotations::show(entity),
        "fileHandles": Vec::from_iter(handle.map(|handle| handles::document(&handle, with_address))),
    }))
}
