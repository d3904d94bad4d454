//! Finding and making assessments, rubrics and groups by name.

use super::error::invalid;
use super::options::Options;
use super::report::{Named, Report};
use crate::areas::scoring::{Dimensions, Groups, Questions, Rubrics};
use crate::base::{Result, excerpt, suggestion};
use crate::engine::model::{Col, Table, Text};
use crate::engine::write::{Record, Transaction};

pub fn named<S: Table<Key = i64>>(record: &Record<S>, name: Col<S, Option<Text>>) -> Named {
    Named { id: record.id(), name: record.get(name).unwrap_or_default().to_owned() }
}

/// Finds a row by the name in `column`, or else by its id. `flag` is the flag that gave the name.
pub fn find<S: Table<Key = i64>>(
    tx: &Transaction,
    set: S,
    column: Col<S, Option<Text>>,
    name: &str,
    flag: &str,
    may_be_id: bool,
) -> Result<Option<Record<S>>> {
    let mut matching = tx.rows(set).equal(column, name).page(0, 2)?;
    if let [first, second] = &matching[..] {
        let name = excerpt(name);
        return Err(invalid(format!("{first} and {second} are both named '{name}'. Give {flag} an id.")));
    }
    match name.parse::<i64>() {
        Ok(id) if may_be_id && matching.is_empty() => tx.find(set, id),
        _ => Ok(matching.pop()),
    }
}

pub fn ensure_group(tx: &Transaction, name: &str, report: &mut Report) -> Result<()> {
    if tx.rows(Groups).equal(Groups::Name, name).one()?.is_none() {
        tx.insert(tx.draft(Groups).with(Groups::Name, name))?;
        report.added.groups += 1;
    }
    Ok(())
}

/// The rubric that the flags ask for. One that is missing is made only when a question needs it.
pub enum Rubric {
    Unnamed,
    Stored(Record<Rubrics>),
    Wanted { name: String, most: i64 },
}

impl Rubric {
    pub fn new(tx: &Transaction, options: &Options) -> Result<Self> {
        let most = options.max_score.map(i64::from);
        let Some(name) = &options.rubric else { return most.map_or(Ok(Self::Unnamed), |most| Self::out_of(tx, most)) };
        match (find(tx, Rubrics, Rubrics::Name, name, "--rubric", true)?, most) {
            (Some(rubric), Some(most)) if rubric.get(Rubrics::MaxScore) != most => {
                let own = rubric.get(Rubrics::MaxScore);
                Err(invalid(format!("{rubric} is out of {own}, and --max-score is {most}. Give only one of them.")))
            }
            (Some(rubric), _) => Ok(Self::Stored(rubric)),
            (None, Some(most)) => Ok(Self::Wanted { name: name.clone(), most }),
            (None, None) => {
                let known = tx.rows(Rubrics).page(0, 1_000)?;
                let hint = suggestion(name, known.iter().map(|rubric| rubric.get(Rubrics::Name).unwrap_or_default()));
                Err(invalid(format!("There is no rubric '{}'.{hint} To create it, add --max-score.", excerpt(name))))
            }
        }
    }

    fn out_of(tx: &Transaction, most: i64) -> Result<Self> {
        let name = format!("Out of {most}");
        for rubric in tx.rows(Rubrics).equal(Rubrics::Name, name.as_str()).equal(Rubrics::MaxScore, most).all()? {
            if tx.related(&rubric, Rubrics::Dimensions)?.len() == 1 {
                return Ok(Self::Stored(rubric));
            }
        }
        Ok(Self::Wanted { name, most })
    }

    /// Whether a question that exists has what the flags ask for.
    pub fn agrees_with(&self, question: &Record<Questions>) -> bool {
        match self {
            Self::Unnamed => true,
            Self::Stored(rubric) => question.get(Questions::RubricID) == Some(rubric.id()),
            Self::Wanted { .. } => false,
        }
    }

    pub fn id(&mut self, tx: &Transaction, report: &mut Report) -> Result<i64> {
        let rubric = match self {
            Self::Unnamed => {
                return Err(invalid("New questions need a rubric. Name one with --rubric, or give --max-score."));
            }
            Self::Stored(rubric) => rubric.clone(),
            Self::Wanted { name, most } => {
                let rubric = tx.draft(Rubrics).with(Rubrics::Name, name.as_str()).with(Rubrics::MaxScore, *most);
                let rubric = tx.insert(rubric)?;
                let dimension = tx
                    .draft(Dimensions)
                    .with(Dimensions::RubricID, rubric.id())
                    .with(Dimensions::Name, "Score")
                    .with(Dimensions::MaxScore, *most);
                tx.insert(dimension)?;
                report.added.rubrics += 1;
                rubric
            }
        };
        let id = report.rubric.insert(named(&rubric, Rubrics::Name)).id;
        *self = Self::Stored(rubric);
        Ok(id)
    }
}
