//! Finding and making assessments, rubrics and groups by name.

use super::error::refusal;
use super::options::Options;
use super::report::{Named, Report};
use crate::base::{Result, excerpt, suggestion};
use crate::engine::write::{Record, Transaction};

pub fn named(record: &Record) -> Named {
    Named { id: record.id(), name: record.string("Name").to_owned() }
}

/// `flag` is the one that gave the name, and which could give an id instead.
pub fn find(tx: &Transaction, set: &str, name: &str, flag: &str, may_be_id: bool) -> Result<Option<Record>> {
    let mut found = tx.rows(set).equal("Name", name).page(0, 2)?;
    if let [first, second] = &found[..] {
        let name = excerpt(name);
        return Err(refusal(format!("{first} and {second} are both named '{name}'. Give {flag} an id.")));
    }
    match name.parse::<i64>() {
        Ok(id) if may_be_id && found.is_empty() => tx.find_by(set, &[("ID", &id.into())]),
        _ => Ok(found.pop()),
    }
}

pub fn ensure_group(tx: &Transaction, name: &str, report: &mut Report) -> Result<()> {
    if tx.find_by("Groups", &[("Name", &name.into())])?.is_none() {
        tx.insert(tx.draft("Groups").with("Name", name))?;
        report.added.groups += 1;
    }
    Ok(())
}

/// The rubric that the flags ask for. One that is missing is made only when a question needs it.
pub enum Rubric {
    Unnamed,
    Stored(Record),
    Wanted { name: String, most: i64 },
}

impl Rubric {
    pub fn new(tx: &Transaction, options: &Options) -> Result<Self> {
        let most = options.max_score.map(i64::from);
        let Some(name) = &options.rubric else { return most.map_or(Ok(Self::Unnamed), |most| Self::out_of(tx, most)) };
        match (find(tx, "Rubrics", name, "--rubric", true)?, most) {
            (Some(rubric), Some(most)) if rubric.number("MaxScore") != most => {
                let own = rubric.number("MaxScore");
                Err(refusal(format!("{rubric} is out of {own}, and --max-score is {most}. Give only one of them.")))
            }
            (Some(rubric), _) => Ok(Self::Stored(rubric)),
            (None, Some(most)) => Ok(Self::Wanted { name: name.clone(), most }),
            (None, None) => {
                let known = tx.rows("Rubrics").page(0, 1_000)?;
                let hint = suggestion(name, known.iter().map(|rubric| rubric.string("Name")));
                Err(refusal(format!("There is no rubric '{}'.{hint} To create it, add --max-score.", excerpt(name))))
            }
        }
    }

    fn out_of(tx: &Transaction, most: i64) -> Result<Self> {
        let name = format!("Out of {most}");
        let alike = tx.rows("Rubrics").equal("Name", name.as_str()).equal("MaxScore", most);
        Ok(alike.such_that("Dimensions/$count eq 1").first()?.map_or(Self::Wanted { name, most }, Self::Stored))
    }

    /// Whether a question that exists has what the flags ask for.
    pub fn agrees_with(&self, question: &Record) -> bool {
        match self {
            Self::Unnamed => true,
            Self::Stored(rubric) => question.get("RubricID") == rubric.get("ID"),
            Self::Wanted { .. } => false,
        }
    }

    pub fn id(&mut self, tx: &Transaction, report: &mut Report) -> Result<i64> {
        let rubric = match self {
            Self::Unnamed => {
                return Err(refusal("New questions need a rubric. Name one with --rubric, or give --max-score."));
            }
            Self::Stored(rubric) => rubric.clone(),
            Self::Wanted { name, most } => {
                let rubric = tx.insert(tx.draft("Rubrics").with("Name", name.as_str()).with("MaxScore", *most))?;
                let dimension = tx.draft("Dimensions").with("RubricID", rubric.id()).with("Name", "Score");
                tx.insert(dimension.with("MaxScore", *most))?;
                report.added.rubrics += 1;
                rubric
            }
        };
        let id = report.rubric.insert(named(&rubric)).id;
        *self = Self::Stored(rubric);
        Ok(id)
    }
}
