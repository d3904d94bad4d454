//! Loading `<EntitySet>.csv` files. Rows go through the same rules as a request's.

pub mod columns;
mod keys;
mod load;

use std::path::Path;

use super::{Faults, Files, ReadOptions, plain_name};
use crate::base::{Code, Result, suggestion};
use crate::engine::model::{EntitySet, Exposure, Model};
use crate::engine::write::{Stage, Transaction};

#[derive(Clone, Copy, Debug, Default)]
pub struct RowCounts {
    pub added: u64,
    pub updated: u64,
}

/// Loads the named files, those that others refer to first. The caller commits.
pub fn load<'a>(
    tx: &Transaction,
    files: &dyn Files,
    names: &'a [String],
    options: &ReadOptions,
) -> Result<Vec<(&'a str, RowCounts)>> {
    let model = tx.context.model;
    let mut sheets = names.iter().map(|name| Ok((set_of(model, name)?, name.as_str()))).collect::<Result<Vec<_>>>()?;
    // A set that refers to nothing goes first, in case loading the others adds rows to it.
    let refers = |set: &EntitySet| set.navigations.iter().any(|navigation| navigation.refers);
    sheets.sort_by_key(|(set, _)| (refers(set), model.sets.iter().position(|known| known.name == set.name)));
    if let Some((set, name)) = sheets.iter().find(|(set, _)| set.exposure != Exposure::Importable) {
        let problem =
            format!("{name}: {} cannot be imported, since each row must pass the checks of a request.", set.name);
        return Err(Code::InvalidValue.because(problem));
    }
    let mut faults = Faults::default();
    let mut counts = Vec::new();
    for (set, name) in sheets {
        let load = |was_empty| load::FileLoader::new(tx, files, set, was_empty, &mut faults).run(name, options);
        counts.push((name, tx.db.bulk_load(set.name, load)?));
    }
    faults.check()?;
    tx.reach(Stage::Commit)?;
    Ok(counts)
}

fn set_of(model: &'static Model, path: &str) -> Result<&'static EntitySet> {
    let stem = Path::new(path).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    model.sets.iter().find(|set| set.name.eq_ignore_ascii_case(&plain_name(stem))).ok_or_else(|| {
        let hint = suggestion(stem, model.sets.iter().map(|set| set.name));
        Code::InvalidValue.because(format!("{path}: a file must be named <EntitySet>.csv.{hint}"))
    })
}
