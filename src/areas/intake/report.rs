//! What an intake did.

use std::fmt;

use serde::Serialize;

use crate::base::excerpt;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    pub dry_run: bool,
    pub shape: &'static str,
    pub columns: Vec<ColumnRole>,
    pub assessments: Vec<Named>,
    /// That of the new questions, if there are any.
    pub rubric: Option<Named>,
    pub added: Added,
    /// Answers that were stored already, just as the sheet has them.
    pub unchanged_answers: u64,
    /// Those of the added answers that are empty, and so have no task.
    pub empty_answers: u64,
    /// Answers that were stored empty, and now have a text and a task.
    pub filled_answers: u64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ColumnRole {
    pub heading: String,
    pub taken_for: &'static str,
}

#[derive(Serialize)]
pub struct Named {
    pub id: i64,
    pub name: String,
}

#[derive(Default, Serialize)]
pub struct Added {
    pub assessments: u64,
    pub rubrics: u64,
    pub groups: u64,
    pub questions: u64,
    pub results: u64,
    pub answers: u64,
    pub tasks: u64,
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "The sheet has a {}.", self.shape)?;
        for ColumnRole { heading, taken_for } in &self.columns {
            writeln!(out, "  {}: {taken_for}", excerpt(heading))?;
        }
        for (kind, named) in [("Assessment", &self.assessments[..]), ("Rubric", self.rubric.as_slice())] {
            named.iter().try_for_each(|Named { id, name }| writeln!(out, "{kind} {id}: {name}"))?;
        }
        let Added { assessments, rubrics, groups, questions, results, answers, tasks } = self.added;
        let added = [
            (assessments, "assessment"),
            (rubrics, "rubric"),
            (groups, "group"),
            (questions, "question"),
            (results, "result"),
            (answers, "answer"),
            (tasks, "task"),
        ];
        let added = added.into_iter().filter(|(count, _)| *count > 0);
        let added: Vec<_> =
            added.map(|(count, noun)| format!("{count} {noun}{}", if count == 1 { "" } else { "s" })).collect();
        let verb = if self.dry_run { "Would add" } else { "Added" };
        write!(out, "{verb} {}.", if added.is_empty() { "nothing".into() } else { added.join(", ") })?;
        let notes = [
            ("Empty answers, which score 0 and have no task", self.empty_answers),
            ("Answers that were empty and are now filled in", self.filled_answers),
            ("Answers that were there already", self.unchanged_answers),
        ];
        notes.iter().filter(|(_, count)| *count > 0).try_for_each(|(note, count)| write!(out, "\n{note}: {count}."))
    }
}
