//! One assessment's questions and results: those that were stored, and those that the sheet adds.

use std::collections::{BTreeMap, HashMap};

use super::catalogue::{self, Rubric};
use super::error::invalid;
use super::person::Person;
use super::report::Report;
use super::text::{folded, media_equals, normalise};
use crate::areas::scoring::{Answers, Assessments, Questions, Results};
use crate::base::{Result, excerpt};
use crate::engine::write::{Record, Transaction, Upload};

#[derive(Default)]
pub struct Assessment {
    id: i64,
    /// By folded description. Stored data can have several under one name, as it can of attempts.
    questions: HashMap<String, Vec<Question>>,
    last_number: i64,
    /// By the participant's name.
    attempts: BTreeMap<String, Vec<Attempt>>,
    /// A spelling of each folded name.
    spellings: HashMap<String, String>,
}

pub struct Question {
    pub record: Record<Questions>,
    pub number: i64,
    pub is_new: bool,
    pub is_in_sheet: bool,
    prompt: String,
}

#[derive(Default)]
pub struct Attempt {
    pub id: i64,
    pub is_new: bool,
    /// The line of the sheet that answers each question.
    pub lines: HashMap<i64, u64>,
    group: Option<String>,
    started: Option<i64>,
    finished: Option<i64>,
    is_changed: bool,
}

impl Assessment {
    /// A question belongs to the assessments in which it has been answered, so that each can have a "Q1" of its own.
    pub fn read(tx: &Transaction, record: &Record<Assessments>) -> Result<Self> {
        let mut assessment = Self { id: record.id(), ..Self::default() };
        let mut numbers = BTreeMap::new();
        for result in tx.related(record, Assessments::Results)? {
            for answer in tx.related(&result, Results::Answers)? {
                numbers.entry(answer.get(Answers::QuestionID)).or_insert(answer.get(Answers::QuestionNumber));
            }
            let name = normalise(result.get(Results::ParticipantName).unwrap_or_default());
            assessment.spellings.insert(folded(&name), name.clone());
            assessment.attempts.entry(name).or_default().push(Attempt::of(&result));
        }
        for (id, number) in numbers {
            let record = tx.get(Questions, id)?;
            let key = folded(record.get(Questions::Description).unwrap_or_default());
            let alike = assessment.questions.entry(key).or_default();
            alike.push(Question { record, number, is_new: false, is_in_sheet: false, prompt: String::new() });
            assessment.last_number = assessment.last_number.max(number);
        }
        Ok(assessment)
    }

    pub fn has_question(&self, key: &str) -> bool {
        self.questions.contains_key(key)
    }

    pub fn add_question(&mut self, tx: &Transaction, label: &str, prompt: &str, rubric: i64) -> Result<()> {
        let mut draft = tx.draft(Questions).with(Questions::Description, label).with(Questions::RubricID, rubric);
        if !prompt.is_empty() {
            draft = draft.with_media(Upload::text(prompt.to_owned()));
        }
        self.last_number += 1;
        let question = Question {
            record: tx.insert(draft)?,
            number: self.last_number,
            is_new: true,
            is_in_sheet: true,
            prompt: prompt.to_owned(),
        };
        self.questions.insert(folded(label), vec![question]);
        Ok(())
    }

    /// Finds the two that an answer belongs to, which must have been added, and checks the question's prompt.
    pub fn question_and_attempt(
        &mut self,
        tx: &Transaction,
        key: &str,
        prompt: &str,
        person: &Person,
    ) -> Result<(&Question, &mut Attempt)> {
        let question = self.questions.get_mut(key).map(Vec::as_mut_slice);
        let (Some([question]), Some([attempt])) =
            (question, self.attempts.get_mut(&person.name).map(Vec::as_mut_slice))
        else {
            let problem = "The assessment has several questions with this Description. Change all but one of them.";
            return Err(invalid(problem));
        };
        question.is_in_sheet = true;
        if question.prompt.is_empty() && !prompt.is_empty() {
            if question.record.media_blob().is_some() && !media_equals(tx, &question.record, prompt)? {
                return Err(invalid(format!(
                    "{} has this name and another prompt. Give another --assessment or, if they are one question, \
                     leave the prompts out with --ignore.",
                    question.record
                )));
            }
            prompt.clone_into(&mut question.prompt);
        } else if !prompt.is_empty() && question.prompt != prompt {
            return Err(invalid(format!(
                "The prompt is '{}' here, and '{}' in an earlier row. If they are one question, leave the prompts \
                 out with --ignore.",
                excerpt(prompt),
                excerpt(&question.prompt)
            )));
        }
        Ok((question, attempt))
    }

