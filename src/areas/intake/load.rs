//! Going through a sheet, row by row.

use std::collections::HashMap;
use std::path::Path;

use super::answer;
use super::catalogue::{self, Rubric};
use super::error::{Placed, Reading, Stop, refusal};
use super::layout::{self, AnswerColumn, Layout};
use super::options::Options;
use super::paper::Paper;
use super::person::{Person, label};
use super::report::{Report, Taken};
use super::text::{clean, folded, tidy};
use crate::areas::people::is_admin;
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
    papers: Vec<Paper>,
    /// The place in `papers` of each value of the assessment's column.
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
        .map_err(|error| refusal(format!("{name}, line {}: {error}", table.header.line)))?;
    let report = Report {
        dry_run: options.dry_run,
        shape: if layout.question.is_some() { "row per answer" } else { "row per participant" },
        columns: layout.roles().into_iter().map(|(heading, taken_for)| Taken { heading, taken_for }).collect(),
        ..Report::default()
    };
    let fallback = Path::new(name).file_stem().filter(|_| is_named).map(|stem| tidy(&stem.to_string_lossy()));
    let (rubric, (papers, titles, faults)) = (Rubric::new(tx, options)?, Default::default());
    let mut intake = Intake { tx, options, layout: &layout, fallback, rubric, papers, titles, faults, report };
    let mut row = Row::default();
    while intake.faults.next_row(&mut table, &mut row)? {
        let outcome = intake.take_row(&table, &row);
        intake.note(&table, &row, outcome)?;
    }
    let Intake { rubric, papers, faults, report, .. } = intake;
    faults.check()?;
    if papers.is_empty() {
        return Err(refusal(format!("{name} has no rows below its header.")));
    }
    for paper in &papers {
        paper.close(tx, &rubric)?.into_iter().for_each(|remark| files.remark(remark));
    }
    tx.reach(Stage::Commit)?;
    Ok(report)
}

impl Intake<'_> {
    fn note(&mut self, table: &Table, row: &Row, outcome: Reading<()>) -> Result<()> {
        match outcome {
            Ok(()) => Ok(()),
            Err(Stop::Cell(place, error)) => self.faults.note(table, row, Some(place), error),
            Err(Stop::Sheet(error)) => Err(error),
        }
    }

    fn take_row(&mut self, table: &Table, row: &Row) -> Reading<()> {
        let layout = self.layout;
        if let Some(&place) = layout.unheaded.iter().find(|place| !row.cells[**place].trim().is_empty()) {
            let problem = format!("The column has no heading. Give it one, or give --ignore {}.", place + 1);
            return Err(refusal(problem)).at(place);
        }
        let (person, who) = (Person::read(table, row, layout)?, layout.participant[0]);
        let index = self.paper(table, row)?;
        let paper = &mut self.papers[index];
        paper.check_name(&person, self.options.participant.is_empty()).at(who)?;
        if let Some(line) = paper.earlier_line(&person).filter(|_| layout.question.is_none()) {
            return Err(refusal(format!(
                "Line {line} has this participant too. Remove one row, or tell them apart with --participant. If the \
                 sheet has a row per answer, give --question and --answer."
            )))
            .at(who);
        }
        paper.enrol(self.tx, &person, &mut self.report).at(layout.group.unwrap_or(who))?;
        for column in &layout.answers {
            let outcome = self.take_answer(table, row, index, &person, column);
            self.note(table, row, outcome).map_err(Stop::Sheet)?;
        }
        Ok(())
    }

    fn take_answer(
        &mut self,
        table: &Table,
        row: &Row,
        paper: usize,
        person: &Person,
        column: &AnswerColumn,
    ) -> Reading<()> {
        let (tx, paper, report) = (self.tx, &mut self.papers[paper], &mut self.report);
        let (label, asked) = match self.layout.question {
            Some(place) => (label(table, row, place, "question")?, place),
            None => (self.layout.headings[column.place].clone(), column.place),
        };
        let text = |place: usize| {
            let text = clean(&row.cells[place]);
            if column.dash_is_empty && text == "-" { String::new() } else { text }
        };
        let (key, prompt) = (folded(&label), column.prompt.map(text).unwrap_or_default());
        if !paper.has_question(&key) {
            let rubric = self.rubric.id(tx, report).map_err(Stop::Sheet)?;
            paper.add_question(tx, &label, &prompt, rubric).at(asked)?;
            report.added.questions += 1;
        }
        let (question, attempt) = paper.meet(tx, &key, &prompt, person).at(asked)?;
        if let Some(line) = attempt.lines.insert(question.record.id(), row.line) {
            return Err(refusal(format!(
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

    /// The place in `papers` of a row's assessment.
    fn paper(&mut self, table: &Table, row: &Row) -> Reading<usize> {
        let (place, given) = (self.layout.assessment, self.options.assessment.as_deref().map(tidy));
        let title = match place {
            Some(place) if given.is_none() => label(table, row, place, "assessment")?,
            _ => place.map(|place| tidy(&row.cells[place])).unwrap_or_default(),
        };
        if let Some(index) = self.titles.get(&title) {
            return Ok(*index);
        }
        if let Some(place) = place.filter(|_| given.is_some() && !self.papers.is_empty()) {
            let problem = "The sheet has several assessments. Leave out --assessment, or this column with --ignore.";
            return Err(refusal(problem)).at(place);
        }
        let name = given.or_else(|| place.map(|_| title.clone())).or_else(|| self.fallback.clone());
        let paper = self.open(&name.unwrap_or_default()).map_err(Stop::Sheet)?;
        self.titles.insert(title, self.papers.len());
        self.papers.push(paper);
        Ok(self.papers.len() - 1)
    }

    fn open(&mut self, name: &str) -> Result<Paper> {
        if name.is_empty() {
            return Err(refusal("Name the assessment with --assessment."));
        }
        let tx = self.tx;
        let stored = catalogue::find(tx, "Assessments", name, "--assessment", self.options.assessment.is_some())?;
        self.report.added.assessments += u64::from(stored.is_none());
        let assessment = stored.map_or_else(|| tx.insert(tx.draft("Assessments").with("Name", name)), Ok)?;
        self.report.assessments.push(catalogue::named(&assessment));
        Paper::read(tx, &assessment)
    }
}

pub fn require_admin(tx: &Transaction) -> Result<()> {
    if is_admin(tx) { Ok(()) } else { Err(Code::Forbidden.because("Only an admin can take in a sheet.")) }
}
