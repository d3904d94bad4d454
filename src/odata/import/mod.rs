//! Loading `<EntitySet>.csv` files. Rows go through the same rules as a request's.

mod guard;
mod rows;
mod sheet;

use std::io::Read;

use super::error::{Code, Result, suggestion};
use super::model::{EntitySet, Exposure, Model};
use super::write::{Content, Stage, Transaction};

const NOT_UTF8: &str = "The text is not UTF-8. Save the file as \"CSV UTF-8\".";
const NOT_COMMAS: &str = "Columns must be separated by commas.";

/// Where the files come from: a folder, or the program itself.
pub trait Files {
    fn open(&self, name: &str) -> std::io::Result<Box<dyn Read + Send + '_>>;

    /// A file that a row of `sheet` names, relative to it.
    fn media(&self, sheet: &str, path: &str) -> std::io::Result<Content>;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub added: u64,
    pub updated: u64,
}

/// Loads the named files, those that others refer to first. The caller commits.
pub fn load<'a>(tx: &Transaction, files: &dyn Files, names: &'a [String]) -> Result<Vec<(&'a str, Tally)>> {
    let model = tx.context.model;
    let mut sheets = names.iter().map(|name| Ok((set_of(model, name)?, name.as_str()))).collect::<Result<Vec<_>>>()?;
    // A set that refers to nothing goes first, in case loading the others adds rows to it.
    let refers = |set: &EntitySet| set.navigations.iter().any(|navigation| navigation.refers);
    sheets.sort_by_key(|(set, _)| (refers(set), model.sets.iter().position(|known| known.name == set.name)));
    if let Some((set, name)) = sheets.iter().find(|(set, _)| set.exposure != Exposure::Imported) {
        let problem =
            format!("{name}: {} cannot be imported, since each row must pass the checks of a request.", set.name);
        return Err(Code::InvalidValue.because(problem));
    }
    let tallies = sheets.into_iter().map(|(set, name)| {
        Ok((name, tx.db.bulk_load(set.name, |was_empty| sheet::load(tx, files, set, name, was_empty))?))
    });
    let tallies = tallies.collect::<Result<Vec<_>>>()?;
    tx.reach(Stage::Commit)?;
    Ok(tallies)
}

fn set_of(model: &'static Model, path: &str) -> Result<&'static EntitySet> {
    let file = std::path::Path::new(path);
    let stem = file.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
    let set = model.sets.iter().find(|set| set.name.eq_ignore_ascii_case(stem));
    set.filter(|_| file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))).ok_or_else(|| {
        let hint = suggestion(stem, model.sets.iter().map(|set| set.name));
        Code::InvalidValue.because(format!("{path}: a file must be named <EntitySet>.csv.{hint}"))
    })
}
