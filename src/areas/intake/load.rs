//! Going through a sheet, row by row.

use std::collections::HashMap;
use std::path::Path;

use super::answer;
use super::assessment::Assessment;
use super::catalogue::{self, Rubric};
use super::error::{AtCell, LoadError, LoadResult, invalid};
use super::layout::{self, AnswerColumn, Layout};
use super::options::Options;
use super::person::{Person, label};
use super::report::{ColumnRole, Report};
use super::text::{folded, normalise, normalise_answer};
use crate::areas::people::is_admin;
use crate::areas::scoring::Assessments;
use crate::base::{Code, Result, excerpt};
use crate::engine::write::{Stage, Transaction};
use crate::sheets::{Faults, Files, Row, Table};

struct Intake<'a> {
    tx: &'a Transaction<'a>,
    options: &'a Options,
    layout: &'a Layout,
    /// The assessment's name, if neither a flag nor a column gives one.
    fallback: Option<String>,
    rubric: Rubric,
    assessments: Vec<Assessment>,
    /// The place in `assessments` of each value of the assessment's column.
    titles: HashMap<String, usize>,
    faults: Faults,
    report: Report,
}

/// Takes in the sheet `name`. The caller commits, or rolls back a dry run. A sheet that came with no name of its
/// own cannot give one to its assessment.
pub fn load(tx: &Transaction, files: &dyn Files, name: &str, is_named: bool, options: &Options) -> Result<Report> {
    let recognises = layout::recogniser(options);
    let mut table = Table::open(files, name, &options.reading, &recognises)?;
    let layout = Layout::new(&table.header.cells, options)
        .map_err(|error| invalid(format!("{name}, line {}: {error}", table.header.line)))?;
    let report = Report {
        dry_run: options.dry_run,
        shape: if layout.question.is_some() { "row per answer" } else { "row per participant" },
        columns: layout.roles().into_iter().map(|(heading, taken_for)| ColumnRole { heading, taken_for }).collect(),
        ..Report::default()
    };
    let fallback = Path::new(name).file_stem().filter(|_| is_named).map(|stem| normalise(&stem.to_string_lossy()));
    let mut intake = Intake {
        tx,
        options,
        layout: &layout,
        fallback,
        rubric: Rubric::new(tx, options)?,
        assessments: Vec::new(),
        titles: HashMap::new(),
        faults: Faults::default(),
        report,
    };
    let mut row = Row::default();
    while intake.faults.next_row(&mut table, &mut row)? {
        let outcome = intake.take_row(&table, &row);
        intake.note(&table, &row, outcome)?;
    }
    let Intake { rubric, assessments, faults, report, .. } = intake;
    faults.check()?;
    if assessments.is_empty() {
        return Err(invalid(format!("{name} has no rows below its header.")));
    }
    for assessment in &assessments {
        assessment.close(tx, &rubric)?.into_iter().for_each(|remark| files.remark(remark));
    }
    tx.reach(Stage::Commit)?;
    Ok(report)
}