    /// Refuses a newcomer who may be someone that we have, under another name.
    pub fn check_name(&self, person: &Person, is_column_guessed: bool) -> Result<()> {
        if let Some(attempts) = self.attempts.get(&person.name) {
            let problem = "The assessment has several results for this participant. Take the sheet into another, \
                           with --assessment.";
            return if attempts.len() > 1 { Err(invalid(problem)) } else { Ok(()) };
        }
        if let Some(other) = self.spellings.get(&folded(&person.name)) {
            return Err(invalid(format!(
                "This differs only in case from the participant '{}'. Spell them alike if they are one person, and \
                 otherwise add a column to --participant.",
                excerpt(other)
            )));
        }
        let is_stored = |name: &&String| self.attempts.get(*name).is_some_and(|attempts| !attempts[0].is_new);
        match person.details.iter().filter(|_| is_column_guessed).find(is_stored) {
            Some(other) => Err(invalid(format!(
                "The assessment has a result for '{}', who may be this participant. Say which column tells people \
                 apart with --participant.",
                excerpt(other)
            ))),
            None => Ok(()),
        }
    }

    /// Where the sheet has had this participant before.
    pub fn earlier_line(&self, person: &Person) -> Option<u64> {
        self.attempts.get(&person.name)?.first()?.lines.values().next().copied()
    }

    /// Finds or makes the participant's result.
    pub fn enrol(&mut self, tx: &Transaction, person: &Person, report: &mut Report) -> Result<()> {
        if let Some([attempt]) = self.attempts.get_mut(&person.name).map(Vec::as_mut_slice) {
            return attempt.join_group(tx, person, report);
        }
        person.group.iter().try_for_each(|group| catalogue::ensure_group(tx, group, report))?;
        let draft = tx
            .draft(Results)
            .with(Results::AssessmentID, self.id)
            .with(Results::ParticipantName, person.name.as_str())
            .with(Results::ParticipantDetails, Some(person.details.join(", ")).filter(|details| !details.is_empty()))
            .with(Results::FirstName, person.first_name.clone())
            .with(Results::LastName, person.last_name.clone())
            .with(Results::GroupName, person.group.clone())
            .with(Results::WhenStarted, person.started)
            .with(Results::WhenFinished, person.finished);
        let attempt = Attempt { is_new: true, ..Attempt::of(&tx.insert(draft)?) };
        self.spellings.insert(folded(&person.name), person.name.clone());
        self.attempts.insert(person.name.clone(), vec![attempt]);
        report.added.results += 1;
        Ok(())
    }

    /// Stores what later rows said of each result, once, since its tasks hold copies. Returns remarks.
    pub fn close(&self, tx: &Transaction, rubric: &Rubric) -> Result<Vec<String>> {
        for attempt in self.attempts.values().flatten().filter(|attempt| attempt.is_changed) {
            let result = tx.get(Results, attempt.id)?;
            let changed = result
                .edit()
                .with(Results::GroupName, attempt.group.clone())
                .with(Results::WhenStarted, attempt.started)
                .with(Results::WhenFinished, attempt.finished);
            tx.update(&result, changed)?;
        }
        let in_sheet = || self.questions.values().flatten().filter(|question| question.is_in_sheet);
        let kept = in_sheet().filter(|question| !question.is_new && !rubric.agrees_with(&question.record)).count();
        let asked = in_sheet().count();
        let short = self.attempts.values().flatten().filter(|attempt| attempt.is_new && attempt.lines.len() < asked);
        let remarks = [
            ("Questions that exist already, and keep a rubric other than the one asked for", kept),
            ("Participants with no row for some question, which their MaxScore leaves out", short.count()),
        ];
        Ok(remarks.iter().filter(|(_, count)| *count > 0).map(|(text, count)| format!("{text}: {count}.")).collect())
    }
}

impl Attempt {
    fn of(result: &Record<Results>) -> Self {
        Self {
            id: result.id(),
            group: result.to_text(Results::GroupName),
            started: result.get(Results::WhenStarted),
            finished: result.get(Results::WhenFinished),
            ..Self::default()
        }
    }

    fn join_group(&mut self, tx: &Transaction, person: &Person, report: &mut Report) -> Result<()> {
        match (&self.group, &person.group) {
            (Some(own), Some(other)) if own != other => Err(invalid(format!(
                "'{}' is in the group '{}' already, and a result has one group.",
                excerpt(&person.name),
                excerpt(own)
            ))),
            (None, Some(group)) => {
                (self.group, self.is_changed) = (Some(group.clone()), true);
                catalogue::ensure_group(tx, group, report)
            }
            _ => Ok(()),
        }
    }

    /// An attempt lasts from the first of its answers to the last.
    pub fn extend_to(&mut self, person: &Person) {
        let times = (self.started.into_iter().chain(person.started).min(), self.finished.max(person.finished));
        self.is_changed |= times != (self.started, self.finished);
        (self.started, self.finished) = times;
    }
}