impl Intake<'_> {
    fn note(&mut self, table: &Table, row: &Row, outcome: LoadResult<()>) -> Result<()> {
        match outcome {
            Ok(()) => Ok(()),
            Err(LoadError::Cell(place, error)) => self.faults.note(table, row, Some(place), error),
            Err(LoadError::Sheet(error)) => Err(error),
        }
    }

    fn take_row(&mut self, table: &Table, row: &Row) -> LoadResult<()> {
        let layout = self.layout;
        if let Some(&place) = layout.unheaded.iter().find(|place| !row.cells[**place].trim().is_empty()) {
            let problem = format!("The column has no heading. Give it one, or give --ignore {}.", place + 1);
            return Err(invalid(problem)).at(place);
        }
        let person = Person::read(table, row, layout)?;
        let who = layout.participant[0];
        let index = self.assessment(table, row)?;
        let assessment = &mut self.assessments[index];
        assessment.check_name(&person, self.options.participant.is_empty()).at(who)?;
        if let Some(line) = assessment.earlier_line(&person).filter(|_| layout.question.is_none()) {
            return Err(invalid(format!(
                "Line {line} has this participant too. Remove one row, or tell them apart with --participant. If the \
                 sheet has a row per answer, give --question and --answer."
            )))
            .at(who);
        }
        assessment.enrol(self.tx, &person, &mut self.report).at(layout.group.unwrap_or(who))?;
        for column in &layout.answers {
            let outcome = self.take_answer(table, row, index, &person, column);
            self.note(table, row, outcome).map_err(LoadError::Sheet)?;
        }
        Ok(())
    }

    fn take_answer(
        &mut self,
        table: &Table,
        row: &Row,
        index: usize,
        person: &Person,
        column: &AnswerColumn,
    ) -> LoadResult<()> {
        let tx = self.tx;
        let assessment = &mut self.assessments[index];
        let report = &mut self.report;
        let (label, asked) = match self.layout.question {
            Some(place) => (label(table, row, place, "question")?, place),
            None => (self.layout.headings[column.place].clone(), column.place),
        };
        let text = |place: usize| {
            let text = normalise_answer(&row.cells[place]);
            if column.dash_is_empty && text == "-" { String::new() } else { text }
        };
        let key = folded(&label);
        let prompt = column.prompt.map(text).unwrap_or_default();
        if !assessment.has_question(&key) {
            let rubric = self.rubric.id(tx, report).map_err(LoadError::Sheet)?;
            assessment.add_question(tx, &label, &prompt, rubric).at(asked)?;
            report.added.questions += 1;
        }
        let (question, attempt) = assessment.question_and_attempt(tx, &key, &prompt, person).at(asked)?;
        if let Some(line) = attempt.lines.insert(question.record.id(), row.line) {
            return Err(invalid(format!(
                "Line {line} has an answer by '{}' to this question too. Remove one row, or tell them apart with \
                 --participant.",
                excerpt(&person.name)
            )))
            .at(asked);
        }
        if answer::put(tx, question, attempt, text(column.place), report).at(column.place)? {
            attempt.extend_to(person);
        }
        Ok(())
    }

    /// The place in `assessments` of a row's assessment.
    fn assessment(&mut self, table: &Table, row: &Row) -> LoadResult<usize> {
        let place = self.layout.assessment;
        let given = self.options.assessment.as_deref().map(normalise);
        let title = match place {
            Some(place) if given.is_none() => label(table, row, place, "assessment")?,
            _ => place.map(|place| normalise(&row.cells[place])).unwrap_or_default(),
        };
        if let Some(index) = self.titles.get(&title) {
            return Ok(*index);
        }
        if let Some(place) = place.filter(|_| given.is_some() && !self.assessments.is_empty()) {
            let problem = "The sheet has several assessments. Leave out --assessment, or this column with --ignore.";
            return Err(invalid(problem)).at(place);
        }
        let name = given.or_else(|| place.map(|_| title.clone())).or_else(|| self.fallback.clone());
        let assessment = self.open(&name.unwrap_or_default()).map_err(LoadError::Sheet)?;
        self.titles.insert(title, self.assessments.len());
        self.assessments.push(assessment);
        Ok(self.assessments.len() - 1)
    }

    fn open(&mut self, name: &str) -> Result<Assessment> {
        if name.is_empty() {
            return Err(invalid("Name the assessment with --assessment."));
        }
        let tx = self.tx;
        let may_be_id = self.options.assessment.is_some();
        let stored = catalogue::find(tx, Assessments, Assessments::Name, name, "--assessment", may_be_id)?;
        self.report.added.assessments += u64::from(stored.is_none());
        let record = stored.map_or_else(|| tx.insert(tx.draft(Assessments).with(Assessments::Name, name)), Ok)?;
        self.report.assessments.push(catalogue::named(&record, Assessments::Name));
        Assessment::read(tx, &record)
    }
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(Code::Forbidden.because("Only an admin can take in a sheet.")) }
}
